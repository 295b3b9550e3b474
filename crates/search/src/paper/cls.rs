//! CLS (Alg. 5): a local search whose configurations are boxes.

use maxncsp_interval::{BATCH, Interval, IntervalBox};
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
    sample: Sample,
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

/// Configurations that are tested together.
#[derive(Clone, Debug, Default)]
struct Sample {
    /// For each, where its centre lies along each side of the box searched, from 0 to 1.
    places: Vec<f64>,
    regions: Vec<IntervalBox>,
    merits: Vec<Merit>,
}

/// The first of the configurations with the most merit, among those that it has seen.
struct Leader {
    place: Vec<f64>,
    merit: Option<Merit>,
}

impl Leader {
    fn consider(&mut self, sample: &Sample) {
        let dimension = self.place.len();
        for (index, &merit) in sample.merits.iter().enumerate() {
            if Some(merit) > self.merit {
                self.merit = Some(merit);
                self.place.copy_from_slice(&sample.places[index * dimension..][..dimension]);
            }
        }
    }
}

impl ChooseConfiguration for Cls {
    fn choose_configuration(&mut self, choice: &mut Choice) -> IntervalBox {
        let (searched, model) = (choice.current(), choice.classifier().model());
        // Nothing beats this, so reaching it ends the search with the answer that it would give anyway.
        let perfect = (searched.ps().partition_point(|&c| model.is_hard(c)), model.weigh(searched.ps()));
        let mut current = vec![0.5; searched.region().len()];
        let [mut best, mut best_neighbour] = [(); 2].map(|()| Leader { place: current.clone(), merit: None });
        // Lines 3 and 4.
        best.consider(self.sample(choice, &current, 0.5, 1));
        let (radius, neighbours) = (self.parameters.radius(), self.parameters.neighbours() as usize);
        // Line 6: diversification.
        'search: for _ in 0..self.parameters.tries() {
            current.fill_with(|| self.rng.random());
            // Line 8: intensification.
            for _ in 0..self.parameters.steps() {
                best_neighbour.merit = None;
                // Lines 9 and 10.
                for drawn in (0..neighbours).step_by(BATCH) {
                    if best.merit == Some(perfect) || choice.should_stop() {
                        break 'search;
                    }
                    let sample = self.sample(choice, &current, radius, BATCH.min(neighbours - drawn));
                    best_neighbour.consider(sample);
                    // Lines 11 and 12.
                    best.consider(sample);
                }
                current.copy_from_slice(&best_neighbour.place);
            }
        }
        let mut region = searched.region().clone();
        locate(&best.place, self.parameters.width(), searched.region(), &mut region);
        region
    }
}

impl Cls {
    /// A search whose random choices follow from `seed`.
    pub fn new(parameters: ClsParameters, seed: u64) -> Result<Self, SettingsError> {
        parameters.validate()?;
        Ok(Self { parameters, rng: ChaCha8Rng::seed_from_u64(seed), sample: Sample::default() })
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

    /// Draws `count` configurations within `radius` of `centre`. Their merits count only the constraints that
    /// are undecided on the box searched; the rest are alike for all.
    fn sample(&mut self, choice: &mut Choice, centre: &[f64], radius: f64, count: usize) -> &Sample {
        let (searched, model) = (choice.current(), choice.classifier().model());
        let Sample { places, regions, merits } = &mut self.sample;
        regions.retain(|region| region.len() == centre.len());
        regions.resize_with(count.max(regions.len()), || searched.region().clone());
        places.clear();
        for region in &mut regions[..count] {
            let start = places.len();
            places.extend(centre.iter().map(|centre| {
                let (low, high) = ((centre - radius).max(0.0), (centre + radius).min(1.0));
                low + (high - low) * self.rng.random::<f64>()
            }));
            locate(&places[start..], self.parameters.width(), searched.region(), region);
        }
        merits.clear();
        merits.resize(count, (0, 0));
        choice.classifier().holding_on_each(&regions[..count], searched.ps(), |index, constraint| {
            merits[index].0 += usize::from(model.is_hard(constraint));
            merits[index].1 += model.weight(constraint);
        });
        &self.sample
    }
}

/// Makes `region` the configuration at `place`, whose sides are `width` of those of `within`.
fn locate(place: &[f64], width: f64, within: &[Interval], region: &mut [Interval]) {
    for ((side, &wall), share) in region.iter_mut().zip(within).zip(place) {
        let start = share * (1.0 - width);
        *side = Interval::point(along(wall, start));
        if width > 0.0 {
            *side = side.hull(Interval::point(along(wall, start + width)));
        }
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
