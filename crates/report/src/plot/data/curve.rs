//! Rows that are points of a plane, and the curve that is fitted to them.

use super::{
    band::Fits,
    chart::{self, Chart, Dot, ERROR_BAR, Window},
    residual::Residual,
    section::{Cell, Section, interpolate},
    statement::{Statement, sample},
};
use crate::plot::{axes::Axis, scene::Point, view::Span};

/// A further column with so few values sorts the rows into classes, each with a curve of its own.
const MOST_CLASSES: usize = 4;
/// Implicit shapes are drawn to equal scales, unless the data are so much longer than they are wide.
const MOST_ELONGATION: f64 = 12.0;
/// The inliers get a chart of their own if they take less than this share of an axis.
const SMALL_SHARE: f64 = 0.08;
const MOST_ERROR_BARS: usize = 500;

/// How one statement lies in a plane.
pub struct Curves<'s, 'a> {
    pub statement: &'s Statement<'a>,
    pub axes: [Axis; 2],
    columns: [usize; 2],
    is_explicit: bool,
    /// One for each class of rows.
    sections: Vec<Section>,
}

impl<'s, 'a> Curves<'s, 'a> {
    /// `None` unless two columns determine the others that the residual reads.
    pub fn new(statement: &'s Statement<'a>) -> Option<Self> {
        let rows = statement.rows();
        let mut free = statement.columns_of(statement.residuals.iter().map(|residual| &residual.value));
        let mut classes = vec![rows.clone()];
        for most in [1, MOST_CLASSES] {
            for column in free.clone().into_iter().rev() {
                if let Some(finer) =
                    (free.len() > 2).then(|| split(statement, &classes, column, most)).flatten()
                {
                    classes = finer;
                    free.retain(|&other| other != column);
                }
            }
        }
        let measured = statement.measured(&statement.formula(&statement.residuals[0].value), &free);
        let up = measured.or(free.last().copied().filter(|_| free.len() == 2))?;
        free.retain(|&column| column != up);
        let (across, derived) = abscissa(statement, &free)?;
        let section = |rows: &Vec<usize>| {
            let mut section = Section::of(statement, rows);
            derived.iter().for_each(|(column, cell)| section.cells[*column] = cell.clone());
            (section.cells[across], section.cells[up]) = (Cell::axis(0), Cell::axis(1));
            section
        };
        let axes = [statement.axis(across, "x"), statement.axis(up, "y")];
        let sections = classes.iter().map(section).collect();
        Some(Self { statement, axes, columns: [across, up], is_explicit: measured.is_some(), sections })
    }

    fn draw(&self, chart: &mut Chart, fits: &Fits) {
        chart.mark(ERROR_BAR, "a row's own tolerance", self.error_bars().unwrap_or_default());
        for section in &self.sections {
            for residual in &self.statement.residuals {
                fits.draw(chart, self.statement, residual, section);
            }
        }
    }

    /// Where the tolerance is read from the table, no strip can show it.
    fn error_bars(&self) -> Option<Vec<Vec<Point>>> {
        let (statement, rows) = (self.statement, self.statement.rows());
        let [residual @ Residual { under: Some(_), .. }] = &statement.residuals[..] else { return None };
        let (value, reach) =
            (statement.formula(&residual.value), statement.formula(&(&residual.value - &residual.over)));
        let is_unknown = |&column: &usize| matches!(self.sections[0].cells[column], Cell::Unknown);
        let is_measured = self.is_explicit && value.dependence(self.columns[1]).is_affine;
        (is_measured && rows.len() <= MOST_ERROR_BARS && reach.columns().iter().any(is_unknown)).then(|| {
            let (fitted, reaches) =
                (statement.fitted(&value, &rows, self.columns[1]), statement.values(&reach, &rows));
            let bar = |&row: &usize| {
                let ([x, y], reach) = (
                    self.columns.map(|column| statement.cell(row, column)),
                    reaches[row] / fitted[row].slope,
                );
                vec![[x, y - reach], [x, y + reach]]
            };
            rows.iter().map(bar).collect()
        })
    }
}

/// The classes, divided by their cells in a column, unless that makes more than `most`, or tiny ones.
fn split(
    statement: &Statement,
    classes: &[Vec<usize>],
    column: usize,
    most: usize,
) -> Option<Vec<Vec<usize>>> {
    let mut finer: Vec<((usize, f64), Vec<usize>)> = Vec::new();
    for (class, row) in
        classes.iter().enumerate().flat_map(|(class, rows)| rows.iter().map(move |&row| (class, row)))
    {
        let key = (class, statement.cell(row, column));
        match finer.iter().position(|(known, _)| *known == key) {
            Some(index) => finer[index].1.push(row),
            None if finer.len() < most => finer.push((key, vec![row])),
            None => return None,
        }
    }
    (3 * finer.len() <= statement.kept.len()).then(|| finer.into_iter().map(|(_, rows)| rows).collect())
}

/// The one of `columns` of which the others are smooth functions, and those functions. An array such as
/// `x**2` is computed before the model sees it, and only this tells where it came from.
fn abscissa(statement: &Statement, columns: &[usize]) -> Option<(usize, Vec<(usize, Cell)>)> {
    let rows = sample(&statement.rows(), 2000);
    let candidate = |&across: &usize| {
        let mut rows = rows.clone();
        rows.sort_by(|&a, &b| statement.cell(a, across).total_cmp(&statement.cell(b, across)));
        let function = |column: usize| {
            let points = rows.iter().map(|&row| [across, column].map(|column| statement.cell(row, column)));
            Some((column, Cell::Interpolated(knots(points.collect())?)))
        };
        let derived: Vec<_> = columns
            .iter()
            .filter(|&&column| column != across)
            .map(|&column| function(column))
            .collect::<Option<_>>()?;
        // Of columns that determine each other, the most evenly spread is likely to be the first.
        let span = statement.span(&rows, across);
        let off_even = |(rank, &row): (usize, &usize)| {
            (span.fraction(statement.cell(row, across)) - rank as f64 / rows.len() as f64).abs()
        };
        let unevenness = rows.iter().enumerate().map(off_even).sum::<f64>() / rows.len() as f64;
        Some((unevenness + f64::from(!statement.is_named(across)), across, derived))
    };
    let best = columns.iter().filter_map(candidate).min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some((best.1, best.2))
}

/// Sorted points without their repeats, if each lies near the line through its neighbours.
fn knots(mut points: Vec<Point>) -> Option<Vec<Point>> {
    points.dedup();
    let height = Span::of(points.iter().map(|point| point[1])).width();
    let bends =
        points.windows(3).map(|three| (interpolate(three[0], three[2], three[1][0]) - three[1][1]).abs());
    let is_function = points.len() >= 5 && points.windows(2).all(|pair| pair[0][0] < pair[1][0]);
    (is_function && bends.sum::<f64>() <= 0.03 * height * points.len() as f64).then_some(points)
}

/// The chart of some statements that share their axes, and a closer one if far outliers make it small.
pub fn charts<'a>(group: &[Curves<'_, 'a>], fits: &Fits, spread: f64) -> Vec<Chart<'a>> {
    let dots: Vec<Dot> = group.iter().flat_map(|curves| curves.statement.scatter(curves.columns)).collect();
    let (all, inliers) = (chart::hull(&dots), chart::inlier_hull(&dots));
    let is_round = |hull: [Span; 2]| {
        let aspect = hull[0].width() / hull[1].width();
        !group[0].is_explicit && (1.0 / MOST_ELONGATION..MOST_ELONGATION).contains(&aspect)
    };
    let shares = [0, 1].map(|side| inliers[side].width() / all[side].width());
    let share = if is_round(all) { shares[0].max(shares[1]) / 2.0 } else { shares[0].min(shares[1]) };
    let mut views = vec![("All rows", all)];
    if 0.0 < share && share < SMALL_SHARE {
        views.push(("Around the inliers", inliers.map(|span| span.widened(1.6 * span.width()))));
    }
    let chart = |&(title, hull): &(&str, [Span; 2])| {
        let (has_equal_scales, aspect) = (is_round(hull), hull[0].width() / hull[1].width());
        let size = match (has_equal_scales, views.len()) {
            (true, 1) => {
                [(520.0 * aspect).clamp(400.0, 760.0), (760.0 / aspect).clamp(300.0, 520.0)].map(f64::round)
            }
            (false, 1) => [760.0, 400.0],
            _ => [440.0, 400.0],
        };
        let mut chart =
            Chart::new(title, group[0].axes.clone(), &dots, Window { hull, size, has_equal_scales, spread });
        group.iter().for_each(|curves| curves.draw(&mut chart, fits));
        chart
    };
    views.iter().map(chart).collect()
}
