//! The lines of a file that a warning is about.

use std::fmt;
use std::ops::Range;

use crate::error::Warning;
use crate::words::{list, plural};

/// Lines in rising order. `Display` names them, as in `lines 3, 4, 7 to 12`.
#[derive(Default)]
pub struct Lines {
    runs: Vec<Range<u32>>,
}

impl Lines {
    pub fn push(&mut self, line: usize) {
        let line = line.min(u32::MAX as usize - 1) as u32;
        match self.runs.last_mut() {
            Some(run) if run.contains(&line) => {}
            Some(run) if run.end == line => run.end += 1,
            _ => self.runs.push(line..line + 1),
        }
    }

    /// Forgets `line` and those after it.
    pub fn truncate(&mut self, line: usize) {
        self.runs.truncate(self.runs.partition_point(|run| (run.start as usize) < line));
        if let Some(run) = self.runs.last_mut() {
            run.end = run.end.min(line as u32);
        }
    }

    pub fn count(&self) -> usize {
        self.runs.iter().map(ExactSizeIterator::len).sum()
    }

    /// `what`, followed by the lines, if there are any.
    pub fn warning(&self, file: &str, what: &str) -> Option<Warning> {
        Some(Warning::new(file, Some(self.runs.first()?.start as usize), format!("{what}: {self}")))
    }
}

impl FromIterator<usize> for Lines {
    fn from_iter<I: IntoIterator<Item = usize>>(items: I) -> Self {
        let mut lines = Self::default();
        items.into_iter().for_each(|line| lines.push(line));
        lines
    }
}

impl fmt::Display for Lines {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_RUNS: usize = 20;
        let (shown, rest) = self.runs.split_at(self.runs.len().min(MOST_RUNS));
        let spell = |run: &Range<u32>| match run.len() {
            1 | 2 => list(run.clone(), 2),
            _ => format!("{} to {}", run.start, run.end - 1),
        };
        write!(out, "line{} {}", plural(self.count()), list(shown.iter().map(spell), MOST_RUNS))?;
        let more: usize = rest.iter().map(ExactSizeIterator::len).sum();
        rest.last().map_or(Ok(()), |last| write!(out, " and {more} more up to line {}", last.end - 1))
    }
}
