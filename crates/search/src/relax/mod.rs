//! Linear relaxations of the constraints, which the bounds rest on.
//!
//! On an *anchor* box, affine arithmetic turns each undecided constraint into a *slab*: a linear function
//! of the box's coordinates, an error, and the two bounds between which it must lie. A slab stays valid on
//! every part of the anchor, and testing it costs a dot product in `f32`, eight constraints at a time. So
//! the search linearises once and descends many levels, until the error is no longer small beside the box.

pub(crate) mod advice;
pub(crate) mod balls;
pub(crate) mod conflicts;
mod convex;
mod facet;
mod lifting;
mod linearise;
mod lu;
mod parts;
pub(crate) mod polyhedron;
pub(crate) mod residuals;
pub(crate) mod simplex;
pub(crate) mod spread;
pub(crate) mod whitening;
pub(crate) mod work;

pub(crate) use facet::{Facet, pave_facet};
pub(crate) use linearise::Lineariser;

/// Whether an interval holds a number, and only finite ones. An empty one counts as bounded.
fn is_finite(interval: maxncsp_interval::Interval) -> bool {
    interval.lo().is_finite() && interval.hi().is_finite()
}
