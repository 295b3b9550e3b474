//! Affine forms in registers, and the rounding analysis that every operation shares.
//!
//! Below, `u` is 2⁻⁵³. An operation approximates its function by a line or a plane and hands it to
//! [`Register::set_line`] or [`Register::set_plane`]. Those allow for:
//!
//! - a relative error of `10u` in the slope factors and in the new centre, besides their own rounding;
//! - a relative error of `(64 + n)u` in the remainder, for `n` slopes;
//! - underflow in any product that is not multiplied by something large afterwards.
//!
//! A lane with no claim has an error that is NaN or infinite. Each new error takes in the size of the new
//! centre and the radius of each operand, by sums and products alone, so that mark is never lost and
//! overflow always sets it.

use std::cell::Cell;

use pulp::Simd;

use super::lanes::Lanes;

/// `16u`.
pub(super) const PAD: f64 = 8.0 * f64::EPSILON;

/// Far above what underflow can lose, and far enough above the subnormals to keep clear of them.
pub(super) const TINY: f64 = 1e-270;

/// A factor that undoes the rounding of a sum of `slopes` terms and of a few dozen further operations.
#[inline(always)]
pub(super) fn growth(slopes: usize) -> f64 {
    1.0 + (64 + slopes) as f64 * f64::EPSILON
}

/// A value that stays within `error` of `centre + Σ slope(j) eⱼ`.
#[derive(Clone, Copy)]
pub(super) struct Form<'a, S: Simd> {
    pub centre: Lanes<S>,
    pub error: Lanes<S>,
    /// The sum of the slopes' sizes, rounded to nearest at each term.
    pub spread: Lanes<S>,
    slopes: &'a [Cell<S::f64s>],
}

impl<S: Simd> Form<'_, S> {
    #[inline(always)]
    pub fn width(self) -> usize {
        self.slopes.len()
    }

    #[inline(always)]
    pub fn slope(self, axis: usize) -> Lanes<S> {
        self.centre.with(self.slopes[axis].get())
    }

    /// An upper bound of the distance from the centre to the value.
    #[inline(always)]
    pub fn radius(self) -> Lanes<S> {
        (self.error + self.spread) * growth(self.width())
    }

    /// `self + sign offset`, where `offset` has no slopes. These are shared, so they do not round.
    #[inline(always)]
    pub fn shifted(self, sign: f64, offset: Self) -> Self {
        let centre = offset.centre.mul_add(sign, self.centre);
        Self { centre, error: sum_error(self.error + offset.error, centre.abs()), ..self }
    }
}

/// The error of a sum, from its operands' errors and the total size of the coefficients that it rounded.
#[inline(always)]
pub(super) fn sum_error<S: Simd>(inherited: Lanes<S>, size: Lanes<S>) -> Lanes<S> {
    inherited.mul_add(1.0 + PAD, size.mul_add(f64::EPSILON, TINY))
}

/// `factor` times the deviation of `form` from its centre, which `radius` bounds.
#[derive(Clone, Copy)]
pub(super) struct Term<'a, S: Simd> {
    pub form: Form<'a, S>,
    pub radius: Lanes<S>,
    pub factor: Lanes<S>,
}

/// Says that `f(c + d)` is within `remainder` of `centre + factor d`, for `|d|` up to the radius.
#[derive(Clone, Copy)]
pub(super) struct Line<T> {
    pub centre: T,
    pub factor: T,
    pub remainder: T,
}

/// The place of one form: its centre, its error, its spread, then a slope for each axis of the program.
///
/// A result may overwrite an operand: each slope is written after the last read of that slope.
#[derive(Clone, Copy)]
pub(super) struct Register<'a, S: Simd> {
    pub simd: S,
    pub cells: &'a [Cell<S::f64s>],
}

/// The cells of a register that come before its slopes.
pub(super) const HEAD: usize = 3;

impl<'a, S: Simd> Register<'a, S> {
    #[inline(always)]
    pub fn form(self) -> Form<'a, S> {
        let centre = Lanes { simd: self.simd, raw: self.cells[0].get() };
        let (error, spread) = (centre.with(self.cells[1].get()), centre.with(self.cells[2].get()));
        Form { centre, error, spread, slopes: &self.cells[HEAD..] }
    }

    #[inline(always)]
    pub fn width(self) -> usize {
        self.cells.len() - HEAD
    }

    /// The spread of the slopes that it holds now, of which there is at least one.
    #[inline(always)]
    pub fn sum_slopes(self) -> Lanes<S> {
        let form = self.form();
        let mut sum = form.slope(0).abs();
        for axis in 1..form.width() {
            sum = sum + form.slope(axis).abs();
        }
        sum
    }

    /// For a register whose slopes and spread are always 0.
    #[inline(always)]
    pub fn set_flat(self, centre: Lanes<S>, error: Lanes<S>) {
        self.cells[0].set(centre.raw);
        self.cells[1].set(error.raw);
    }

    #[inline(always)]
    pub fn set_head(self, centre: Lanes<S>, error: Lanes<S>, spread: Lanes<S>) {
        self.set_flat(centre, error);
        self.cells[2].set(spread.raw);
    }

    #[inline(always)]
    pub fn set_slope(self, axis: usize, slope: Lanes<S>) {
        self.cells[HEAD + axis].set(slope.raw);
    }

    #[inline(always)]
    pub fn set(self, form: Form<'_, S>) {
        for axis in 0..form.width() {
            self.set_slope(axis, form.slope(axis));
        }
        self.set_head(form.centre, form.error, form.spread);
    }

    /// Stores a function of `form`, given its line for this `radius`.
    #[inline(always)]
    pub fn set_line(self, form: Form<'_, S>, radius: Lanes<S>, line: Line<Lanes<S>>) {
        for axis in 0..form.width() {
            self.set_slope(axis, form.slope(axis) * line.factor);
        }
        let gain = line.factor.abs();
        let size = gain.mul_add(radius, line.centre.abs());
        self.set_padded(line.centre, gain.mul_add(form.error, line.remainder), size);
    }

    /// Stores a function of `form`, as [`Self::set_line`] would, plus `addend`.
    #[inline(always)]
    pub fn set_line_plus(
        self,
        form: Form<'_, S>,
        radius: Lanes<S>,
        line: Line<Lanes<S>>,
        addend: Form<'_, S>,
    ) {
        let centre = addend.centre + line.centre;
        let gain = line.factor.abs();
        let size = gain.mul_add(radius, line.centre.abs()) + centre.abs();
        for axis in 0..form.width() {
            self.set_slope(axis, form.slope(axis).mul_add(line.factor, addend.slope(axis)));
        }
        self.set_padded(centre, gain.mul_add(form.error, line.remainder + addend.error), size);
    }

    /// Stores a value that is within `remainder` of `centre + a + b`.
    #[inline(always)]
    pub fn set_plane(self, centre: Lanes<S>, a: Term<'_, S>, b: Term<'_, S>, remainder: Lanes<S>) {
        for axis in 0..a.form.width() {
            self.set_slope(axis, a.form.slope(axis).mul_add(a.factor, b.form.slope(axis) * b.factor));
        }
        let (gain_a, gain_b) = (a.factor.abs(), b.factor.abs());
        let size = gain_a.mul_add(a.radius, gain_b.mul_add(b.radius, centre.abs()));
        self.set_padded(centre, gain_a.mul_add(a.form.error, gain_b.mul_add(b.form.error, remainder)), size);
    }

    /// Completes a form whose slopes are stored. Their own size is added to `size`, that of what has rounded.
    #[inline(always)]
    pub fn set_padded(self, centre: Lanes<S>, error: Lanes<S>, size: Lanes<S>) {
        let spread = self.sum_slopes();
        self.set_head(
            centre,
            error.mul_add(growth(self.cells.len()), (size + spread).mul_add(PAD, TINY)),
            spread,
        );
    }
}
