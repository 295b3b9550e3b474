//! A short search that finds about where the answer lies, so that the model can be written to suit it.
//!
//! No set of numbers names every orientation once without a seam, and an answer across the seam would come out
//! as two regions. So the seam is put far from the pilot's answer, and the data are centred on its inliers.
//! The model covers every orientation wherever the pilot ends.

use std::fmt::Write;

use maxncsp_search::{Goal, Settings, Solver};

use crate::{
    columns::numbered,
    describe::Description,
    draft::{Draft, decimal},
    points::Points,
    request::Result,
    source::Source,
};

/// It looks at so many rows, evenly spread, among which 2% of inliers still stand out.
const MOST_ROWS: usize = 1000;
/// About as many nanoseconds, and more for each row. Work is counted, so the model is the same on any machine.
const WORK: u64 = 50_000_000;
const WORK_PER_ROW: u64 = 100_000;

/// What the pilot found.
pub(crate) struct Pilot {
    pub inliers: Points,
    point: Vec<f64>,
    description: Description,
}

impl Pilot {
    /// `write` gives the model for the cells of a row. The result is `None` if it met no more rows than any
    /// shape through a few of them would.
    pub fn run<'t>(
        points: &Points,
        source: &Source,
        fewest_rows: usize,
        write: impl FnOnce(&[String]) -> Result<Draft<'t>>,
    ) -> Result<Option<Self>> {
        let count = points.len().min(MOST_ROWS);
        let sample = points.rows(&Vec::from_iter((0..count).map(|index| index * points.len() / count)));
        let mut csv = String::new();
        for row in 0..count {
            let _ = writeln!(csv, "{}", Vec::from_iter(sample.point(row).map(decimal)).join(","));
        }
        let (source, draft) =
            (source.with_rows(&csv), write(&Vec::from_iter((1..=points.dimension()).map(numbered)))?);
        let loaded = source
            .read(&draft.text(&source, &draft.condition, false))
            .map_err(|error| source.blame(&error))?;
        let settings = Settings::default().with_goal(Goal::OptimumOnly).with_threads(1);
        let Ok((solution, _)) =
            Solver::new(loaded.model(), &settings).solve_within(WORK + WORK_PER_ROW * count as u64)
        else {
            return Ok(None);
        };
        let description = Description::new(&draft, false)?;
        Ok(solution.witness().and_then(|best| {
            let rows = Some(&solution.subsets()[best.subset()])
                .filter(|rows| rows.len() > fewest_rows || rows.len() == count)?;
            Some(Self { inliers: sample.rows(rows), point: best.point().to_vec(), description })
        }))
    }

    /// The entries of an output.
    pub fn value(&self, name: &str) -> Vec<f64> {
        self.description.value(name, &self.point)
    }
}
