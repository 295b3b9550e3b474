//! Interval Newton as a contractor. Near a simple root it converges quadratically, and proves that there is no other.

use maxncsp_interval::Interval;
use maxncsp_operators::{Newton, Solutions};

use super::equations::Contractor;
use crate::core::{Context, Technique};

pub(crate) struct HansenSengupta<'a>(Newton<'a>);

impl<'a> Technique<'a> for HansenSengupta<'a> {
    const NAME: &'static str = "newton";

    fn new(context: Context<'a>) -> Option<Self> {
        Some(Self(Newton::new(context.model)))
    }
}

impl Contractor for HansenSengupta<'_> {
    fn contract(&mut self, needed: &[u32], sides: &mut [Interval], work: &mut u64) -> Solutions {
        let solutions = self.0.contract(needed, sides);
        *work += self.0.take_work();
        solutions
    }
}
