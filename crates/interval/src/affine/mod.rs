//! First-order affine arithmetic, with lanes across the rows of a table.
//!
//! `lower` and `fuse` rewrite a program, `plan` gives it registers and `machine` runs it. The enclosures are
//! derived in `unary`, `binary`, `sum` and `scalar`, and their rounding errors are bounded in `form`.

mod binary;
mod elementary;
mod form;
mod fuse;
mod lanes;
mod lower;
mod machine;
mod plan;
pub(crate) mod ranges;
mod scalar;
mod sum;
mod unary;

use self::form::HEAD;
use self::lanes::AlignedFloats;
use self::machine::Run;
use self::plan::Plan;
use crate::lanes::Rows;
use crate::{BATCH, Interval, Kernel, Program};

/// Multiplying by this lifts a rounded difference to the exact one or above.
const ROUND_UP: f64 = 1.0 + f64::EPSILON;

/// Encloses a [`Program`]'s values between parallel planes, on one box and many rows at once.
///
/// The gap between the planes shrinks with the square of the box's width, where an interval's excess
/// shrinks only with the width. See [`AffineForms`] for what is promised.
///
/// ```
/// use maxncsp_interval::{Interval, Kernel, Program, Step, UnaryOp, internal::{AffineEvaluator}};
///
/// // x² on [2, 4], where x = 3 + e, is 9.5 + 6 e ± 0.5.
/// let program = Program::new(vec![Step::Variable(0), Step::Unary(UnaryOp::Sqr, 0)], 0);
/// let mut evaluator = AffineEvaluator::new(Kernel::detect(), &program, 1, &[1]);
/// evaluator.set_box(&[Interval::new(2.0, 4.0)]);
/// evaluator.run(&[], &[0], 0);
/// let form = evaluator.form(1);
/// assert!((form.centre()[0] - 9.5).abs() < 1e-9);
/// assert!((form.slope(0)[0] - 6.0).abs() < 1e-9);
/// assert!((form.error()[0] - 0.5).abs() < 1e-9);
/// ```
#[derive(Clone, Debug)]
pub struct AffineEvaluator {
    kernel: Kernel,
    plan: Plan,
    table_width: u32,
    /// The vectors in a plane, and the lanes in a plane.
    vectors: usize,
    capacity: usize,
    registers: AlignedFloats,
    planes: AlignedFloats,
    /// The frame of each of the plan's axes.
    frames: Vec<(f64, f64)>,
    rows: usize,
    /// The first instruction whose result is out of date.
    stale_from: usize,
}

impl AffineEvaluator {
    /// An evaluator of the slots `outputs`, for runs of up to `min(max_rows, BATCH)` rows.
    ///
    /// It makes no claims at all for a program so large that its forms would fill some 32 MB.
    ///
    /// # Panics
    /// If an output is not a slot of the program.
    #[must_use]
    pub fn new(kernel: Kernel, program: &Program, max_rows: usize, outputs: &[usize]) -> Self {
        let max_rows = max_rows.clamp(1, BATCH);
        // Eight lanes take longer than four, and twice the memory.
        let kernel = if max_rows <= 4 { kernel.at_most(4) } else { kernel };
        let lanes = kernel.lanes();
        let vectors = max_rows.div_ceil(lanes);
        let capacity = vectors * lanes;
        let plan = Plan::new(program, outputs, max_rows, vectors);
        let mut planes = AlignedFloats::zeroed(plan.planes * capacity);
        planes.floats_mut().fill(f64::NAN);
        Self {
            kernel,
            table_width: program.width(),
            vectors,
            capacity,
            registers: AlignedFloats::zeroed(plan.cells * lanes),
            planes,
            frames: vec![frame(Interval::ENTIRE); plan.axes.len()],
            rows: 0,
            stale_from: 0,
            plan,
        }
    }

    /// A centre `m` and a radius `r` such that the side lies within `m ± r`.
    ///
    /// The radius is infinite if the side is unbounded or empty.
    #[inline]
    #[must_use]
    pub fn frame(side: Interval) -> (f64, f64) {
        frame(side)
    }

    /// Sets the box of the runs that follow. What depends on no row is computed once, by the first of them.
    ///
    /// # Panics
    /// If the box lacks an axis that an output depends on.
    #[inline]
    pub fn set_box(&mut self, sides: &[Interval]) {
        for (to, &axis) in self.frames.iter_mut().zip(&self.plan.axes) {
            *to = frame(sides[axis]);
        }
        self.stale_from = self.stale_from.min(self.plan.box_start);
    }

    /// Computes the outputs. Lane `i` takes row `rows[i] - first` of the row-major `table`.
    ///
    /// # Panics
    /// If there are more rows than the evaluator was built for, or one that it reads is not in the table.
    pub fn run(&mut self, table: &[Interval], rows: &[u32], first: u32) {
        assert!(rows.len() <= self.capacity, "more rows than the evaluator was made for");
        self.rows = rows.len();
        if !rows.is_empty() && self.plan.cells > 0 {
            let rows = Rows { table, width: self.table_width, numbers: rows, first };
            self.kernel.arch().dispatch(Run { evaluator: self, rows });
        }
    }

    /// The forms of an output in the last run.
    ///
    /// # Panics
    /// If `slot` is not one of the outputs.
    #[inline]
    #[must_use]
    pub fn form(&self, slot: usize) -> AffineForms<'_> {
        let index = self.plan.output_of_slot[slot].expect("the slot is not an output");
        let output = &self.plan.outputs[index as usize];
        let planes = &self.planes.floats()[output.first_plane * self.capacity..];
        let planes = &planes[..output.cells.len() * self.capacity];
        AffineForms { planes, capacity: self.capacity, rows: self.rows, axes: &output.axes }
    }
}

#[inline]
fn frame(side: Interval) -> (f64, f64) {
    let centre = 0.5 * side.lo() + 0.5 * side.hi();
    let (below, above) = (centre - side.lo(), side.hi() - centre);
    if centre.is_finite() {
        (centre, if below > above { below } else { above } * ROUND_UP)
    } else {
        (0.0, f64::INFINITY)
    }
}

/// One slot's affine form for each row of a run. Every slice has one element for each of those rows.
///
/// Write a point of the box as `xⱼ = mⱼ + rⱼ eⱼ`, with `(mⱼ, rⱼ)` from [`AffineEvaluator::frame`]. If a lane's
/// error is finite, then so are its centre and slopes, the slot is defined on the whole box, and in exact
/// arithmetic `|value(x) - centre - Σ slopeⱼ eⱼ| <= error` there. Otherwise nothing is claimed.
#[derive(Clone, Copy, Debug)]
pub struct AffineForms<'a> {
    planes: &'a [f64],
    capacity: usize,
    rows: usize,
    axes: &'a [usize],
}

impl<'a> AffineForms<'a> {
    #[inline]
    fn plane(&self, index: usize) -> &'a [f64] {
        &self.planes[index * self.capacity..][..self.rows]
    }

    /// The constant terms.
    #[inline]
    #[must_use]
    pub fn centre(&self) -> &'a [f64] {
        self.plane(0)
    }

    /// How far the value can be from the plane. NaN or infinite where nothing is claimed.
    #[inline]
    #[must_use]
    pub fn error(&self) -> &'a [f64] {
        self.plane(1)
    }

    /// The sum of the slopes' sizes, rounded to nearest at each term.
    #[inline]
    #[must_use]
    pub fn spread(&self) -> &'a [f64] {
        self.plane(2)
    }

    /// The axes that the slot depends on, ascending. The slope on any other is 0.
    #[inline]
    #[must_use]
    pub fn axes(&self) -> &'a [usize] {
        self.axes
    }

    /// The slopes on the axis `self.axes()[index]`.
    ///
    /// # Panics
    /// If there is no such axis.
    #[inline]
    #[must_use]
    pub fn slope(&self, index: usize) -> &'a [f64] {
        self.plane(HEAD + index)
    }
}
