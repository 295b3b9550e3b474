//! `maxncsp explain`

use std::{process::ExitCode, time::Instant};

use maxncsp::{Explainer, Settings};

use crate::{interrupt::Interrupt, limits::Limits, source::Source, terminal};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Args {
    /// Print the explanation as JSON
    #[arg(long)]
    json: bool,
    /// List at most N conflicts and N sets to give up
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..=1000))]
    most: u16,
    /// Work F times as long before leaving a question undecided
    #[arg(long, value_name = "F", default_value_t = 1.0, value_parser = factor)]
    effort: f64,
    /// Seed the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    limits: Limits,
}

fn factor(text: &str) -> Result<f64, &'static str> {
    text.trim().parse().ok().filter(|&factor| factor > 0.0).ok_or("write a number above 0, such as 10")
}

impl Args {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (start, interrupt) = (Instant::now(), Interrupt::watch());
        let loaded = self.source.load()?;
        let settings = self.limits.apply(Settings::default().with_seed(self.seed), start);
        let explainer = Explainer::new(loaded.model(), &settings).with_cancel(interrupt.cancel());
        let explanation = explainer.with_most(self.most.into()).with_effort(self.effort).explain()?;
        terminal::print(|out| match self.json {
            true => writeln!(out, "{}", explanation.to_json()),
            false => write!(out, "{explanation}"),
        })?;
        Ok(interrupt.exit_code())
    }
}
