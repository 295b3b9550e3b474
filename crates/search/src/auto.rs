//! Assembles the `auto` search from its techniques.

use crate::{
    bound::{Clique, Hc4, LinearConflicts},
    branch::{SlabSmear, Smear},
    core::{Set, techniques},
    pave::{InnerBox, Locating, Ranges, Refining, Shaving, Trimming},
    primal::{Annealing, GaussNewton, Midpoint, Ransac, Simplest, Vertices},
    strategy::{
        Alternatives, CentralPoint, Centring, Components, DroppingTies, FiniteBox, Homogenisation,
        Logarithms, Plan, RootConflicts, Steps, Whitening,
    },
    tree::{Explorer, Techniques},
};

pub(crate) struct Auto;

impl<'a> Techniques<'a> for Auto {
    type CheapBounds = techniques![Clique<'a>];
    type CostlyBounds = techniques![LinearConflicts];
    type Contractors = techniques![Hc4<'a>];
    type SlabBranching = techniques![SlabSmear];
    type Branching = techniques![Smear];
    type Probes = techniques![Midpoint, Simplest];
    type LastProbes = techniques![Vertices];
    type Heuristics = techniques![Ransac<'a>, Annealing<'a>, GaussNewton];
}

type Strategies<'a> = techniques![
    Components,
    Logarithms,
    Centring,
    Whitening,
    RootConflicts,
    DroppingTies,
    Homogenisation,
    FiniteBox,
    CentralPoint
];
type Refinements<'a> = techniques![Ranges, Shaving, Locating, Shaving, Refining, Shaving, Trimming];
type Completions<'a> = techniques![InnerBox, Alternatives];

pub(crate) const PLAN: Plan = Plan::new(&Steps {
    strategies: |context| Box::new(Strategies::new(context)),
    refinements: |context| Box::new(Refinements::new(context)),
    completions: |context| Box::new(Completions::new(context)),
});

/// The names of the techniques of [`Algorithm::Auto`](crate::Algorithm::Auto), in alphabetical order.
/// Later releases may add some, and go on accepting those that they drop.
#[must_use]
pub fn techniques() -> Vec<&'static str> {
    let mut names = Vec::new();
    <((Explorer<Auto>, Strategies), (Refinements, Completions))>::list(&mut names);
    names.sort_unstable();
    names.dedup();
    names
}
