//! A short search that finds about where the answer lies, so that the model can be written to suit it.
//!
//! No set of numbers names every orientation once without a seam, and an answer across the seam would come out
//! as two regions. So the seam is put far from the pilot's answer, and the data are centred on its inliers.
//! The model covers every orientation wherever the pilot ends.

use std::fmt::Write;

use maxncsp_search::internal::guess;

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
        let found = guess(loaded.model(), fewest_rows);
        let Some((point, rows)) = found.filter(|(_, rows)| rows.len() > fewest_rows || rows.len() == count)
        else {
            return Ok(None);
        };
        Ok(Some(Self { inliers: sample.rows(&rows), point, description: Description::new(&draft, false)? }))
    }

    /// The entries of an output.
    pub fn value(&self, name: &str) -> Vec<f64> {
        self.description.value(name, &self.point)
    }
}
