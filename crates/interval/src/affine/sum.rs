//! A sum of several forms, each times a number. Its slopes stay in the processor until the last term.

use pulp::Simd;

use super::form::{Form, Register};
use super::lanes::Lanes;

/// Each term rounds each slope once, by `u` of the terms' total size, and `form.rs` allows `16u`.
pub(super) const MOST_TERMS: usize = 8;

/// So many slopes are summed at once.
pub(super) const CHUNK: usize = 8;

/// The kinds of a sum's terms, with a bit for each. A term has two operands: a form, then its factor.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Terms {
    pub negated: u8,
    /// These have a factor, which has no slopes. The others repeat their form in its place.
    pub scaled: u8,
    /// These have no slopes.
    pub flat: u8,
}

/// The terms so far, with the slopes from `first` on.
pub(super) struct Sum<S: Simd> {
    first: usize,
    slopes: [Lanes<S>; CHUNK],
    centre: Lanes<S>,
    error: Lanes<S>,
    /// The radii of the terms, summed.
    reach: Lanes<S>,
    /// The sizes of the centre after each term, summed. Each rounds by `u` of its size.
    partial_sizes: Lanes<S>,
}

impl<S: Simd> Sum<S> {
    #[inline(always)]
    pub fn new(zero: Lanes<S>, first: usize) -> Self {
        Self { first, slopes: [zero; CHUNK], centre: zero, error: zero, reach: zero, partial_sizes: zero }
    }

    /// Adds `sign form`, or `sign form factor`.
    #[inline(always)]
    pub fn add(&mut self, sign: Lanes<S>, form: Form<'_, S>, factor: Option<Form<'_, S>>, is_flat: bool) {
        let reach = form.error + form.spread;
        let multiple = if let Some(factor) = factor {
            let gain = factor.centre.abs();
            self.error = self.error + gain.mul_add(form.error, (form.centre.abs() + reach) * factor.error);
            self.reach = gain.mul_add(reach, self.reach);
            factor.centre * sign
        } else {
            self.error = self.error + form.error;
            self.reach = self.reach + reach;
            sign
        };
        self.centre = form.centre.mul_add(multiple, self.centre);
        self.partial_sizes = self.partial_sizes + self.centre.abs();
        if !is_flat {
            for index in 0..CHUNK {
                if self.first + index < form.width() {
                    self.slopes[index] = form.slope(self.first + index).mul_add(multiple, self.slopes[index]);
                }
            }
        }
    }

    /// Stores the slopes, and after the last of them the rest.
    #[inline(always)]
    pub fn store(&self, out: Register<'_, S>) {
        for index in 0..CHUNK {
            if self.first + index < out.width() {
                out.set_slope(self.first + index, self.slopes[index]);
            }
        }
        if self.first + CHUNK >= out.width() {
            out.set_padded(self.centre, self.error, self.partial_sizes.mul_add(0.125, self.reach));
        }
    }
}
