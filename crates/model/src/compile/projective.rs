//! Rewrites a model with endless or very wide axes in projective coordinates.
//!
//! Each such variable becomes `origin + unit * u / w`, with one new variable `w` in [0, 1] and each `u` in
//! [-1, 1]. Every value is then some `g / wᵈ`, and a bound on it is multiplied through by `wᵈ`. Where `w > 0`
//! a constraint holds exactly where the original does. At `w = 0` lie the directions to infinity, and there
//! `a * x + b - y` has lost `y` and its tolerance, so that few rows of a fit can hold together.

use maxncsp_interval::{BinaryOp, Interval, IntervalBox, Program, Step, UnaryOp, internal::ClosedStep};

use super::{Band, Compiled, Edge, Logic, Tape};

/// Higher powers of `w` would underflow, so such a value is divided out instead.
const MOST_DEGREE: u32 = 12;

/// The origin and the positive unit of each axis that is divided by `w`.
pub type Units = Vec<Option<(f64, f64)>>;

/// A model in projective coordinates. Its last variable is `w`.
#[derive(Clone, Debug)]
pub struct Projective {
    /// The same constraints and weights, after some more hard constraints.
    pub model: Compiled,
    units: Units,
    divides: bool,
}

impl Projective {
    /// A unit of 1 for each unbounded axis, from its finite end or else from 0.
    #[must_use]
    pub fn plain_units(region: &[Interval]) -> Units {
        let origin = |side: &Interval| [side.lo(), side.hi()].into_iter().find(|end| end.is_finite());
        region.iter().map(|side| (!side.is_bounded()).then(|| (origin(side).unwrap_or(0.0), 1.0))).collect()
    }

    /// Flat boxes that have an image of every point: those on which `w` or some `u` is at its extreme.
    #[must_use]
    pub fn faces(&self) -> Vec<IntervalBox> {
        self.faces_of(scaled_axes(&self.units))
    }

    /// Those with an image of every point that is a unit or more from the origin on some axis.
    #[must_use]
    pub fn far_faces(&self) -> Vec<IntervalBox> {
        self.faces_of(scaled_axes(&self.units).filter(|&axis| axis < self.units.len()))
    }

    /// A box in the original variables that holds all other points.
    #[must_use]
    pub fn core(&self) -> IntervalBox {
        let mut face = self.model.domain().clone();
        face[self.units.len()] = Interval::ONE;
        self.original(&face)
    }

    fn faces_of(&self, axes: impl Iterator<Item = usize>) -> Vec<IntervalBox> {
        let domain = self.model.domain();
        let face = |(axis, end): (usize, f64)| {
            let mut face = domain.clone();
            face[axis] = Interval::point(end);
            face
        };
        let ends = axes.flat_map(|axis| [(axis, -1.0), (axis, 1.0)]);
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
        let w = sides[self.units.len()];
        let side = |(own, &u): (&Option<(f64, f64)>, &Interval)| {
            own.map_or(u, |(origin, unit)| Interval::point(origin) + Interval::point(unit) * u / w)
        };
        self.units.iter().zip(sides).map(side).collect()
    }
}

/// The axes of every `u`, and of `w`.
fn scaled_axes(units: &[Option<(f64, f64)>]) -> impl Iterator<Item = usize> {
    (0..=units.len()).filter(|&axis| units.get(axis).is_none_or(Option::is_some))
}

impl Compiled {
    /// The model on `region` in projective coordinates.
    #[doc(hidden)]
    #[must_use]
    pub fn projective(&self, region: &[Interval], units: Units) -> Projective {
        let (mut domain, mut farthest) = (region.to_vec(), 1.0f64);
        let mut tapes = vec![Rewriter::new(&units).away_from_zero()];
        for (axis, (side, own)) in region.iter().zip(&units).enumerate() {
            let Some((origin, unit)) = *own else { continue };
            let offsets = (*side - Interval::point(origin)) / Interval::point(unit);
            domain[axis] = offsets.hull(Interval::ZERO).intersect(Interval::new(-1.0, 1.0));
            farthest = farthest.max(offsets.mag());
            // The sign of `u` takes care of an end at the origin.
            let ends = [side.lo(), side.hi()].map(|end| (end.is_finite() && end != origin).then_some(end));
            if ends != [None; 2] {
                tapes.push(Rewriter::new(&units).tape(&between(axis, ends), tapes.len() as u32));
            }
        }
        domain.push(Interval::new((1.0 / farthest).next_down().max(0.0), 1.0));
        let (added, mut divides) = (tapes.len(), false);
        for tape in &self.tapes {
            let mut rewriter = Rewriter::new(&units);
            tapes.push(rewriter.tape(tape, added as u32));
            divides |= rewriter.divides;
        }
        Projective { model: self.derived(domain.into(), tapes, added), units, divides }
    }
}

/// The constraint that a variable lies between these ends.
fn between(axis: usize, ends: [Option<f64>; 2]) -> Tape {
    let mut steps = vec![Step::Variable(axis)];
    let [low, high] = ends.map(|end| {
        steps.push(Step::Constant(Interval::point(end?)));
        Some(Edge { slot: steps.len() - 1, strict: false })
    });
    Tape::of_one_band(Program::new(steps, 0), Band { value: 0, low, high })
}

/// The value `g / wᵈ`, as the slot of `g` and the degree `d`.
type Value = (usize, u32);

struct Rewriter<'a> {
    units: &'a [Option<(f64, f64)>],
    steps: Vec<Step>,
    /// The slots of `w`, `w²` and so on, as far as they are needed.
    powers: Vec<usize>,
    divides: bool,
    /// Whether the tape has more rows than the model has variables.
    is_table: bool,
}

impl<'a> Rewriter<'a> {
    fn new(units: &'a [Option<(f64, f64)>]) -> Self {
        Self { units, steps: Vec::new(), powers: Vec::new(), divides: false, is_table: false }
    }

    /// Keeps local searches from where all coordinates are 0, which stands for no point and satisfies
    /// nearly everything. It holds on every face.
    fn away_from_zero(mut self) -> Tape {
        let mut largest = self.constant(0.0);
        for axis in scaled_axes(self.units) {
            let coordinate = self.push(Step::Variable(axis));
            let size = self.push(Step::Unary(UnaryOp::Abs, coordinate));
            largest = self.push(Step::Binary(BinaryOp::Max, largest, size));
        }
        let low = Some(Edge { slot: self.constant(0.5), strict: false });
        Tape::of_one_band(Program::new(self.steps, 0), Band { value: largest, low, high: None })
    }

    /// With its constraints after `added` others.
    fn tape(&mut self, tape: &Tape, added: u32) -> Tape {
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
        self.is_table = tape.constraints().len() > self.units.len();
        let logic = self.logic(tape.logic(), tape.bands(), &values, &mut bands);
        tape.rewritten(std::mem::take(&mut self.steps), bands, logic, tape.constraints().start + added)
    }

    fn variable(&mut self, axis: usize) -> Value {
        let mut u = self.push(Step::Variable(axis));
        let Some((origin, unit)) = self.units[axis] else { return (u, 0) };
        if unit != 1.0 {
            let unit = self.constant(unit);
            u = self.push(Step::Binary(BinaryOp::Mul, u, unit));
        }
        if origin == 0.0 {
            return (u, 1);
        }
        let origin = self.constant(origin);
        self.binary(BinaryOp::Add, (origin, 0), (u, 1))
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
                [] => Step::Variable(self.units.len()),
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

    /// A bound other than 0 times a power of `w` is no constant, so each end becomes a band of its own. The two of a
    /// table's row become one bound on the distance from their middle, which is quicker to test.
    fn band(&mut self, band: Band, values: &[Value], bands: &mut Vec<Band>) {
        let value = values[band.value];
        let is_zero = |edge: &Edge| self.steps[values[edge.slot].0] == Step::Constant(Interval::ZERO);
        if value.1 == 0 || band.low.iter().chain(&band.high).all(is_zero) {
            let moved = |edge: Edge| Edge { slot: values[edge.slot].0, ..edge };
            return bands.push(Band { value: value.0, low: band.low.map(moved), high: band.high.map(moved) });
        }
        let zero = self.constant(0.0);
        if let Some((low, high)) = band.low.zip(band.high)
            && self.is_table
            && low.slot != high.slot
            && low.strict == high.strict
        {
            let half = (self.constant(0.5), 0);
            let [middle, reach] = [BinaryOp::Add, BinaryOp::Sub].map(|op| {
                let double = self.binary(op, values[high.slot], values[low.slot]);
                self.binary(BinaryOp::Mul, double, half)
            });
            let residual = self.binary(BinaryOp::Sub, value, middle);
            let size = self.unary(UnaryOp::Abs, residual);
            let (value, _) = self.binary(BinaryOp::Sub, size, reach);
            return bands.push(Band { value, low: None, high: Some(Edge { slot: zero, ..high }) });
        }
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
