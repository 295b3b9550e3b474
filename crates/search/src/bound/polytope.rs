//! Contracts a box to the hull of a linear relaxation, in turns with HC4, until it all but stops shrinking.

use maxncsp_interval::Interval;
use maxncsp_operators::{
    Solutions,
    internal::{LinearRelaxation, Shaving},
};

use super::equations::{Contractor, gains};
use crate::core::{Context, Technique};

/// Some side must lose this share of its width for another turn, and this for propagation to be worth a try.
const LEAST_GAIN: f64 = 0.2;
const WORTH_PROPAGATING: f64 = 0.05;
/// At a double root every turn gains, for ever.
const MOST_TURNS: usize = 20;

pub(crate) struct PolytopeHull<'a> {
    relaxation: LinearRelaxation<'a>,
    propagation: Shaving<'a>,
}

impl<'a> Technique<'a> for PolytopeHull<'a> {
    const NAME: &'static str = "polytope-hull";

    fn new(Context { model, .. }: Context<'a>) -> Option<Self> {
        Some(Self { relaxation: LinearRelaxation::new(model), propagation: Shaving::new(model) })
    }
}

impl PolytopeHull<'_> {
    fn take_turns(&mut self, needed: &[u32], sides: &mut [Interval]) -> Solutions {
        for _ in 0..MOST_TURNS {
            let before = sides.to_vec();
            let has_gained = |sides: &[Interval], least: f64| gains(&before, sides).any(|gain| gain > least);
            if !self.relaxation.contract(needed, sides)
                || (has_gained(sides, WORTH_PROPAGATING) && !self.propagation.propagate(needed, sides))
            {
                return Solutions::None;
            }
            if !has_gained(sides, LEAST_GAIN) {
                break;
            }
        }
        Solutions::Unknown
    }
}

impl Contractor for PolytopeHull<'_> {
    fn contract(&mut self, needed: &[u32], sides: &mut [Interval], work: &mut u64) -> Solutions {
        let solutions = self.take_turns(needed, sides);
        *work += self.relaxation.take_work() + self.propagation.take_work();
        solutions
    }
}
