//! Shaves one axis after another, the most influential first, for as long as that pays.

use maxncsp_interval::Interval;
use maxncsp_operators::{Newton, Solutions, internal::Shaving};

use super::equations::{Contractor, gains};
use crate::core::{Context, Technique};

/// It stops at the first axis that takes less than this share off the sides, on average.
const LEAST_GAIN: f64 = 0.02;

pub(crate) struct Acid<'a> {
    shaving: Shaving<'a>,
    newton: Newton<'a>,
}

impl<'a> Technique<'a> for Acid<'a> {
    const NAME: &'static str = "acid";

    fn new(Context { model, .. }: Context<'a>) -> Option<Self> {
        Some(Self { shaving: Shaving::new(model), newton: Newton::new(model) })
    }
}

impl Contractor for Acid<'_> {
    fn contract(&mut self, needed: &[u32], sides: &mut [Interval], work: &mut u64) -> Solutions {
        let smear = self.newton.smear(needed, sides);
        let mut axes: Vec<usize> = (0..sides.len()).filter(|&axis| smear[axis] > 0.0).collect();
        axes.sort_by(|&a, &b| smear[b].total_cmp(&smear[a]));
        let mut solutions = Solutions::Unknown;
        for axis in axes {
            let before = sides.to_vec();
            if !self.shaving.shave(needed, sides, axis) {
                solutions = Solutions::None;
            }
            if solutions == Solutions::None
                || gains(&before, sides).sum::<f64>() < LEAST_GAIN * sides.len() as f64
            {
                break;
            }
        }
        *work += self.newton.take_work() + self.shaving.take_work();
        solutions
    }
}
