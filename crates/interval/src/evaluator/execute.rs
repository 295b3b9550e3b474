//! The interpreter. Each instruction runs over all the vectors of a run before the next begins.

use pulp::{Simd, WithSimd};

use super::fuse::Square;
use super::registers::{Place, Registers};
use crate::affine::ranges;
use crate::functions::SMALL_EXPONENT;
use crate::lanes::{Bits, Lanes};
use crate::{BinaryOp, Enclosure, Interval, Program, Step, UnaryOp};

#[derive(Clone, Copy)]
enum Code {
    Constant(Interval),
    Variable(usize),
    Neg,
    Abs,
    Sqr,
    Sqrt,
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    Hypot,
    SubSqr,
    /// With the addend.
    SubSqrAdd(Place),
    Power(u32),
    InversePower(u32),
    Quick(UnaryOp),
    QuickPower(BinaryOp),
    EachUnary(UnaryOp),
    EachBinary(BinaryOp),
}

impl Code {
    /// The value of a step that reads no other.
    #[inline(always)]
    fn leaf(self, sides: &[Interval]) -> Option<Interval> {
        match self {
            Self::Constant(value) => Some(value),
            Self::Variable(axis) => Some(sides[axis]),
            _ => None,
        }
    }
}

/// A step with its operands found. One that has fewer than two repeats a place.
#[derive(Clone, Copy)]
pub(super) struct Instruction {
    code: Code,
    out: Place,
    a: Place,
    b: Place,
}

impl Instruction {
    pub fn new(program: &Program, slot: usize, registers: &Registers) -> Self {
        let (code, a, b) = match program.steps()[slot] {
            Step::Constant(value) => (Code::Constant(value), slot, slot),
            Step::Variable(axis) => (Code::Variable(axis), slot, slot),
            Step::Column(_) => unreachable!("columns are gathered before any instruction runs"),
            Step::Unary(op, a) => (unary_code(op), a, a),
            Step::Binary(op, a, b) => (binary_code(op, program.steps()[b]), a, b),
        };
        Self { code, out: registers.place(slot), a: registers.place(a), b: registers.place(b) }
    }

    pub fn square(slot: usize, Square { a, b, addend }: Square, registers: &Registers) -> Self {
        let code = addend.map_or(Code::SubSqr, |addend| Code::SubSqrAdd(registers.place(addend)));
        Self { code, out: registers.place(slot), a: registers.place(a), b: registers.place(b) }
    }

    pub fn quicken(&mut self) {
        self.code = match self.code {
            Code::EachUnary(op @ (UnaryOp::Sin | UnaryOp::Cos | UnaryOp::Exp | UnaryOp::Ln)) => {
                Code::Quick(op)
            }
            Code::EachBinary(op @ (BinaryOp::Pow | BinaryOp::PowConst)) => Code::QuickPower(op),
            code => code,
        };
    }

    /// One lane of an operation that has a scalar form.
    #[inline(always)]
    fn of_lane(&self, registers: &Registers, lane: usize) -> Enclosure {
        let a = registers.read(self.a, lane);
        match self.code {
            Code::EachUnary(op) | Code::Quick(op) => op.apply(a),
            Code::EachBinary(op) | Code::QuickPower(op) => op.apply(a, registers.read(self.b, lane)),
            _ => unreachable!("the other instructions run on vectors"),
        }
    }
}

fn unary_code(op: UnaryOp) -> Code {
    match op {
        UnaryOp::Neg => Code::Neg,
        UnaryOp::Abs => Code::Abs,
        UnaryOp::Sqr => Code::Sqr,
        UnaryOp::Sqrt => Code::Sqrt,
        _ => Code::EachUnary(op),
    }
}

fn binary_code(op: BinaryOp, right: Step) -> Code {
    match (op, right) {
        (BinaryOp::Add, _) => Code::Add,
        (BinaryOp::Sub, _) => Code::Sub,
        (BinaryOp::Mul, _) => Code::Mul,
        (BinaryOp::Div, _) => Code::Div,
        (BinaryOp::Min, _) => Code::Min,
        (BinaryOp::Max, _) => Code::Max,
        (BinaryOp::Hypot, _) => Code::Hypot,
        (BinaryOp::PowConst, Step::Constant(n))
            if n.is_point() && n == n.whole_members() && (1.0..=SMALL_EXPONENT).contains(&n.mag()) =>
        {
            if n.lo() > 0.0 { Code::Power(n.mag() as u32) } else { Code::InversePower(n.mag() as u32) }
        }
        _ => Code::EachBinary(op),
    }
}

pub(super) struct Execute<'a> {
    pub instructions: &'a [Instruction],
    pub registers: &'a mut Registers,
    pub sides: &'a [Interval],
    pub rows: usize,
}

impl WithSimd for Execute<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // With one vector known at compile time, the loops and their set-up vanish.
        match self.rows.div_ceil(S::F64_LANES) {
            1 => self.over(simd, 1),
            vectors => self.over(simd, vectors),
        }
    }
}

impl<'a> Execute<'a> {
    /// Runs instructions that do not depend on the row.
    #[inline(always)]
    pub fn once(
        instructions: &'a [Instruction],
        registers: &'a mut Registers,
        sides: &'a [Interval],
    ) -> Self {
        Self { instructions, registers, sides, rows: 1 }
    }

    #[inline(always)]
    fn over<S: Simd>(self, simd: S, vectors: usize) {
        let Self { instructions, registers, sides, rows } = self;
        let mut remaining = instructions.iter();
        loop {
            let (pairs, defined) = registers.view_mut::<S>();
            let scalar = loop {
                let Some(instruction) = remaining.next() else { return };
                let (out, left, right) = (instruction.out, instruction.a, instruction.b);
                if let Some(interval) = instruction.code.leaf(sides) {
                    let value = Lanes::splat(simd, interval);
                    pairs[out.pair(0)] = [value.lo.1, value.hi.1];
                    defined[out.slot()] = if interval.is_empty() { 0 } else { u64::MAX };
                    continue;
                }
                let (earlier, results) = pairs[..out.pair(0) + vectors].split_at_mut(out.pair(0));
                let (lefts, rights) =
                    (left.values(simd, earlier, vectors), right.values(simd, earlier, vectors));

                // This is a macro because a closure may not be inlined, and would lose the vector instructions.
                // It stores a result and gives the lanes in which it is defined.
                macro_rules! map {
                    (|$a:pat_param, $b:pat_param $(, $vector:ident)?| $value:expr $(, where $in_domain:expr)?) => {{
                        #[allow(unused_mut)]
                        let mut outside = Bits::none(simd);
                        for (vector, result) in results.iter_mut().enumerate() {
                            let ($a, $b) = (lefts.at(vector), rights.at(vector));
                            $(let $vector = vector;)?
                            let value = $value;
                            *result = [value.lo.1, value.hi.1];
                            $(outside.add(vector, !$in_domain);)?
                        }
                        match outside.get() {
                            1.. if !out.is_per_row() => 0,
                            outside => defined[left.slot()] & defined[right.slot()] & !outside,
                        }
                    }};
                }

                defined[out.slot()] = match instruction.code {
                    Code::Constant(_) | Code::Variable(_) => unreachable!("a leaf has no operands"),
                    Code::Neg => map!(|a, _| a.neg()),
                    Code::Abs => map!(|a, _| a.abs()),
                    Code::Sqr => map!(|a, _| a.sqr()),
                    Code::Sqrt => map!(|a, _| a.sqrt(), where a.lo.zero().le(a.lo)),
                    Code::Add => map!(|a, b| a.add(b)),
                    Code::Sub => map!(|a, b| a.sub(b)),
                    Code::Mul => map!(|a, b| a.mul(b)),
                    Code::Div => map!(|a, b| a.div(b), where b.excludes_zero()),
                    Code::Min => map!(|a, b| a.min(b)),
                    Code::Max => map!(|a, b| a.max(b)),
                    Code::Hypot => map!(|a, b| a.hypot(b)),
                    Code::SubSqr => {
                        let a = lefts.at(0);
                        map!(|_, b| a.sub_sqr(b))
                    }
                    Code::SubSqrAdd(addend) => {
                        let (a, addends) = (lefts.at(0), addend.values(simd, earlier, vectors));
                        map!(|_, b, vector| addends.at(vector).add(a.sub_sqr(b))) & defined[addend.slot()]
                    }
                    Code::Power(n) => map!(|a, _| a.powi(n)),
                    Code::InversePower(n) => {
                        map!(|a, _| Lanes::splat(simd, Interval::ONE).div(a.powi(n)), where a.excludes_zero())
                    }
                    Code::Quick(_) | Code::QuickPower(_) | Code::EachUnary(_) | Code::EachBinary(_) => {
                        break instruction;
                    }
                };
            };
            match scalar.code {
                Code::Quick(_) | Code::QuickPower(_) => quickly(simd, scalar, registers, rows),
                _ => lane_by_lane(scalar, registers, rows),
            }
        }
    }
}

#[inline(never)]
fn quickly<S: Simd>(simd: S, instruction: &Instruction, registers: &mut Registers, rows: usize) {
    let mut left = simd.vectorize(Ranges { instruction, registers, rows }) & u64::MAX >> (64 - rows.max(1));
    while left != 0 {
        let lane = left.trailing_zeros() as usize;
        registers.write(instruction.out, lane, instruction.of_lane(registers, lane));
        left &= left - 1;
    }
}

/// Gives the lanes that the vector form leaves to the scalar one. As a closure it would be called through a
/// shim, which loses the vector instructions in a build without CPU flags.
struct Ranges<'a> {
    instruction: &'a Instruction,
    registers: &'a mut Registers,
    rows: usize,
}

impl WithSimd for Ranges<'_> {
    type Output = u64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> u64 {
        let (Instruction { code, out, a, b }, mut left) = (*self.instruction, Bits::none(simd));
        let (pairs, defined) = self.registers.view_mut::<S>();
        for vector in 0..self.rows.div_ceil(S::F64_LANES) {
            let (argument, [lo, hi]) = (pairs[a.pair(vector)], pairs[b.pair(vector)]);
            let (bounds, holds) = match code {
                Code::Quick(op) => ranges::range(simd, op, argument),
                _ => ranges::power(simd, argument, Lanes::from_bounds(simd, lo, hi)),
            };
            pairs[out.pair(vector)] = bounds;
            left.add(vector, !holds);
        }
        defined[out.slot()] = defined[a.slot()] & defined[b.slot()];
        left.get()
    }
}

#[inline(never)]
fn lane_by_lane(instruction: &Instruction, registers: &mut Registers, rows: usize) {
    registers.fill(instruction.out, rows, |from, lane| instruction.of_lane(from, lane));
}
