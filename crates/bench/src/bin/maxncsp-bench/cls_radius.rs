//! `maxncsp-bench cls-radius`

use std::io::Write;

use maxncsp_bench::Instance;
use maxncsp_search::{ClsParameters, Goal, Settings, Solver, solve};

use crate::markdown;

const RADII: [f64; 7] = [0.01, 0.025, 0.05, 0.1, 0.2, 0.4, 1.0];

#[derive(clap::Args)]
pub struct Args {
    /// The number of random instances of each standard size
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..))]
    instances: u32,
}

impl Args {
    /// Prints the share of instances on which one run of CLS reaches the optimum that `auto` finds.
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let mut rows = Vec::new();
        for (standard, _) in Instance::STANDARD {
            let mut hits = [0u32; RADII.len()];
            for seed in 0..u64::from(self.instances) {
                let model = standard.with_seed(seed).model();
                let optimum = solve(&model, &Settings::default().with_goal(Goal::OptimumOnly))?.lower();
                for (hits, radius) in hits.iter_mut().zip(RADII) {
                    // The instance's own seed would start the search at its first centre.
                    let settings = Settings::default()
                        .with_seed(!seed)
                        .with_cls(ClsParameters::default().with_radius(radius));
                    *hits += u32::from(
                        Solver::new(&model, &settings).cls()?.map(|found| found.score()) >= optimum,
                    );
                }
            }
            let shares =
                hits.map(|hits| format!("{:.0}%", 100.0 * f64::from(hits) / f64::from(self.instances)));
            rows.push([standard.name()].into_iter().chain(shares).collect());
        }
        let radii = RADII.map(|radius| radius.to_string());
        let header: Vec<&str> = ["Radius"].into_iter().chain(radii.iter().map(String::as_str)).collect();
        Ok(markdown::table(out, &header, rows)?)
    }
}
