//! `maxncsp-bench seeds`

use std::io::Write;

use maxncsp_bench::Instance;
use maxncsp_model::Score;
use maxncsp_search::{Algorithm, Goal, Settings, solve};

use crate::markdown;

#[derive(clap::Args)]
pub struct Args {}

impl Args {
    /// Takes the first seed at which every algorithm proves the paper's optimum at the table's coarsest ε.
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let settings = Settings::default().with_goal(Goal::OptimumOnly).with_epsilon(0.1);
        let mut rows = Vec::new();
        for (instance, optimum) in Instance::STANDARD {
            let proves = |seed: u64, algorithm| {
                let solution =
                    solve(&instance.with_seed(seed).model(), &settings.clone().with_algorithm(algorithm));
                solution.is_ok_and(|found| [found.lower(), found.upper()] == [Some(Score::from(optimum)); 2])
            };
            let seed =
                (0..100_000).find(|&seed| Algorithm::ALL.iter().all(|&algorithm| proves(seed, algorithm)));
            let seed = seed.map_or("none".into(), |seed| seed.to_string());
            rows.push(vec![instance.name(), optimum.to_string(), seed, instance.seed().to_string()]);
        }
        Ok(markdown::table(out, &["Problem", "Optimum", "First seed", "Seed in use"], rows)?)
    }
}
