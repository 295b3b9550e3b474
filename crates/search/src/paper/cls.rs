//! CLS (Alg. 5): a local search whose configurations are boxes.

use maxncsp_interval::{Interval, IntervalBox, Verdict};
use maxncsp_model::{Compiled, Score};
use maxncsp_operators::{Classifier, CpnBox};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::choose::{Choice, ChooseConfiguration};
use crate::{ClsParameters, SettingsError, monitor::Limits};

/// The continuous local search, as the choice of IAMaxNCSP-CLS. [`Solver::cls`](crate::Solver::cls) runs
/// it on its own.
#[derive(Clone, Debug)]
pub struct Cls {
    parameters: ClsParameters,
    rng: ChaCha8Rng,
}

/// A box on all of which the hard constraints and some soft ones are proved to hold.
#[derive(Clone, Debug, PartialEq)]
pub struct Configuration {
    region: IntervalBox,
    subset: Vec<usize>,
    score: Score,
}

impl Configuration {
    /// The box; one point, unless [`ClsParameters::with_width`] asks for more.
    #[must_use]
    pub fn region(&self) -> &IntervalBox {
        &self.region
    }

    /// The soft constraints that hold, ascending, numbered as in the model.
    #[must_use]
    pub fn subset(&self) -> &[usize] {
        &self.subset
    }

    /// Their weight, which is a lower bound on the optimum.
    #[must_use]
    pub fn score(&self) -> Score {
        self.score
    }
}

/// The hard constraints certainly satisfied, then the weight of the soft ones. More is better.
type Merit = (usize, u128);

/// A configuration, by where its centre lies along each side of the box searched, from 0 to 1.
#[derive(Clone)]
struct Candidate {
    place: Vec<f64>,
    merit: Merit,
}

impl ChooseConfiguration for Cls {
    fn choose_configuration(&mut self, choice: &mut Choice) -> IntervalBox {
        let (searched, model) = (choice.current(), choice.classifier().model());
        // Nothing beats this, so reaching it ends the search with the answer that it would give anyway.
        let perfect = (searched.ps().partition_point(|&c| model.is_hard(c)), model.weigh(searched.ps()));
        let mut region = searched.region().clone();
        // Lines 3 and 4.
        let place: Vec<f64> = region.iter().map(|_| self.rng.random()).collect();
        let mut best = Candidate { merit: self.merit(choice, &place, &mut region), place };
        let (mut current, mut neighbour, mut best_neighbour) = (best.clone(), best.clone(), best.clone());
        // Line 6: diversification.
        'search: for _ in 0..self.parameters.tries() {
            current.place.fill_with(|| self.rng.random());
            // Line 8: intensification.
            for _ in 0..self.parameters.steps() {
                // Lines 9 and 10.
                for drawn in 0..self.parameters.neighbours() {
                    self.draw_near(&current.place, &mut neighbour.place);
                    neighbour.merit = self.merit(choice, &neighbour.place, &mut region);
                    // Lines 11 and 12.
                    if neighbour.merit > best.merit {
                        best.clone_from(&neighbour);
                    }
                    if best.merit == perfect || choice.should_stop() {
                        break 'search;
                    }
                    if drawn == 0 || neighbour.merit > best_neighbour.merit {
                        std::mem::swap(&mut neighbour, &mut best_neighbour);
                    }
                }
                std::mem::swap(&mut current, &mut best_neighbour);
            }
        }
        self.locate(&best.place, searched.region(), &mut region);
        region
    }
}

impl Cls {
    /// A search whose random choices follow from `seed`.
    pub fn new(parameters: ClsParameters, seed: u64) -> Result<Self, SettingsError> {
        parameters.validate()?;
        Ok(Self { parameters, rng: ChaCha8Rng::seed_from_u64(seed) })
    }

    /// The best configuration found in the whole domain, if it satisfies the hard constraints.
    pub(crate) fn search_domain(&mut self, model: &Compiled, limits: &Limits) -> Option<Configuration> {
        let mut classifier = Classifier::new(model);
        let domain = CpnBox::new(&mut classifier, model.domain().clone());
        let region = self.choose_configuration(&mut Choice::new(&mut classifier, &domain, limits));
        let found = domain.part(&mut classifier, region);
        let score = model.score(found.lower()?);
        let mut subset: Vec<usize> =
            found.cs().into_iter().filter_map(|held| model.soft_index(held)).collect();
        subset.sort_unstable();
        Some(Configuration { region: found.region().clone(), subset, score })
    }

    fn draw_near(&mut self, centre: &[f64], place: &mut [f64]) {
        let radius = self.parameters.radius();
        for (drawn, centre) in place.iter_mut().zip(centre) {
            let (low, high) = ((centre - radius).max(0.0), (centre + radius).min(1.0));
            *drawn = low + (high - low) * self.rng.random::<f64>();
        }
    }

    fn locate(&self, place: &[f64], within: &[Interval], region: &mut [Interval]) {
        let width = self.parameters.width();
        for ((side, &wall), share) in region.iter_mut().zip(within).zip(place) {
            let start = share * (1.0 - width);
            *side = Interval::point(along(wall, start)).hull(Interval::point(along(wall, start + width)));
        }
    }

    /// Counts only the constraints that are undecided on the box searched; the rest are alike for all.
    fn merit(&self, choice: &mut Choice, place: &[f64], region: &mut [Interval]) -> Merit {
        let (searched, model) = (choice.current(), choice.classifier().model());
        self.locate(place, searched.region(), region);
        let (mut hard, mut weight) = (0, 0);
        choice.classifier().classify(region, searched.ps(), |constraint, verdict| {
            if verdict == Verdict::HoldsEverywhere {
                hard += usize::from(model.is_hard(constraint));
                weight += model.weight(constraint);
            }
        });
        (hard, weight)
    }
}

/// The float that lies `share` of the way along `side`. Towards an infinite end, it runs off ever faster.
fn along(side: Interval, share: f64) -> f64 {
    let far = |share: f64| (share / (1.0 - share)).powi(2);
    let (lo, hi) = (side.lo(), side.hi());
    let x = match (lo.is_finite(), hi.is_finite()) {
        (true, true) => lo * (1.0 - share) + hi * share,
        (true, false) => lo + lo.abs().max(1.0) * far(share),
        (false, true) => hi - hi.abs().max(1.0) * far(1.0 - share),
        (false, false) => far(share) - far(1.0 - share),
    };
    x.clamp(lo.max(f64::MIN), hi.min(f64::MAX))
}
