//! Charts that suit any fit: each row's residual, and the measured values against the fitted ones.

use super::{
    chart::{self, BEST_FIT, Chart, TOLERANCE, Window},
    statement::{Statement, common},
};
use crate::plot::{
    answer::grouped,
    axes::Axis,
    view::{self, Span},
};

/// A chart of residuals reaches at most this many times as far as those of the inliers.
const REACH: f64 = 8.0;
const SIDE: f64 = 400.0;

/// For a fit with too many columns to draw its shape.
pub fn charts<'a>(statement: &Statement<'a>, spread: f64) -> Option<Vec<Chart<'a>>> {
    (statement.residuals.len() == 1).then(|| match against_fitted(statement, spread) {
        Some(fitted) => vec![fitted, by_row(statement, [SIDE; 2], spread)],
        None => vec![by_row(statement, [760.0, SIDE], spread)],
    })
}

fn against_fitted<'a>(statement: &Statement<'a>, spread: f64) -> Option<Chart<'a>> {
    let value = &statement.residuals[0].value;
    let (columns, value) = (statement.columns_of([value]), statement.formula(value));
    let column = statement.measured(&value, &columns).filter(|&column| value.dependence(column).is_affine)?;
    let fitted = statement.fitted(&value, &statement.rows(), column);
    let dots = statement.dots(|row| [fitted[row].cell, statement.cell(row, column)]);
    let up = statement.axis(column, "y");
    let across = Axis { name: format!("fitted {}", up.name), ..up.clone() };
    let window = Window::square(chart::hull(&dots), SIDE, spread).with_free_scales();
    let mut chart = Chart::new("Measured against fitted", [across, up], &dots, window);
    let Span { low, high } = chart.extent[0];
    chart.mark(BEST_FIT, "the best fit", vec![vec![[low, low], [high, high]]]);
    Some(chart)
}

pub fn by_row<'a>(statement: &Statement<'a>, size: [f64; 2], spread: f64) -> Chart<'a> {
    let residual = &statement.residuals[0];
    let values = statement.values(&statement.formula(&residual.value), &statement.rows());
    let dots = statement.dots(|row| [(row + 1) as f64, values[row]]);
    let [rows, all] = chart::hull(&dots);
    let inliers = statement.some_inliers(500);
    let bound = |edge| {
        let excess = statement.values(&statement.formula(edge), &inliers);
        common(inliers.iter().zip(excess).map(|(&row, excess)| values[row] - excess))
    };
    let bounds = [residual.under.as_ref().and_then(bound), bound(&residual.over)];
    let held = chart::inlier_hull(&dots)[1].hull(Span::of(bounds.into_iter().flatten()));
    let near = held.widened(REACH * held.width());
    let shown = if held.width() > 0.0 {
        Span { low: all.low.max(near.low), high: all.high.min(near.high) }
    } else {
        all
    };

    let window = Window { hull: [rows, shown.hull(held)], size, has_equal_scales: false, spread };
    let axes = [Axis { is_whole: true, ..Axis::named("row") }, Axis::named("residual")];
    let mut chart = Chart::new("Residuals", axes, &dots, window);
    note_those_outside(&mut chart, &dots);
    let [x, y] = chart.extent;
    if let [low, Some(high)] = bounds
        && low.is_some() == residual.under.is_some()
    {
        let low = low.unwrap_or(y.low);
        chart.mark(TOLERANCE, residual.meaning(), vec![view::corners([x, Span { low, high }]).to_vec()]);
    }
    chart.mark(BEST_FIT, "the best fit", vec![vec![[x.low, 0.0], [x.high, 0.0]]]);
    chart
}

/// Says in the title how many rows a close view leaves out.
pub fn note_those_outside(chart: &mut Chart, dots: &[chart::Dot]) {
    let count = dots.iter().filter(|dot| !view::holds(chart.frame, dot.at)).count();
    if count > 0 {
        chart.title += &format!(" ({} farther out)", grouped(count));
    }
}
