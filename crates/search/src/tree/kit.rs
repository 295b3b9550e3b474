//! The places in the descent at which techniques run, and one thread's instances of them.

use crate::{
    bound::{NaturalExtension, Slabs},
    core::{Bound, Branch, Context, Heuristic, Primal, Set},
};

/// A choice of techniques for each place.
pub(crate) trait Techniques<'a> {
    /// After every test of a box, on intervals or on slabs.
    type CheapBounds: Bound + Set<'a> + Send;
    /// Once for a box that is about to be split. They may shrink it.
    type CostlyBounds: Bound + Set<'a> + Send;
    /// Once for a box on which slabs do not pay, with a table of just its open rows.
    type Contractors: Bound + Set<'a> + Send;
    /// Where the slabs are sharp.
    type SlabBranching: Branch + Set<'a> + Send;
    /// Elsewhere, with a table of just the open rows.
    type Branching: Branch + Set<'a> + Send;
    /// On every box of a proof.
    type Probes: Primal + Set<'a> + Send;
    /// On a box of a proof that cannot be split.
    type LastProbes: Primal + Set<'a> + Send;
    /// Beside the rounds of a proof, from starts that it deals out.
    type Heuristics: Heuristic + Set<'a> + Send;
}

pub(super) struct Kit<'a, T: Techniques<'a>> {
    pub intervals: NaturalExtension,
    pub slabs: Slabs<'a>,
    pub cheap: T::CheapBounds,
    pub costly: T::CostlyBounds,
    pub contractors: T::Contractors,
    pub slab_branching: T::SlabBranching,
    pub branching: T::Branching,
    pub probes: T::Probes,
    pub last_probes: T::LastProbes,
    pub heuristics: T::Heuristics,
}

impl<'a, T: Techniques<'a>> Set<'a> for Kit<'a, T> {
    fn new(context: Context<'a>) -> Self {
        Self {
            intervals: NaturalExtension::default(),
            slabs: Set::new(context),
            cheap: Set::new(context),
            costly: Set::new(context),
            contractors: Set::new(context),
            slab_branching: Set::new(context),
            branching: Set::new(context),
            probes: Set::new(context),
            last_probes: Set::new(context),
            heuristics: Set::new(context),
        }
    }

    fn list(names: &mut Vec<&'static str>) {
        <((Slabs, T::CheapBounds), (T::CostlyBounds, T::Contractors))>::list(names);
        <((T::SlabBranching, T::Branching), (T::Probes, (T::LastProbes, T::Heuristics)))>::list(names);
    }
}
