//! Linear inequalities that the open rules imply, and their test on a smaller box.

use maxncsp_interval::Interval;

use super::{Case, Open, Workspace};

/// More than the relative error of a limit, or of a sum of up to 16 squares.
const MARGIN: f64 = 1e-14;

/// Wherever in the box its rule holds, `terms · (x - origin)` plus a member of `offset` lies between the limits.
#[derive(Clone, Copy)]
pub(crate) struct Slab {
    pub(super) terms: [u32; 2],
    pub offset: Interval,
    pub low: f64,
    pub high: f64,
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Plain,
    /// A component of a vector no longer than `high`. A rule has one such vector at most.
    Component,
    /// The length of that vector.
    Length,
}

#[derive(Default)]
pub(crate) struct Slabs {
    pub origin: Vec<f64>,
    pub(super) slabs: Vec<Slab>,
    /// Axes with their coefficients.
    pub(super) terms: Vec<(usize, f64)>,
}

impl Slabs {
    pub fn of(&self, open: &Open) -> &[Slab] {
        &self.slabs[open.slabs[0] as usize..open.slabs[1] as usize]
    }

    pub fn terms(&self, slab: &Slab) -> &[(usize, f64)] {
        &self.terms[slab.terms[0] as usize..slab.terms[1] as usize]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.slabs) + size_of_val(&*self.terms)
    }
}

/// A box as a middle and a radius on each axis, measured from the slabs' origin.
///
/// A sum of `n` products in floats is off by less than `n` epsilons of the sum of their sizes, underflow
/// aside. The radii are that much too large, so that sums over them need no directed rounding.
pub(crate) struct Reach {
    pub axes: Vec<(f64, f64)>,
    /// More than the relative error of any such sum.
    pub(super) rounding: f64,
}

impl Reach {
    /// The middle and the radius of the values of `terms`. Either may be infinite or NaN.
    pub fn of(&self, terms: &[(usize, f64)]) -> (f64, f64) {
        terms.iter().fold((0.0, f64::MIN_POSITIVE), |(middle, radius), &(axis, coefficient)| {
            (middle + coefficient * self.axes[axis].0, radius + coefficient.abs() * self.axes[axis].1)
        })
    }
}

impl Case<'_> {
    pub fn slabs(&self) -> &Slabs {
        &self.slabs
    }

    pub fn reach(&self) -> Reach {
        let rounding = (2 * self.sides.len() + 16) as f64 * f64::EPSILON;
        let axis = |(&side, &origin): (&Interval, &f64)| {
            let distance = side - Interval::point(origin);
            let (middle, radius) = (distance.mid(), (distance.hi() - distance.lo()) / 2.0);
            (middle, radius + rounding * (middle.abs() + radius) + f64::MIN_POSITIVE)
        };
        Reach { axes: self.sides.iter().zip(&self.slabs.origin).map(axis).collect(), rounding }
    }

    /// Settles the rules that their slabs decide on the box.
    pub fn test_slabs(&mut self, space: &mut Workspace) {
        let (slabs, reach, mut work) = (self.slabs.clone(), self.reach(), 0);
        self.settle(|open| {
            // The least and the greatest square of the vector's length, and its limit.
            let (mut holds, mut nearest, mut farthest, mut limit) = (open.is_whole, 0.0, 0.0, f64::INFINITY);
            for slab in slabs.of(open) {
                work += 1;
                let (middle, radius) = reach.of(slabs.terms(slab));
                let (least, most) = (middle - radius + slab.offset.lo(), middle + radius + slab.offset.hi());
                if !(middle.abs() + radius).is_finite() {
                    holds = false;
                } else if least > slab.high || most < slab.low {
                    return Some(false);
                } else if slab.role == Role::Component {
                    let (near, far) = (least.max(-most).max(0.0), most.max(-least));
                    (nearest, farthest, limit) =
                        (nearest + near * near, farthest + far * far, slab.high * slab.high);
                } else if slab.role == Role::Plain {
                    holds &=
                        slab.low + MARGIN * least.abs() < least && most < slab.high - MARGIN * most.abs();
                }
            }
            if nearest > limit * (1.0 + MARGIN) + f64::MIN_POSITIVE {
                return Some(false);
            }
            (holds && farthest < limit * (1.0 - MARGIN)).then_some(true)
        });
        space.spend(2 * work);
    }
}
