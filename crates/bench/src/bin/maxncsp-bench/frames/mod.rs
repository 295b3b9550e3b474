//! `maxncsp-bench frames`

mod families;
mod minimal;

use std::{io::Write, time::Duration};

use anyhow::ensure;
use clap::ValueEnum;
use maxncsp_search::{Goal, Settings};

use self::families::SIDE;
pub use self::families::{Family, Frame};
use crate::{
    markdown::{self, figure},
    measure::{Clock, measure, median, seconds},
    ransac::best_of_samples,
    timing::{UNKNOWN, size},
};

pub const PLAIN: Frame = Frame { shift: 0.0, scale: 1.0, widening: 1.0, is_squared: false };
const OTHERS: [(&str, Frame); 4] = [
    ("Shifted", Frame { shift: 1000.0 * SIDE, ..PLAIN }),
    ("Scaled", Frame { scale: 1.0 / 1024.0, ..PLAIN }),
    ("Squared", Frame { is_squared: true, ..PLAIN }),
    ("Wide bounds", Frame { widening: 1000.0, ..PLAIN }),
];
const RANSAC_RUNS: u64 = 20;

#[derive(clap::Args)]
pub struct Args {
    /// The fits [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    families: Vec<Family>,
    /// The number of matches
    #[arg(long, value_name = "N", value_parser = size, default_value_t = 300)]
    points: usize,
    /// Draws the matches
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stop a search after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "20")]
    cap: Duration,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let families = if self.families.is_empty() { Family::value_variants() } else { &self.families };
        let rows = families.iter().map(|&family| self.row(family)).collect::<Result<Vec<_>, _>>()?;
        let first = ["Fit", "Variables", "Outliers", "Optimum", "RANSAC", "Found (s)", "Proved (s)"];
        Ok(markdown::table(out, &[&first[..], &OTHERS.map(|(name, _)| name)].concat(), rows)?)
    }

    fn row(&self, family: Family) -> anyhow::Result<Vec<String>> {
        let name = family.to_possible_value().map_or_else(String::new, |value| value.get_name().to_owned());
        let (matches, settings) =
            (family.matches(self.points, self.seed), Settings::default().with_goal(Goal::OptimumOnly));
        let prove = |frame| {
            anyhow::Ok(measure(&family.model(&matches, frame)?, &settings, Clock::Processor, self.cap)?.ok())
        };
        let ransac = |run| {
            let score = |sample: &[_]| minimal::score(family, sample, &matches);
            best_of_samples(&matches, minimal::sample_size(family), self.seed.wrapping_add(run), score) as f64
        };
        let (plain, ransac) = (prove(PLAIN)?, median((1..=RANSAC_RUNS).map(ransac).collect()));
        let variables = family.model(&matches, PLAIN)?.variables().len();
        let mut row = vec![name.clone(), variables.to_string(), format!("{}%", family.shape().1)];
        let Some(plain) = plain else {
            return Ok(row.into_iter().chain([UNKNOWN; 8].map(Into::into)).collect());
        };
        row.extend([
            plain.lower.to_string(),
            ransac.to_string(),
            figure(plain.seconds_to_best),
            figure(plain.seconds),
        ]);
        for (frame_name, frame) in OTHERS {
            let other = prove(frame)?;
            let agrees =
                other.as_ref().is_none_or(|other| other.lower <= plain.upper && plain.lower <= other.upper);
            ensure!(agrees, "{name}: the optimum differs under \"{frame_name}\"");
            let ratio = other
                .filter(|other| other.lower == other.upper)
                .map(|other| figure(other.seconds / plain.seconds));
            row.push(ratio.unwrap_or_else(|| UNKNOWN.into()));
        }
        Ok(row)
    }
}
