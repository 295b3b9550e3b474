//! Assembles the `auto` search from its techniques.

use crate::{
    bound::{Clique, EquationContractors, Hc4, Lifting, LinearConflicts, Pairs},
    branch::{SlabSmear, Smear},
    core::{Set, techniques},
    pave::{Confirming, InnerBox, Isolating, Locating, Ranges, Refining, RootBound, Shaving, Trimming},
    primal::{Annealing, GaussNewton, Midpoint, Ransac, Roots, Simplest, Vertices},
    strategy::{
        Alternatives, Cases, CentralPoint, Centring, Components, DroppingTies, FiniteBox, HittingSets,
        Homogenisation, LinearRanges, Logarithms, Plan, RootConflicts, Steps, StuckPoints, Whitening,
    },
    tree::{Explorer, Techniques},
};

pub(crate) struct Auto;

impl<'a> Techniques<'a> for Auto {
    type CheapBounds = techniques![Clique<'a>, Pairs<'a>];
    type CostlyBounds = techniques![Lifting<'a>, LinearConflicts];
    type Contractors = (techniques![Hc4<'a>], EquationContractors<'a>);
    type SlabBranching = techniques![SlabSmear];
    type Branching = techniques![Smear];
    type Probes = techniques![Midpoint, Simplest, Roots<'a>];
    type LastProbes = techniques![Vertices, Roots<'a, true>];
    type Heuristics = techniques![Ransac<'a>, Annealing<'a>, GaussNewton, Roots<'a>];
}

type Strategies<'a> = techniques![
    HittingSets<'a>,
    Components,
    Cases<'a>,
    Logarithms,
    Centring,
    Homogenisation<'a>,
    Whitening,
    RootConflicts,
    DroppingTies,
    StuckPoints,
    FiniteBox,
    CentralPoint
];
type Openings<'a> = techniques![LinearRanges, RootBound, Isolating];
type Refinements<'a> = techniques![Ranges, Shaving, Locating, Shaving, Refining, Shaving, Trimming];
type Completions<'a> = techniques![InnerBox, Alternatives, Confirming];

pub(crate) const PLAN: Plan = Plan::new(&Steps {
    strategies: |context| Box::new(Strategies::new(context)),
    openings: |context| Box::new(Openings::new(context)),
    refinements: |context| Box::new(Refinements::new(context)),
    completions: |context| Box::new(Completions::new(context)),
});

/// The names of the techniques of [`Algorithm::Auto`](crate::Algorithm::Auto), in alphabetical order.
/// Later releases may add some, and go on accepting those that they drop.
#[must_use]
pub fn techniques() -> Vec<&'static str> {
    let mut names = Vec::new();
    <((Explorer<Auto>, Strategies), (Openings, (Refinements, Completions)))>::list(&mut names);
    names.sort_unstable();
    names.dedup();
    names
}
