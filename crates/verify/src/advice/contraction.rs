//! When to shrink a box by the rules that it requires.

use maxncsp_interval::Interval;

use crate::trusted::case::{Case, Split, Workspace};
use crate::trusted::rules::Rules;

/// Whether a side lost a part of its width that makes another pass worth while.
fn is_much_less(now: Interval, before: Interval, share: f64) -> bool {
    let finite_ends = |side: Interval| u8::from(side.lo().is_finite()) + u8::from(side.hi().is_finite());
    now.hi() - now.lo() < share * (before.hi() - before.lo()) || finite_ends(now) > finite_ends(before)
}

pub(super) fn has_shrunk(now: &[Interval], before: &[Interval], share: f64) -> bool {
    now.iter().zip(before).any(|(&now, &before)| is_much_less(now, before, share))
}

/// Cuts by the required slab that takes most off a side, a few times. True if there was one.
pub(super) fn by_slabs(case: &mut Case, space: &mut Workspace) -> bool {
    const PASSES: usize = 4;
    for pass in 0..PASSES {
        let (slabs, reach) = (case.slabs(), case.reach());
        // The share of a side that is left, and how to cut.
        let mut best = (0.8, None);
        for (position, open) in case.open().iter().enumerate().filter(|(_, open)| case.requires(open)) {
            for (which, slab) in slabs.of(open).iter().enumerate() {
                let (middle, radius) = reach.of(slabs.terms(slab));
                let spans =
                    slabs.terms(slab).iter().map(|&(axis, part)| 2.0 * part.abs() * reach.axes[axis].1);
                let widest = spans.fold(0.0, f64::max);
                let below = slab.high - slab.offset.lo() - (middle - radius);
                let above = middle + radius + slab.offset.hi() - slab.low;
                for (room, sign) in [(below, 1.0), (above, -1.0)] {
                    if room < best.0 * widest {
                        best = (room / widest, Some((position, which, sign)));
                    }
                }
                space.spend(3);
            }
        }
        let Some(part) = best.1.filter(|_| !case.is_closed()) else { return pass > 0 };
        case.combine(&[part], space);
    }
    true
}

/// Narrows by each required rule, and again by those whose variables shrank. With an `axis`, only that has.
pub(super) fn propagate(rules: &Rules, case: &mut Case, axis: Option<usize>, space: &mut Workspace) {
    const PASSES: usize = 30;
    // For each axis, the step at which it last shrank, and its side then; for each rule, its last step.
    let mut shrank: Vec<_> = (0..case.sides().len())
        .map(|own| (usize::from(axis.is_none_or(|axis| axis == own)), case.sides()[own]))
        .collect();
    let (mut narrowed, mut step) = (vec![0; case.open().len()], 1);
    for pass in 0..PASSES {
        let (before, count) = (step, narrowed.len());
        // Going back and forth carries a change along a chain in either direction.
        for position in (0..count).map(|index| if pass % 2 == 0 { index } else { count - 1 - index }) {
            let open = case.open()[position];
            let axes = rules.axes(open.rule as usize);
            if case.requires(&open) && axes.iter().any(|&axis| shrank[axis].0 > narrowed[position]) {
                case.narrow(position, space);
                if case.is_closed() {
                    return;
                }
                (narrowed[position], step) = (step, step + 1);
                for &axis in axes {
                    if is_much_less(case.sides()[axis], shrank[axis].1, 0.9) {
                        shrank[axis] = (step, case.sides()[axis]);
                    }
                }
            }
        }
        space.spend(count);
        if step == before {
            return;
        }
    }
}

/// Constructive disjunction: propagates on slices of each side in turn, and keeps the hull of what is left.
pub(super) fn by_slices(rules: &Rules, case: &mut Case, space: &mut Workspace) {
    const SLICES: u8 = 4;
    for axis in 0..case.sides().len() {
        let side = case.sides()[axis];
        if case.is_closed() || rules.is_stopped() {
            return;
        }
        if side.is_bounded() && !side.is_point() {
            let cuts = (1..SLICES)
                .map(|index| side.lo() + side.width() * f64::from(index) / f64::from(SLICES))
                .collect();
            case.shrink_by_parts(&Split::Axis(axis, cuts), |slice| {
                propagate(rules, slice, Some(axis), space)
            });
        }
    }
}
