//! Pictures of the data, for a model that fits the rows of a table.
//!
//! A statement over a table is a condition on its columns. The fitted shape is where its residual vanishes at
//! the best point, and the band is where it can vanish on the answer's boxes. Nothing here knows a shape by name.

mod band;
mod chart;
mod curve;
mod formula;
mod location;
mod matches;
mod misses;
mod page;
mod residual;
mod section;
mod statement;
mod still;
mod surface;
#[cfg(test)]
mod tests;

use self::{
    band::Fits,
    chart::{Chart, INLIER, OUTLIER},
    curve::Curves,
    statement::Statement,
};
use super::{
    answer::{Answer, grouped},
    legend::{Entry, Symbol},
};

/// More would not fit in one picture.
const MOST_STATEMENTS: usize = 12;
const MOST_PLANES: usize = 4;

/// The charts of one answer.
pub struct Charts<'a> {
    charts: Vec<Chart<'a>>,
    inliers: usize,
    outliers: usize,
    /// The soft constraints that no chart shows.
    left_out: usize,
}

impl<'a> Charts<'a> {
    /// `None` if the model is not mainly a fit, or if the plane of its variables shows more.
    /// Each chart is traced over `spread` times the width of its frame.
    pub fn new(answer: &Answer<'a>, spread: f64) -> Option<Self> {
        let statements = statements(answer)?;
        let largest = statements.iter().rev().max_by_key(|statement| statement.kept.len())?;
        let is_main = |drawn: &[&Statement]| {
            let rows: usize = drawn.iter().map(|statement| statement.kept.len()).sum();
            2 * rows >= answer.constraints.len() && rows >= answer.variables.len()
        };
        if !is_main(&statements.iter().collect::<Vec<_>>()) {
            return None;
        }
        let alone = |charts: Option<Vec<Chart<'a>>>| Some((charts?, vec![largest]));
        let (charts, drawn) = alone(location::charts(largest, answer, spread))
            .or_else(|| alone(matches::charts(largest, spread)))
            .or_else(|| planes(&statements, answer, spread).filter(|(_, drawn)| is_main(drawn)))
            .or_else(|| {
                // With two variables each row is an outline in their plane, which says more than a residual.
                let is_fit = answer.variables.len() > 2 && largest.kept.len() > answer.variables.len();
                let surface = || surface::charts(largest, answer, spread);
                alone(is_fit.then(|| surface().or_else(|| misses::charts(largest, spread)))?)
            })
            .filter(|(_, drawn)| is_main(drawn))?;
        let count = |is_kept| {
            drawn.iter().flat_map(|statement| &statement.kept).filter(|&&kept| kept == is_kept).count()
        };
        let soft = drawn.iter().filter(|statement| !statement.constraint.is_hard());
        let left_out = answer.constraints.len() - soft.map(|statement| statement.kept.len()).sum::<usize>();
        Some(Self { charts, inliers: count(true), outliers: count(false), left_out })
    }

    fn caption(&self) -> String {
        let rows = grouped(self.inliers + self.outliers);
        let mut caption = format!("The best fit keeps {} of the {rows} rows.", grouped(self.inliers));
        if self.charts.iter().any(|chart| chart.is_thinned) {
            caption += " Where points crowd, only some are drawn.";
        }
        if self.left_out > 0 {
            caption += &format!(" Soft constraints not drawn: {}.", grouped(self.left_out));
        }
        caption
    }

    /// What the dots and the marks of some of the charts mean.
    fn legend(&self, charts: &[Chart]) -> Vec<Entry> {
        let dots = [
            (Symbol::Dot(INLIER), "inliers", self.inliers),
            (Symbol::Cross(OUTLIER), "outliers", self.outliers),
        ];
        let dots = dots.into_iter().filter(|&(_, _, count)| count > 0);
        let mut entries: Vec<Entry> = dots.map(|(symbol, meaning, _)| (symbol, meaning.to_owned())).collect();
        for mark in charts.iter().flat_map(|chart| &chart.marks) {
            // A remark at the end of a meaning stays only if it is true of every such mark.
            match entries.iter_mut().find(|(_, known)| {
                known.starts_with(&mark.meaning) || mark.meaning.starts_with(known.as_str())
            }) {
                Some((_, known)) => known.truncate(mark.meaning.len()),
                None => entries.push((mark.symbol, mark.meaning.clone())),
            }
        }
        entries
    }
}

/// The soft statements over tables, or else the hard ones.
fn statements<'a>(answer: &Answer<'a>) -> Option<Vec<Statement<'a>>> {
    let (model, witness) = (answer.model?, answer.solution.witness()?);
    let mut kept = vec![false; model.soft_count()];
    answer.solution.subsets()[witness.subset()].iter().for_each(|&constraint| kept[constraint] = true);
    let of_kind = |is_hard: bool| {
        let mut flags = kept.iter().copied();
        let constraints = model.constraints().iter().filter(|constraint| constraint.is_hard() == is_hard);
        let found = constraints.filter_map(|constraint| {
            let rows = constraint.rows();
            let kept = if is_hard { vec![true; rows] } else { flags.by_ref().take(rows).collect() };
            (rows > 1).then(|| Statement::new(constraint, witness.point(), kept))?
        });
        Some(found.take(MOST_STATEMENTS).collect::<Vec<_>>()).filter(|found| !found.is_empty())
    };
    of_kind(false).or_else(|| of_kind(true))
}

/// A chart for each pair of columns that some statements fit a curve to, and those statements.
fn planes<'s, 'a>(
    statements: &'s [Statement<'a>],
    answer: &Answer,
    spread: f64,
) -> Option<(Vec<Chart<'a>>, Vec<&'s Statement<'a>>)> {
    let mut groups: Vec<Vec<Curves>> = Vec::new();
    for curves in statements.iter().filter_map(Curves::new) {
        match groups.iter_mut().find(|group| group[0].axes == curves.axes) {
            Some(group) => group.push(curves),
            None => groups.push(vec![curves]),
        }
    }
    groups.truncate(MOST_PLANES);
    let fits = (!groups.is_empty()).then(|| Fits::new(answer))?;
    let charts = groups.iter().flat_map(|group| curve::charts(group, &fits, spread)).collect();
    Some((charts, groups.iter().flatten().map(|curves| curves.statement).collect()))
}
