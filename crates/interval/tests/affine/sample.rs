//! Random boxes and programs, and one lane of an evaluator's answer.

use std::ops::Range;

use maxncsp_interval::{BinaryOp, Interval, Kernel, Program, Step, UnaryOp, internal::AffineEvaluator};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub struct Sampler(pub ChaCha8Rng);

impl Sampler {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.random_range(0..bound)
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn unit(&mut self) -> f64 {
        self.0.random_range(-1.0..1.0)
    }

    /// Mostly of everyday size, but with every size and the awkward values among them.
    pub fn number(&mut self) -> f64 {
        let awkward =
            [0.0, 1.0, 2.0, 3.0, 0.5, std::f64::consts::FRAC_PI_2, 600.0, 700.0, 2e8, 5e-324, f64::MAX];
        match self.below(10) {
            0 | 1 => self.pick(&awkward) * self.pick(&[1.0, -1.0]),
            2 => self.unit() * 10f64.powf(308.0 * self.unit()),
            3 => self.unit() * 10f64.powf(12.0 * self.unit()),
            4 => self.unit() * 800.0,
            5 | 6 => self.unit(),
            _ => self.unit() * 5.0,
        }
    }

    pub fn bounded_side(&mut self) -> Interval {
        let a = self.number();
        let b = match self.below(8) {
            0 => a,
            1 | 2 => self.number(),
            3 | 4 => a * (1.0 + self.unit()),
            _ => a * (1.0 + self.unit() * 10f64.powf(8.0 * self.unit() - 8.0)),
        };
        let b = b.clamp(f64::MIN, f64::MAX);
        Interval::new(a.min(b), a.max(b))
    }

    pub fn side(&mut self) -> Interval {
        match self.below(90) {
            0 => Interval::ENTIRE,
            1 => Interval::new(self.number(), f64::INFINITY),
            2 => Interval::new(f64::NEG_INFINITY, self.number()),
            _ => self.bounded_side(),
        }
    }

    pub fn cell(&mut self) -> Interval {
        match self.below(30) {
            0 => Interval::EMPTY,
            1..=3 => self.side(),
            4..=9 => Interval::point(self.below(11) as f64 - 4.0),
            _ => Interval::point(self.number()),
        }
    }

    /// A finite point of the side, often one of its ends; the empty side stays empty.
    pub fn point_in(&mut self, side: Interval) -> Interval {
        if side.is_empty() {
            return side;
        }
        let (lo, hi) = (side.lo().max(f64::MIN), side.hi().min(f64::MAX));
        let share = 0.5 + 0.5 * self.unit();
        let inside = lo * share + hi * (1.0 - share);
        Interval::point(self.pick(&[lo, hi, lo, hi, inside, inside, side.mid(), 0.0]).clamp(lo, hi))
    }

    /// Adds a sum of up to a dozen terms, and gives its slot. The variables are the first `axes` steps.
    pub fn sum(&mut self, steps: &mut Vec<Step>, axes: usize, columns: Range<usize>) -> usize {
        let mut total = self.below(axes);
        for _ in 0..self.below(12) {
            let (variable, column) = (self.below(axes), columns.start + self.below(columns.len()));
            let product = Step::Binary(BinaryOp::Mul, self.pick(&[variable, variable, total]), column);
            steps.push(self.pick(&[product, product, Step::Unary(UnaryOp::Neg, variable)]));
            let term = self.pick(&[steps.len() - 1, steps.len() - 1, variable, column]);
            let (a, b) = self.pick(&[(total, term), (term, total)]);
            steps.push(Step::Binary(self.pick(&[BinaryOp::Add, BinaryOp::Sub]), a, b));
            total = steps.len() - 1;
        }
        total
    }

    /// A program over `axes` variables and two columns, in which half the steps are arithmetic.
    pub fn program(&mut self, axes: usize, length: usize) -> Program {
        let mut steps: Vec<Step> = (0..axes).map(Step::Variable).collect();
        steps.extend([Step::Column(0), Step::Column(1), Step::Constant(self.cell())]);
        for _ in 0..length {
            let count = steps.len();
            let (a, b) = (count - 1 - self.below(count.min(3)), self.below(count));
            let (a, b) = if self.below(2) == 0 { (a, b) } else { (b, a) };
            let arithmetic = self.pick(&[BinaryOp::Add, BinaryOp::Sub, BinaryOp::Mul]);
            steps.push(match self.below(8) {
                0..=2 => Step::Binary(arithmetic, a, b),
                3 => Step::Unary(self.pick(&[UnaryOp::Sqr, UnaryOp::Sqr, UnaryOp::Sqrt]), a),
                4 | 5 => Step::Unary(self.pick(UnaryOp::ALL), a),
                _ => match self.pick(BinaryOp::ALL) {
                    BinaryOp::PowConst => Step::Binary(BinaryOp::PowConst, a, axes + self.below(3)),
                    op => Step::Binary(op, a, b),
                },
            });
        }
        Program::new(steps, 2)
    }
}

#[derive(Debug, PartialEq)]
pub struct Claim {
    pub centre: f64,
    pub error: f64,
    pub slopes: Vec<(usize, f64)>,
}

impl Claim {
    pub fn of(evaluator: &AffineEvaluator, slot: usize, lane: usize) -> Option<Self> {
        let form = evaluator.form(slot);
        let (centre, error) = (form.centre()[lane], form.error()[lane]);
        let slopes: Vec<_> =
            form.axes().iter().enumerate().map(|(k, &axis)| (axis, form.slope(k)[lane])).collect();
        if !error.is_finite() {
            return None;
        }
        assert!(error >= 0.0 && centre.is_finite() && slopes.iter().all(|(_, slope)| slope.is_finite()));
        let spread: f64 = slopes.iter().map(|(_, slope)| slope.abs()).sum();
        assert_eq!(form.spread()[lane], spread);
        Some(Self { centre, error, slopes })
    }

    /// The claim for the last step, on one row.
    pub fn last(kernel: Kernel, steps: &[Step], sides: &[Interval], row: &[Interval]) -> Option<Self> {
        let last = steps.len() - 1;
        let mut evaluator =
            AffineEvaluator::new(kernel, &Program::new(steps.to_vec(), row.len()), kernel.lanes(), &[last]);
        evaluator.set_box(sides);
        evaluator.run(row, &[0], 0);
        Self::of(&evaluator, last, 0)
    }
}
