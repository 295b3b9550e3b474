//! `maxncsp generate`

use std::process::ExitCode;

use maxncsp_bench::Instance;

use crate::terminal;

#[derive(clap::Args)]
pub struct Args {
    /// circle5, circle25, circle100, sphere10 or sphere100; or circle or sphere with any other count
    family: Instance,
    /// The number of discs or balls, instead of the one in the name
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    count: Option<usize>,
    /// Draw other centres and radii [default: for the five above, the seed with the paper's optimum; else 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    seed: Option<u64>,
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let sized = self.count.map_or(Ok(self.family), |count| Instance::new(self.family.family(), count))?;
        let instance = self.seed.into_iter().fold(sized, Instance::with_seed);
        terminal::print(|out| write!(out, "{instance}"))?;
        Ok(ExitCode::SUCCESS)
    }
}
