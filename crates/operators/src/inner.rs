//! The inner-extending operators IEO (Alg. 1) and IEA (Alg. 2).

use maxncsp_interval::{Interval, IntervalBox, with_default_float_mode};

use crate::Classifier;

/// IEO: grows `seed` within `region`, while `constraint` is proved to hold on all of it.
///
/// The result holds `seed` and lies in `region`. None of its faces can move out by more than the
/// `epsilon` of its axis and keep the proof. `None` if `seed` is empty, is not within `region`, or is
/// not proved to satisfy the constraint.
///
/// # Panics
/// If the model has no such constraint, or the boxes and `epsilon` lack an entry for each variable.
pub fn ieo(
    classifier: &mut Classifier,
    constraint: u32,
    seed: &[Interval],
    region: &[Interval],
    epsilon: &[f64],
) -> Option<IntervalBox> {
    iea(classifier, &[constraint], seed, region, epsilon)
}

/// IEA: grows `seed` within `region`, while all of `constraints` are proved to hold on all of it.
///
/// Neighbours in the list that lie on one tape share one extension, one in each lane, so ascending order is
/// the fastest. The extensions are then intersected, as Alg. 2 does with one for each constraint.
/// `None` in the same cases as [`ieo`].
///
/// # Panics
/// As [`ieo`].
pub fn iea(
    classifier: &mut Classifier,
    constraints: &[u32],
    seed: &[Interval],
    region: &[Interval],
    epsilon: &[f64],
) -> Option<IntervalBox> {
    with_default_float_mode(|| {
        if seed.iter().zip(region).any(|(side, &wall)| side.is_empty() || !side.is_subset_of(wall)) {
            return None;
        }
        let mut intersection = IntervalBox::from(region);
        for (_, tape, constraints) in classifier.model().runs(constraints) {
            let extended = Extension { classifier, constraints, epsilon }.run(tape.axes(), seed, region)?;
            intersection.iter_mut().zip(extended).for_each(|(side, other)| *side = side.intersect(other));
        }
        Some(intersection)
    })
}

struct Extension<'e, 'a> {
    classifier: &'e mut Classifier<'a>,
    constraints: &'e [u32],
    epsilon: &'e [f64],
}

impl Extension<'_, '_> {
    fn run(&mut self, axes: &[usize], seed: &[Interval], region: &[Interval]) -> Option<Vec<Interval>> {
        // A variable that is absent from the constraint takes all of its range.
        let mut inner = region.to_vec();
        if self.certainly_satisfied(region) {
            return Some(inner);
        }
        axes.iter().for_each(|&axis| inner[axis] = seed[axis]);
        if !self.certainly_satisfied(&inner) {
            return None;
        }
        let (mut outer, mut trial) = (region.to_vec(), inner.clone());
        self.dichotomy(axes, &mut inner, &mut outer, &mut trial);

        // One face that meets the boundary stops them all, so each then goes on alone.
        for &axis in axes {
            for upward in [false, true] {
                let (side, wall) = (inner[axis], region[axis]);
                outer.copy_from_slice(&inner);
                outer[axis] = if upward {
                    Interval::new(side.lo(), wall.hi())
                } else {
                    Interval::new(wall.lo(), side.hi())
                };
                if outer[axis] == side || self.certainly_satisfied(&outer) {
                    inner[axis] = outer[axis];
                } else {
                    self.dichotomy(&[axis], &mut inner, &mut outer, &mut trial);
                }
            }
        }
        Some(inner)
    }

    /// Lines 3 to 21 of Alg. 1, whose two loops and recursion are one bisection between a box that is
    /// certainly satisfied and a larger one that is not.
    fn dichotomy(
        &mut self,
        axes: &[usize],
        inner: &mut [Interval],
        outer: &mut [Interval],
        trial: &mut [Interval],
    ) {
        trial.copy_from_slice(inner);
        loop {
            let mut can_move = false;
            for &axis in axes {
                let mut halfway = |gap: Interval| {
                    gap.split_point().inspect(|_| can_move |= gap.width() > self.epsilon[axis])
                };
                let (from, to) = (inner[axis], outer[axis]);
                let low = halfway(Interval::new(to.lo(), from.lo())).unwrap_or(from.lo());
                let high = halfway(Interval::new(from.hi(), to.hi())).unwrap_or(from.hi());
                trial[axis] = Interval::new(low, high);
            }
            if !can_move {
                return;
            }
            if self.certainly_satisfied(trial) {
                inner.copy_from_slice(trial); // Extension
            } else {
                outer.copy_from_slice(trial); // Reduction
            }
        }
    }

    fn certainly_satisfied(&mut self, region: &[Interval]) -> bool {
        let mut all = true;
        self.classifier.batches(region, self.constraints, |batch| {
            all &= batch.holds.count_ones() as usize == batch.constraints.len();
        });
        all
    }
}
