//! `maxncsp-bench techniques`

mod problems;

use std::{collections::BTreeMap, io::Write, time::Duration};

use anyhow::ensure;
use maxncsp_interval::Interval;
use maxncsp_search::{Settings, Solution, techniques};

use self::problems::{Problem, problems};
use crate::{
    markdown::{self, figure},
    measure::seconds,
    processor_time,
    timing::UNKNOWN,
};

/// A search without a technique is stopped at so many times the time with it.
const MOST_SLOWDOWN: f64 = 10.0;
/// A shorter search is repeated for this long, and its least time counts.
const ENOUGH_SECONDS: f64 = 0.02;
/// Smaller changes of an answer are chance, since any change to the search moves its boxes.
const NOTABLE: f64 = 1.25;

#[derive(clap::Args)]
pub struct Args {
    /// Measure only these techniques
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    only: Vec<String>,
    /// Use only these problems
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    problems: Vec<String>,
    /// Draws the problems
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Stop a search after this much processor time
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "1")]
    cap: Duration,
}

/// What turning a technique off does to one problem.
struct Change {
    problem: &'static str,
    /// How many times as long it takes; if it was stopped, at least.
    slowdown: f64,
    is_stopped: bool,
    loss: Option<Loss>,
}

/// The most serious way in which an answer is worse. They are listed from the least serious.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Loss {
    BoundaryVolume(f64),
    Range(f64),
    Choices,
    InnerBoxes,
    Bracket,
}

impl Args {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        self.only.iter().fold(Settings::default(), Settings::with_disabled).validate()?;
        let mut problems = problems(self.seed)?;
        let known: Vec<&str> = problems.iter().map(|problem| problem.name).collect();
        for name in &self.problems {
            ensure!(
                known.contains(&&**name),
                "there is no problem `{name}`: choose from {}",
                known.join(", ")
            );
        }
        let is_chosen = |chosen: &[String], name| chosen.is_empty() || chosen.iter().any(|one| one == name);
        problems.retain(|problem| is_chosen(&self.problems, problem.name));

        let names = techniques().into_iter().filter(|name| is_chosen(&self.only, name));
        let mut changes: BTreeMap<&str, Vec<Change>> = names.map(|name| (name, Vec::new())).collect();
        for problem in &problems {
            self.compare(problem, &mut changes)?;
        }
        let rows = changes.iter().map(|(name, changes)| row(name, changes));
        let header = ["Without", "Problems", "Time, mean", "Time, most", "On", "Worst loss in the answer"];
        Ok(markdown::table(out, &header, rows)?)
    }

    /// Adds a change for each technique that `problem` calls.
    fn compare(&self, problem: &Problem, changes: &mut BTreeMap<&str, Vec<Change>>) -> anyhow::Result<()> {
        let (with, mut before) = time(problem, &problem.settings, self.cap)?;
        if with.stop_reason().is_some() {
            eprintln!("left out, as it passes the cap: {}", problem.name);
            return Ok(());
        }
        for (name, _) in with.techniques().filter(|(_, stats)| stats.calls > 0) {
            let Some(changes) = changes.get_mut(name) else { continue };
            let cap = self.cap.min(Duration::from_secs_f64(MOST_SLOWDOWN * before));
            let (without, seconds) = time(problem, &problem.settings.clone().with_disabled(name), cap)?;
            // A shared machine's speed drifts, so each run is held against its two neighbours.
            let (_, after) = time(problem, &problem.settings, self.cap)?;
            let is_stopped = without.stop_reason().is_some();
            let loss = loss(&with, &without).filter(|_| !is_stopped);
            changes.push(Change {
                problem: problem.name,
                slowdown: 2.0 * seconds / (before + after),
                is_stopped,
                loss,
            });
            before = after;
        }
        Ok(())
    }
}

fn time(problem: &Problem, settings: &Settings, cap: Duration) -> anyhow::Result<(Solution, f64)> {
    let (mut total, mut least) = (0.0, f64::INFINITY);
    loop {
        let (solution, seconds) = processor_time::solve(&problem.model, settings, cap)?;
        (total, least) = (total + seconds, least.min(seconds));
        if total >= ENOUGH_SECONDS || solution.stop_reason().is_some() {
            return Ok((solution, least));
        }
    }
}

fn loss(with: &Solution, without: &Solution) -> Option<Loss> {
    let ranges = ranges(without).into_iter().zip(ranges(with));
    let range = ranges.map(|(wide, narrow)| wide.width() / narrow.width()).fold(1.0, f64::max);
    let volume = without.boundary_volume() / with.boundary_volume();
    let losses = [
        (without.lower() < with.lower() || without.upper() > with.upper(), Loss::Bracket),
        (without.inner().len() == 0 && with.inner().len() > 0, Loss::InnerBoxes),
        (without.subsets().len() < with.subsets().len(), Loss::Choices),
        (range > NOTABLE, Loss::Range(range)),
        (volume > NOTABLE, Loss::BoundaryVolume(volume)),
    ];
    losses.into_iter().find_map(|(is_lost, loss)| is_lost.then_some(loss))
}

fn ranges(solution: &Solution) -> Vec<Interval> {
    let mut hull = vec![Interval::EMPTY; solution.dimension()];
    for sides in solution.inner().map(|(sides, _)| sides).chain(solution.boundary()) {
        hull.iter_mut().zip(sides).for_each(|(range, &side)| *range = range.hull(side));
    }
    hull
}

fn row(technique: &str, changes: &[Change]) -> Vec<String> {
    let mut cells = vec![format!("`{technique}`"), changes.len().to_string()];
    let Some(most) = changes.iter().max_by(|a, b| a.slowdown.total_cmp(&b.slowdown)) else {
        cells.resize(6, UNKNOWN.into());
        return cells;
    };
    let ratio = |ratio, is_stopped| format!("{}{}", if is_stopped { "> " } else { "" }, figure(ratio));
    let mean = (changes.iter().map(|change| change.slowdown.ln()).sum::<f64>() / changes.len() as f64).exp();
    let worst =
        changes.iter().fold(most, |worst, change| if change.loss > worst.loss { change } else { worst });
    let loss = worst.loss.map_or(UNKNOWN.into(), |loss| {
        let words = match loss {
            Loss::BoundaryVolume(times) => format!("{} times the boundary", figure(times)),
            Loss::Range(times) => format!("a range {} times as wide", figure(times)),
            Loss::Choices => "fewer best choices".into(),
            Loss::InnerBoxes => "no inner box".into(),
            Loss::Bracket => "a wider bracket".into(),
        };
        format!("{words} ({})", worst.problem)
    });
    let mean = ratio(mean, changes.iter().any(|change| change.is_stopped));
    cells.extend([mean, ratio(most.slowdown, most.is_stopped), most.problem.into(), loss]);
    cells
}
