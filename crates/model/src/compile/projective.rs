//! Rewrites a model with endless axes as a bounded one, in projective coordinates.
//!
//! Each unbounded variable becomes `origin + u / w`, with one new variable `w` in [0, 1] and each `u` in
//! [-1, 1]. Every value is then some `g / wᵈ`, and a bound on it is multiplied through by `wᵈ`. Where `w > 0`
//! a constraint holds exactly where the original does. At `w = 0` lie the directions to infinity, and there
//! `a * x + b - y` has lost `y` and its tolerance, so that few rows of a fit can hold together.

use maxncsp_interval::{BinaryOp, Interval, IntervalBox, Program, Step, UnaryOp, internal::ClosedStep};

use super::{Band, Compiled, DOMAIN_BOUND, Edge, Logic, Tape};

/// Higher powers of `w` would underflow, so such a value is divided out instead.
const MOST_DEGREE: u32 = 12;

/// A model in projective coordinates. Its last variable is `w`.
#[derive(Clone, Debug)]
pub struct Projective {
    /// The same constraints and weights, after one more hard constraint.
    pub model: Compiled,
    /// The origin of each original axis that is unbounded.
    origins: Vec<Option<f64>>,
    divides: bool,
}

impl Projective {
    /// Flat boxes that have an image of every point: those on which `w` or some `u` is at its extreme.
    #[must_use]
    pub fn faces(&self) -> Vec<IntervalBox> {
        let domain = self.model.domain();
        let ends = scaled_axes(&self.origins).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]);
        let face = |(axis, end): (usize, f64)| {
            let mut face = domain.clone();
            face[axis] = Interval::point(end);
            face
        };
        ends.filter(|&(axis, end)| domain[axis].contains(end)).map(face).collect()
    }

    /// Whether some value has to be divided by `w`, and so is as hard to bound near 0 as it was near infinity.
    #[must_use]
    pub fn divides(&self) -> bool {
        self.divides
    }

    /// A box in the original variables that holds every point with an image in `sides`.
    #[must_use]
    pub fn original(&self, sides: &[Interval]) -> IntervalBox {
        let w = sides[self.origins.len()];
        let side =
            |(origin, &u): (&Option<f64>, &Interval)| origin.map_or(u, |at| Interval::point(at) + u / w);
        self.origins.iter().zip(sides).map(side).collect()
    }
}

/// The axes of every `u`, and of `w`.
fn scaled_axes(origins: &[Option<f64>]) -> impl Iterator<Item = usize> {
    (0..=origins.len()).filter(|&axis| origins.get(axis).is_none_or(Option::is_some))
}

impl Compiled {
    /// The model on `region`, which may be unbounded, as a bounded one.
    #[doc(hidden)]
    #[must_use]
    pub fn projective(&self, region: &[Interval]) -> Projective {
        let coordinate = |side: &Interval| match (side.lo().is_finite(), side.hi().is_finite()) {
            (true, true) => (None, *side),
            (true, false) => (Some(side.lo()), Interval::new(0.0, 1.0)),
            (false, true) => (Some(side.hi()), Interval::new(-1.0, 0.0)),
            (false, false) => (Some(0.0), Interval::new(-1.0, 1.0)),
        };
        let (origins, mut domain): (Vec<_>, Vec<_>) = region.iter().map(coordinate).unzip();
        domain.push(Interval::new(0.0, 1.0));
        let mut divides = false;
        let tapes = self.tapes.iter().map(|tape| {
            let mut rewriter = Rewriter::new(&origins);
            let tape = rewriter.tape(tape);
            divides |= rewriter.divides;
            tape
        });
        let model = Self {
            domain: domain.into(),
            tapes: [Rewriter::new(&origins).away_from_zero()].into_iter().chain(tapes).collect(),
            hard_count: self.hard_count + 1,
            origins: [&[DOMAIN_BOUND], &self.origins[..]].concat(),
            weights: [&[0], &self.weights[..]].concat(),
            common_weight: self.common_weight,
            unit: self.unit,
            rivals: Vec::new(),
            stated: None,
            lifted: Default::default(),
        };
        Projective { model, origins, divides }
    }
}

/// The value `g / wᵈ`, as the slot of `g` and the degree `d`.
type Value = (usize, u32);

struct Rewriter<'a> {
    origins: &'a [Option<f64>],
    steps: Vec<Step>,
    /// The slots of `w`, `w²` and so on, as far as they are needed.
    powers: Vec<usize>,
    divides: bool,
}

impl<'a> Rewriter<'a> {
    fn new(origins: &'a [Option<f64>]) -> Self {
        Self { origins, steps: Vec::new(), powers: Vec::new(), divides: false }
    }

    /// Keeps local searches from where all coordinates are 0, which stands for no point and satisfies
    /// nearly everything. It holds on every face.
    fn away_from_zero(mut self) -> Tape {
        let mut largest = self.constant(0.0);
        for axis in scaled_axes(self.origins) {
            let coordinate = self.push(Step::Variable(axis));
            let size = self.push(Step::Unary(UnaryOp::Abs, coordinate));
            largest = self.push(Step::Binary(BinaryOp::Max, largest, size));
        }
        let low = Some(Edge { slot: self.constant(0.5), strict: false });
        Tape::of_one_band(Program::new(self.steps, 0), Band { value: largest, low, high: None })
    }

    fn tape(&mut self, tape: &Tape) -> Tape {
        let mut values: Vec<Value> = Vec::new();
        for &step in tape.program().steps() {
            let value = match step.closed() {
                ClosedStep::Variable(axis) => self.variable(axis),
                ClosedStep::Unary(op, a) => self.unary(op, values[a]),
                ClosedStep::Binary(op, a, b) => self.binary(op, values[a], values[b]),
                ClosedStep::Constant(_) | ClosedStep::Column(_) => (self.push(step), 0),
            };
            values.push(if value.1 > MOST_DEGREE { (self.with_degree(value, 0), 0) } else { value });
        }
        let mut bands = Vec::new();
        let logic = self.logic(tape.logic(), tape.bands(), &values, &mut bands);
        tape.rewritten(std::mem::take(&mut self.steps), bands, logic, tape.constraints().start + 1)
    }

    fn variable(&mut self, axis: usize) -> Value {
        let u = self.push(Step::Variable(axis));
        match self.origins[axis] {
            None => (u, 0),
            Some(0.0) => (u, 1),
            Some(origin) => {
                let origin = self.constant(origin);
                self.binary(BinaryOp::Add, (origin, 0), (u, 1))
            }
        }
    }

    fn unary(&mut self, op: UnaryOp, a: Value) -> Value {
        let (operand, result) = match op {
            UnaryOp::Neg | UnaryOp::Abs => (a.1, a.1),
            UnaryOp::Sqr => (a.1, 2 * a.1),
            UnaryOp::Sqrt => (a.1.next_multiple_of(2), a.1.div_ceil(2)),
            _ => (0, 0),
        };
        let a = self.with_degree(a, operand);
        (self.push(Step::Unary(op, a)), result)
    }

    fn binary(&mut self, op: BinaryOp, a: Value, b: Value) -> Value {
        use BinaryOp::{Add, Atan2, Div, Hypot, Max, Min, Mul, PowConst, Sub};
        let common = a.1.max(b.1);
        let whole = |exponent: Interval| (1..=MOST_DEGREE).find(|&n| exponent == Interval::point(n.into()));
        let (first, second, result) = match (op, self.steps[b.0]) {
            (Add | Sub | Min | Max | Hypot, _) => (common, common, common),
            (Atan2, _) => (common, common, 0),
            (Mul, _) => (a.1, b.1, a.1 + b.1),
            (Div, _) => (common, b.1, common - b.1),
            (PowConst, Step::Constant(exponent)) => whole(exponent).map_or((0, 0, 0), |n| (a.1, 0, n * a.1)),
            _ => (0, 0, 0),
        };
        let (a, b) = (self.with_degree(a, first), self.with_degree(b, second));
        (self.push(Step::Binary(op, a, b)), result)
    }

    /// The slot of the `g` for which the same value is `g / w^wanted`.
    fn with_degree(&mut self, (slot, degree): Value, wanted: u32) -> usize {
        if degree == wanted {
            return slot;
        }
        let exponent = degree.abs_diff(wanted) as usize;
        while self.powers.len() < exponent {
            let next = match self.powers[..] {
                [] => Step::Variable(self.origins.len()),
                [w] => Step::Unary(UnaryOp::Sqr, w),
                [w, .., last] => Step::Binary(BinaryOp::Mul, last, w),
            };
            let power = self.push(next);
            self.powers.push(power);
        }
        self.divides |= wanted < degree;
        let op = if wanted > degree { BinaryOp::Mul } else { BinaryOp::Div };
        self.push(Step::Binary(op, slot, self.powers[exponent - 1]))
    }

    fn logic(&mut self, logic: &Logic, old: &[Band], values: &[Value], bands: &mut Vec<Band>) -> Logic {
        let mut each =
            |parts: &[Logic]| parts.iter().map(|part| self.logic(part, old, values, bands)).collect();
        match logic {
            Logic::All(parts) => Logic::All(each(parts)),
            Logic::Any(parts) => Logic::Any(each(parts)),
            Logic::Band(index) => {
                let first = bands.len();
                self.band(old[*index], values, bands);
                match bands.len() - first {
                    1 => Logic::Band(first),
                    _ => Logic::All((first..bands.len()).map(Logic::Band).collect()),
                }
            }
        }
    }

    /// A bound times a power of `w` is no constant, so each end becomes a band of its own.
    fn band(&mut self, band: Band, values: &[Value], bands: &mut Vec<Band>) {
        let value = values[band.value];
        if value.1 == 0 {
            let moved = |edge: Edge| Edge { slot: values[edge.slot].0, ..edge };
            return bands.push(Band { value: value.0, low: band.low.map(moved), high: band.high.map(moved) });
        }
        let zero = self.constant(0.0);
        for (edge, is_low) in [(band.low, true), (band.high, false)] {
            let Some(Edge { slot, strict }) = edge else { continue };
            let (value, _) = self.binary(BinaryOp::Sub, value, values[slot]);
            let edge = Edge { slot: zero, strict };
            bands.push(Band { value, low: is_low.then_some(edge), high: (!is_low).then_some(edge) });
        }
    }

    fn constant(&mut self, value: f64) -> usize {
        self.push(Step::Constant(Interval::point(value)))
    }

    fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }
}
