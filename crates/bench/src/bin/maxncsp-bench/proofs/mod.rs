//! `maxncsp-bench proofs`

mod families;
mod forgeries;
mod writer;

use std::{io::Write, time::Duration};

use anyhow::{Context, bail, ensure};
use clap::ValueEnum;
use maxncsp::{
    Algorithm, Goal, LoadOptions, Score, Settings, Status, claim_of,
    formats::parse,
    solve,
    verify::{Claim, Verifier},
};
use rayon::prelude::*;

use self::{families::Family, forgeries::forgeries, writer::Writer};
use crate::{markdown, measure::seconds};

/// The check of an answer gets so many times the cap of its search.
const CHECKING_CAPS: u32 = 3;

#[derive(clap::Args)]
pub struct Args {
    /// The number of models, which the families share
    #[arg(long, value_name = "N", default_value_t = 1000)]
    count: u64,
    /// The seed of the first. A family and a seed always give the same model
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The kinds of model [default: all]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    families: Vec<Family>,
    /// Stop a search after this long. Its answer is still checked
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "0.05")]
    cap: Duration,
    /// Print each model whose answer is left undecided
    #[arg(long)]
    undecided: bool,
    /// Check two false claims made from each answer instead: a lowered optimum, and a dropped region
    #[arg(long)]
    forged: bool,
}

/// What the checker made of one claim.
struct Trial {
    family: Family,
    was_stopped: bool,
    is_proved: bool,
    is_rejected: bool,
    /// The model, with its options and findings in comments, if it is to be printed.
    account: Option<String>,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let families = if self.families.is_empty() { Family::value_variants() } else { &self.families };
        let trials = (0..self.count).into_par_iter().map(|index| {
            let (family, seed) = (families[index as usize % families.len()], self.seed.wrapping_add(index));
            self.trials(family, seed).with_context(|| format!("--families {family} --seed {seed} --count 1"))
        });
        let trials: Vec<Trial> = trials.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        for account in trials.iter().flat_map(|trial| &trial.account) {
            writeln!(out, "{account}")?;
        }
        let row = |name: String, is_member: &dyn Fn(&Trial) -> bool| {
            let columns: [fn(&Trial) -> bool; 5] = [
                |_| true,
                |trial| trial.was_stopped,
                |trial| trial.is_proved,
                |trial| !trial.is_proved && !trial.is_rejected,
                |trial| trial.is_rejected,
            ];
            let counts =
                columns.map(|counts| trials.iter().filter(|trial| is_member(trial) && counts(trial)).count());
            Vec::from_iter([name].into_iter().chain(counts.map(|count| count.to_string())))
        };
        let rows = families.iter().map(|&family| row(family.to_string(), &|trial| trial.family == family));
        let claims = if self.forged { "Forgeries" } else { "Models" };
        let header = ["Family", claims, "Stopped by the cap", "Proved", "Undecided", "Rejected"];
        markdown::table(out, &header, Vec::from_iter(rows.chain([row("All".into(), &|_| true)])))?;
        ensure!(
            !trials.iter().any(|trial| if self.forged { trial.is_proved } else { trial.is_rejected }),
            "the checker and the solver disagree on the models above"
        );
        Ok(())
    }

    fn trials(&self, family: Family, seed: u64) -> anyhow::Result<Vec<Trial>> {
        let mut writer = Writer::new(seed);
        family.write(&mut writer);
        let settings = draw_settings(&mut writer, family).with_threads(1).with_time_limit(self.cap);
        let text = writer.finish();
        let model = match parse(&text, "random.ncsp", ".", &LoadOptions::default()) {
            Ok(loaded) => loaded.into_model(),
            Err(error) => bail!("{error}\n{text}"),
        };
        let solution = solve(&model, &settings)?;
        let (claim, status) = (claim_of(&solution), solution.status());
        let claims = if self.forged { forgeries(&model, &claim) } else { vec![("the answer", claim)] };
        let check = |(name, claim): &(&str, Claim)| {
            let checked = Verifier::new(&model, claim).with_time_limit(CHECKING_CAPS * self.cap).verify()?;
            let (is_proved, is_rejected) = (checked.is_proved(), !checked.is_accepted());
            let is_wrong = if self.forged { is_proved } else { is_rejected };
            let account = (is_wrong || (self.undecided && !is_proved && !is_rejected)).then(|| {
                let findings =
                    checked.findings().map(|(guarantee, finding)| format!("# {guarantee}: {finding:?}\n"));
                let findings = String::from_iter(findings);
                format!("# {family}, seed {seed}: {status:?}, {name}\n# {settings:?}\n{findings}{text}")
            });
            Ok(Trial { family, was_stopped: status == Status::Stopped, is_proved, is_rejected, account })
        };
        claims.iter().map(check).collect()
    }
}

fn draw_settings(writer: &mut Writer, family: Family) -> Settings {
    let goals = [
        Goal::Best,
        Goal::Best,
        Goal::OptimumOnly,
        Goal::AtLeast(Score::from(2)),
        Goal::Slack(Score::from(1)),
    ];
    let algorithm = if family.suits_the_paper() && writer.chance(20) {
        writer.pick(Algorithm::ALL)
    } else {
        Algorithm::Auto
    };
    let settings = Settings::default().with_algorithm(algorithm).with_goal(writer.pick(&goals));
    let settings = settings.with_box_budget(writer.pick(&[10, 40, 200])).with_seed(writer.pick(&[0, 1, 2]));
    if algorithm != Algorithm::Auto || (family.suits_the_paper() && writer.chance(20)) {
        settings.with_epsilon(writer.pick(&[0.5, 2.0]))
    } else {
        settings
    }
}
