//! Linear enclosures of constraints, and the bounds that follow from them.
//!
//! On an *anchor* box, affine arithmetic turns each undecided constraint into a *slab*: a linear function
//! of the box's coordinates, an error, and the two bounds between which it must lie. A slab stays valid on
//! every part of the anchor, and testing it costs a dot product in `f32`, eight constraints at a time. So
//! the search linearises once and descends many levels, until the error is no longer small beside the box.

mod advice;
mod bounds;
mod facet;
mod lanes;
mod linearise;
mod mask;
mod node;
mod sweep;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use bounds::Tightener;
pub(crate) use facet::{Facet, pave_facet};
pub(crate) use lanes::Processor;
pub(crate) use linearise::Lineariser;
pub(crate) use mask::{Mask, bits};
pub(crate) use node::Node;
pub(crate) use table::Table;

/// With more variables than this, slabs are too dense to pay.
pub(crate) const MOST_AXES: usize = 24;
