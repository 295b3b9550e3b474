//! Shows how the optimum of Circle25 varies with the seed.

use maxncsp_bench::{Family, Instance};
use maxncsp_search::{Goal, Settings, solve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let settings = Settings::default().with_goal(Goal::OptimumOnly);
    for seed in 0..10 {
        let solution = solve(&Instance::new(Family::Circle, 25)?.with_seed(seed).model(), &settings)?;
        println!(
            "seed {seed}: {} discs overlap ({})",
            solution.lower().unwrap_or_default(),
            solution.status().name()
        );
    }
    Ok(())
}
