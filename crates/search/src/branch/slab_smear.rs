//! The smear rule on slabs: halves the axis with most effect on the open rows, as the slab bound rated them.

use crate::core::{Branch, Context, MOST_AXES, Node, Place, Scope, Split, Technique};

pub(crate) struct SlabSmear;

impl Technique<'_> for SlabSmear {
    const NAME: &'static str = "slab-smear";

    fn new(context: Context) -> Option<Self> {
        (context.model.domain().len() <= MOST_AXES).then_some(Self)
    }
}

impl Branch for SlabSmear {
    #[inline]
    fn choose(&mut self, node: &Node, _: Place, narrowest: f64, _: &mut Scope) -> Option<Split> {
        node.advice.peel.map(|(axis, at)| Split { axis, at }).or_else(|| strongest_split(node, narrowest))
    }
}

#[inline]
pub(crate) fn strongest_split(node: &Node, narrowest: f64) -> Option<Split> {
    let (mut best, mut most) = (None, 0.0);
    for (axis, (&effect, side)) in node.advice.effects.iter().zip(&node.sides).enumerate() {
        if effect > most && side.hi() - side.lo() > narrowest {
            (best, most) = (Some(axis), effect);
        }
    }
    let (axis, side) = (best?, node.sides[best?]);
    let at = 0.5 * side.lo() + 0.5 * side.hi();
    (side.lo() < at && at < side.hi()).then_some(Split { axis, at })
}
