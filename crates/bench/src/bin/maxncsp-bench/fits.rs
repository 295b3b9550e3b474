//! `maxncsp-bench fits`

use std::{io::Write, time::Instant};

use anyhow::ensure;
use maxncsp_search::{Goal, Settings};

use crate::{
    markdown::{self, figure},
    measure::median,
    ransac::ransac,
    shapes::{Circle, Plane, Shape, Sine},
    timing::{Timing, UNKNOWN, all_threads, size},
    trial::Trial,
};

#[derive(clap::Args)]
pub struct Args {
    /// The number of points for the circle and for the sine wave
    #[arg(long, value_name = "N", value_parser = size, default_value_t = 1000)]
    points: usize,
    /// The number of points in the scan of a room
    #[arg(long, value_name = "N", value_parser = size, default_value_t = 3600)]
    scan_points: usize,
    /// How often RANSAC runs on each problem, each time with another seed
    #[arg(long, value_name = "N", value_parser = size, default_value_t = 50)]
    runs: usize,
    #[command(flatten)]
    trial: Trial,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let rows = [
            self.row::<Circle>(self.points)?,
            self.row::<Sine>(self.points)?,
            self.row::<Plane>(self.scan_points)?,
        ];
        let all = all_threads();
        let solver = ["Fit", "Points", "Proved optimum", &all, "One thread (s)", "Gain"];
        let ransac = ["RANSAC, median (s)", "Its median score", "Its best score", "It misses the optimum"];
        Ok(markdown::table(out, &[&solver[..], &ransac].concat(), rows)?)
    }

    fn row<S: Shape>(&self, count: usize) -> anyhow::Result<Vec<String>> {
        let points = S::points(count, self.trial.seed);
        let settings = Settings::default().with_goal(Goal::OptimumOnly);
        let [all, one] = Timing::pair(&S::model(&points)?, &settings, self.trial.cap)?;

        let timed = |run: u64| {
            let start = Instant::now();
            // The seeds differ from the one that drew the points.
            let score = ransac::<S>(&points, self.trial.seed.wrapping_add(run));
            (score as f64, start.elapsed().as_secs_f64())
        };
        let (scores, times): (Vec<f64>, Vec<f64>) = (1..=self.runs as u64).map(timed).unzip();
        let best = scores.iter().copied().fold(0.0, f64::max);
        let mut misses = UNKNOWN.to_owned();
        if let Some(found) = all.finished() {
            ensure!(best <= found.upper.to_f64(), "{}: RANSAC fits {best}, over {}", S::NAME, found.upper);
            let missed = scores.iter().filter(|&&score| score < found.lower.to_f64()).count();
            misses = format!("{missed} of {}", self.runs);
        }
        Ok(vec![
            S::NAME.into(),
            count.to_string(),
            all.optimum_cell(),
            all.seconds_cell(),
            one.seconds_cell(),
            one.ratio_cell(&all),
            figure(median(times)),
            median(scores).to_string(),
            best.to_string(),
            misses,
        ])
    }
}
