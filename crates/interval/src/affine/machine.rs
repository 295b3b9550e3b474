//! Runs a plan's instructions, each on all the vectors of a run before the next.

use std::cell::Cell;

use pulp::{Simd, WithSimd};

use super::form::{Form, HEAD, Line, Register};
use super::lanes::Lanes;
use super::lower::{Op, SharedOp};
use super::plan::{Instruction, Place};
use super::scalar::{self, Argument};
use super::sum::{CHUNK, Sum, Terms};
use super::{AffineEvaluator, ROUND_UP, binary, frame, unary};
use crate::Interval;
use crate::lanes::Rows;

pub(super) struct Run<'a> {
    pub evaluator: &'a mut AffineEvaluator,
    pub rows: Rows<'a>,
}

impl WithSimd for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        // Few processors have one lane, so one copy does for them.
        if const { S::F64_LANES == 1 } {
            Unrolled::<0>(self).run(simd);
        } else {
            match self.evaluator.plan.width {
                2 => Unrolled::<2>(self).run(simd),
                3 => Unrolled::<3>(self).run(simd),
                4 => Unrolled::<4>(self).run(simd),
                5 => Unrolled::<5>(self).run(simd),
                6 => Unrolled::<6>(self).run(simd),
                8 => Unrolled::<8>(self).run(simd),
                _ => Unrolled::<0>(self).run(simd),
            }
        }
    }
}

/// `WIDTH` is the number of slopes, so that loops over them unroll, or 0 for any number.
struct Unrolled<'a, const WIDTH: usize>(Run<'a>);

impl<const WIDTH: usize> Unrolled<'_, WIDTH> {
    #[inline(never)]
    fn run<S: Simd>(self, simd: S) {
        simd.vectorize(self);
    }
}

impl<const WIDTH: usize> WithSimd for Unrolled<'_, WIDTH> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Run { evaluator, rows } = self.0;
        let AffineEvaluator { plan, registers, planes, frames, stale_from, vectors, .. } = evaluator;
        let used = rows.numbers.len().div_ceil(S::F64_LANES);
        let mut machine = Machine {
            simd,
            cells: Cell::from_mut(registers.vectors_mut::<S>()).as_slice_of_cells(),
            width: if WIDTH == 0 { plan.width } else { WIDTH },
            vectors: used,
        };
        if !plan.columns.is_empty() {
            machine.gather(rows, &plan.columns);
        }
        for instruction in &plan.code[*stale_from..] {
            machine.vectors = if instruction.out.stride == 0 { 1 } else { used };
            machine.execute(instruction, frames);
        }
        *stale_from = plan.row_start;

        let planes = planes.vectors_mut::<S>();
        for output in &plan.outputs {
            for (plane, &cell) in (output.first_plane..).zip(&output.cells) {
                let mut from = output.place.start as usize + cell;
                for to in &mut planes[plane * *vectors..][..used] {
                    *to = machine.cells[from].get();
                    from += output.place.stride as usize;
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
struct Machine<'a, S: Simd> {
    simd: S,
    cells: &'a [Cell<S::f64s>],
    width: usize,
    vectors: usize,
}

/// Runs `$body` for each vector. A closure would not be sure to inherit the kernel's instruction set.
macro_rules! each {
    ($machine:ident, $instruction:ident, |$out:ident, $($form:ident),+| $body:expr) => {{
        let [$($form,)+ ..] = *$instruction.operands else { unreachable!("an operand is missing") };
        let out = $instruction.out;
        for vector in 0..$machine.vectors {
            let $out = $machine.register(out, vector);
            $(let $form = $machine.register($form, vector).form();)+
            $body;
        }
    }};
}

/// Stores a function of one argument, given its line as a function of the argument and its radius.
macro_rules! each_line {
    ($machine:ident, $instruction:ident, |$form:ident, $radius:ident| $line:expr) => {
        each!($machine, $instruction, |out, $form| {
            let $radius = $form.radius();
            out.set_line($form, $radius, $line)
        })
    };
}

impl<'a, S: Simd> Machine<'a, S> {
    #[inline(always)]
    fn register(self, place: Place, vector: usize) -> Register<'a, S> {
        let start = place.start as usize + vector as u8 as usize * place.stride as usize;
        Register { simd: self.simd, cells: &self.cells[start..start + HEAD + self.width] }
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Lanes<S> {
        Lanes::splat(self.simd, value)
    }

    #[inline(always)]
    fn execute(self, step: &Instruction, frames: &[(f64, f64)]) {
        match step.op {
            Op::Constant(constant) => {
                let (centre, error) = frame(if constant.defined { constant.value } else { Interval::EMPTY });
                self.register(step.out, 0).set_flat(self.splat(centre), self.splat(error));
            }
            Op::Variable(axis) => {
                let ((centre, radius), out) = (frames[axis], self.register(step.out, 0));
                out.set_head(self.splat(centre), self.splat(0.0 * radius), self.splat(radius));
                out.set_slope(axis, self.splat(radius));
            }
            Op::Column(_) => unreachable!("columns are gathered before any instruction runs"),
            Op::Add(sign) => each!(self, step, |out, a, b| binary::add(out, a, b, self.splat(sign))),
            Op::Shift(sign) => each!(self, step, |out, a, b| out.set(a.shifted(sign, b))),
            Op::Multiply { share_axes } => {
                each!(self, step, |out, a, b| binary::multiply(out, a, b, share_axes))
            }
            Op::Scale => each!(self, step, |out, a, b| {
                let r = a.radius();
                out.set_line(a, r, binary::scale(a, r, b.centre, b.error))
            }),
            Op::Sum(terms) => self.sum(step, terms),
            Op::ShiftSqr(sign) => each!(self, step, |out, a, b| {
                let sum = a.shifted(sign, b);
                let r = sum.radius();
                out.set_line(sum, r, unary::sqr(sum.centre, r))
            }),
            Op::ShiftSqrAdd(sign) => each!(self, step, |out, a, b, c| {
                let sum = a.shifted(sign, b);
                let r = sum.radius();
                out.set_line_plus(sum, r, unary::sqr(sum.centre, r), c)
            }),
            Op::ShiftHypot([x_sign, y_sign]) => each!(self, step, |out, a, b, c, d| {
                binary::hypot(out, a.shifted(x_sign, b), c.shifted(y_sign, d))
            }),
            Op::Hypot => each!(self, step, |out, a, b| binary::hypot(out, a, b)),
            Op::Norm => each!(self, step, |out, a, b, c| binary::norm(out, a, b, c)),
            Op::Neg => each!(self, step, |out, a| {
                for axis in 0..a.width() {
                    out.set_slope(axis, -a.slope(axis));
                }
                out.set_head(-a.centre, a.error, a.spread)
            }),
            Op::Abs => each_line!(self, step, |a, r| unary::abs(a.centre, r)),
            Op::Sqr => each_line!(self, step, |a, r| unary::sqr(a.centre, r)),
            Op::Sqrt { never_negative } => {
                each_line!(self, step, |a, r| unary::sqrt(a.centre, r, never_negative))
            }
            Op::Recip => each_line!(self, step, |a, r| unary::recip(a.centre, r)),
            Op::Shared(op) => Shared { machine: self, step, op }.run(),
        }
    }

    #[inline(always)]
    fn sum(self, step: &Instruction, Terms { negated, scaled, flat }: Terms) {
        for vector in 0..self.vectors {
            for chunk in 0..self.width.div_ceil(CHUNK) {
                let mut sum = Sum::new(self.splat(0.0), chunk * CHUNK);
                for (index, &[form, factor]) in step.operands.as_chunks().0.iter().enumerate() {
                    let sign = self.splat([1.0, -1.0][usize::from(negated >> index & 1)]);
                    let factor = if scaled >> index & 1 == 1 {
                        Some(self.register(factor, vector).form())
                    } else {
                        None
                    };
                    sum.add(sign, self.register(form, vector).form(), factor, flat >> index & 1 == 1);
                }
                sum.store(self.register(step.out, vector));
            }
        }
    }

    /// An empty or unbounded cell gives an error that is not finite.
    #[inline(always)]
    fn gather(self, rows: Rows, columns: &[(usize, Place)]) {
        for vector in 0..self.vectors {
            let rows = rows.of_vector::<S>(vector);
            for &(column, place) in columns {
                let [lo, hi] = rows.bounds(self.simd, column);
                let (lo, hi) = (Lanes { simd: self.simd, raw: lo }, Lanes { simd: self.simd, raw: hi });
                let centre = (hi - lo).mul_add(0.5, lo);
                self.register(place, vector).set_flat(centre, (centre - lo).max(hi - centre) * ROUND_UP);
            }
        }
    }
}

struct Shared<'a, S: Simd> {
    machine: Machine<'a, S>,
    step: &'a Instruction,
    op: SharedOp,
}

impl<S: Simd> Shared<'_, S> {
    #[inline(never)]
    fn run(self) {
        self.machine.simd.vectorize(self);
    }
}

impl<S: Simd> WithSimd for Shared<'_, S> {
    type Output = ();

    #[inline(always)]
    fn with_simd<T: Simd>(self, _: T) {
        let Self { machine, step, op } = self;
        match op {
            SharedOp::Exp => each_line!(machine, step, |a, r| unary::exp(a.centre, r)),
            SharedOp::Ln => each_line!(machine, step, |a, r| unary::ln(a.centre, r)),
            SharedOp::Wave { cosine } => {
                each_line!(machine, step, |a, r| unary::wave(a.centre, r, a.error, cosine))
            }
            SharedOp::Extremum(sign) => {
                each!(machine, step, |out, a, b| binary::extremum(out, a, b, machine.splat(sign)))
            }
            SharedOp::Atan2 => each!(machine, step, |out, a, b| binary::atan2(out, a, b)),
            SharedOp::Gate { positive } => {
                each!(machine, step, |out, a, b| binary::gate(out, a, b, positive))
            }
            SharedOp::Power => each!(machine, step, |out, a, b| by_lane(out, a, b, &scalar::power)),
            SharedOp::Sinc => each_line!(machine, step, |a, r| unary::sinc(a.centre, r, a.error)),
            SharedOp::Unary(op) => {
                each!(machine, step, |out, a| by_lane(out, a, a, &|x, _| scalar::unary(op, x)))
            }
        }
    }
}

/// Stores a function of `a` and `b` that has a line in `a` alone.
#[inline(always)]
fn by_lane<S: Simd>(
    out: Register<'_, S>,
    a: Form<'_, S>,
    b: Form<'_, S>,
    line_of: &dyn Fn(Argument, Argument) -> Line<f64>,
) {
    let (a_radius, b_radius) = (a.radius(), b.radius());
    let mut lines = Line { centre: a_radius, factor: a_radius, remainder: a_radius };
    let mut last: Option<([Argument; 2], Line<f64>)> = None;
    for lane in 0..S::F64_LANES {
        let arguments = [
            Argument { centre: a.centre.get(lane), radius: a_radius.get(lane), error: a.error.get(lane) },
            Argument { centre: b.centre.get(lane), radius: b_radius.get(lane), error: b.error.get(lane) },
        ];
        // Lanes repeat for a value of the box, and past the last row.
        let line = match last {
            Some((same, line)) if same == arguments => line,
            _ => line_of(arguments[0], arguments[1]),
        };
        last = Some((arguments, line));
        lines.centre.set(lane, line.centre);
        lines.factor.set(lane, line.factor);
        lines.remainder.set(lane, line.remainder);
    }
    out.set_line(a, a_radius, lines);
}
