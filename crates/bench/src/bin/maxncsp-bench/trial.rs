//! The options of every subcommand that times seeded problems.

use std::time::Duration;

use crate::measure::seconds;

#[derive(clap::Args)]
pub struct Trial {
    /// Draws the problems
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Stop each search after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "60")]
    pub cap: Duration,
}
