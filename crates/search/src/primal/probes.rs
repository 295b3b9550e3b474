//! Single points of a box that are worth a try.

use crate::core::{Node, Place, Primal, Scope, always_applies, points};

/// With this few rows open, a point is cheap enough to try on every new box.
const FEW_ROWS: usize = 96;
/// A long proof has heuristics that do better, so it probes once in so many levels.
const LEVELS_BETWEEN: u32 = 8;
/// The vertices differ on so many axes, and the others follow those.
const VARIED_AXES: usize = 4;

pub(crate) struct Midpoint;
/// The point with the fewest bits, where exact equalities and touching regions tend to hold.
pub(crate) struct Simplest;
/// For a box with no float inside, these are all its points.
pub(crate) struct Vertices;

always_applies!(Midpoint "midpoint", Simplest "simplest-point", Vertices "vertices");

impl Primal for Midpoint {
    #[inline]
    fn is_due(&self, node: &Node, place: Place, scope: &Scope) -> bool {
        node.advice.at_centre > scope.bracket.best
            || node.open_count == 0
            || Simplest.is_due(node, place, scope)
    }

    fn propose(&mut self, node: &Node, place: Place, scope: &mut Scope) {
        scope.try_point(node, place, node.sides.iter().copied().map(points::centre));
    }
}

impl Primal for Simplest {
    #[inline]
    fn is_due(&self, node: &Node, place: Place, scope: &Scope) -> bool {
        place.is_new
            && node.open_count <= FEW_ROWS
            && (scope.allowance == 0 || place.depth.is_multiple_of(LEVELS_BETWEEN))
    }

    fn propose(&mut self, node: &Node, place: Place, scope: &mut Scope) {
        scope.try_point(node, place, node.sides.iter().copied().map(points::simplest));
    }
}

impl Primal for Vertices {
    fn is_due(&self, _: &Node, _: Place, _: &Scope) -> bool {
        true
    }

    fn propose(&mut self, node: &Node, place: Place, scope: &mut Scope) {
        for vertex in 0..1u32 << node.sides.len().min(VARIED_AXES) {
            let end = |(axis, &side)| points::end(side, vertex >> (axis % VARIED_AXES) & 1 == 1);
            if Some(node.upper) > scope.bracket.best {
                scope.try_point(node, place, node.sides.iter().enumerate().map(end));
            }
        }
    }
}
