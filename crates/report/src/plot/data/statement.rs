//! A statement over a table: its columns, its residuals, and the rows that the best point keeps.

use std::sync::Arc;

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::{
    Constraint, Expr, ExprKind,
    internal::{Flat, Heading},
};

use super::{
    chart::Dot,
    formula::{Formula, middle},
    residual::{Residual, residuals},
};
use crate::plot::{axes::Axis, scene::Point, view::Span};

/// Larger statements would take too long to trace.
const MOST_STEPS: usize = 2000;
const MOST_COLUMNS: usize = 100;

/// Columns of these names are put in this order. Others follow in the order of their use.
const CUSTOMARY: [&[&str]; 3] =
    [&["x", "lon", "longitude", "east", "easting"], &["y", "lat", "latitude", "north", "northing"], &["z"]];

pub struct Statement<'a> {
    pub constraint: &'a Constraint,
    pub residuals: Vec<Residual>,
    /// The best point.
    pub fit: IntervalBox,
    pub kept: Vec<bool>,
    /// Each once, since Python makes a new one for each use of an array.
    columns: Vec<Column>,
}

struct Column {
    cells: Arc<[Interval]>,
    heading: Option<Heading>,
}

impl Column {
    /// Whether a node is this column: it has the same cells, and no other heading.
    fn is(&self, node: &Expr) -> bool {
        let ExprKind::Column(cells) = node.kind() else { return false };
        self.heading.as_ref().zip(node.heading()).is_none_or(|(own, other)| own == other)
            && (Arc::ptr_eq(&self.cells, cells) || self.cells == *cells)
    }
}

/// The cell that would make a residual vanish, and the residual's slope in that cell.
pub struct Fitted {
    pub cell: f64,
    pub slope: f64,
}

impl<'a> Statement<'a> {
    pub fn new(constraint: &'a Constraint, fit: &[f64], kept: Vec<bool>) -> Option<Self> {
        let residuals = residuals(constraint.condition());
        let parts = residuals.iter().flat_map(|residual| {
            [&residual.value, &residual.over].into_iter().chain(&residual.under).chain(&residual.radius)
        });
        let (_, nodes) = Flat::with_sources(parts);
        if residuals.is_empty() || nodes.len() > MOST_STEPS {
            return None;
        }
        let mut columns: Vec<Column> = Vec::new();
        for node in nodes {
            let ExprKind::Column(cells) = node.kind() else { continue };
            match columns.iter_mut().find(|column| column.is(node)) {
                Some(column) => column.heading = column.heading.take().or(node.heading().cloned()),
                None => columns.push(Column { cells: Arc::clone(cells), heading: node.heading().cloned() }),
            }
        }
        columns.sort_by_key(|column| {
            let name = column.heading.as_ref().map_or(String::new(), |heading| heading.name.to_lowercase());
            CUSTOMARY.iter().position(|names| names.contains(&name.as_str())).unwrap_or(CUSTOMARY.len())
        });
        let fit = IntervalBox::from_point(fit);
        (columns.len() <= MOST_COLUMNS).then_some(Self { constraint, residuals, fit, kept, columns })
    }

    /// A part of one of the residuals, ready to run.
    pub fn formula(&self, expr: &Expr) -> Formula {
        let (flat, nodes) = Flat::with_sources([expr]);
        let number = |node| self.columns.iter().position(|column| column.is(node));
        let columns = nodes.into_iter().filter_map(number).collect();
        Formula::new(flat, columns)
    }

    /// The columns that these parts read, in order.
    pub fn columns_of<'e>(&self, parts: impl IntoIterator<Item = &'e Expr>) -> Vec<usize> {
        let mut columns: Vec<usize> =
            parts.into_iter().flat_map(|part| self.formula(part).columns().to_vec()).collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn rows(&self) -> Vec<usize> {
        (0..self.kept.len()).collect()
    }

    /// An even sample of the rows that are kept.
    pub fn some_inliers(&self, most: usize) -> Vec<usize> {
        let mut rows = self.rows();
        rows.retain(|&row| self.kept[row]);
        sample(&rows, most)
    }

    pub fn cell(&self, row: usize, column: usize) -> f64 {
        middle(self.columns[column].cells[row])
    }

    pub fn span(&self, rows: &[usize], column: usize) -> Span {
        Span::of(rows.iter().map(|&row| self.cell(row, column)))
    }

    /// An array has no name, and gets `unnamed`.
    pub fn axis(&self, column: usize, unnamed: &str) -> Axis {
        match &self.columns[column].heading {
            Some(heading) => Axis { is_date: heading.is_date, ..Axis::named(&heading.name) },
            None => Axis::named(unnamed),
        }
    }

    pub fn is_named(&self, column: usize) -> bool {
        self.columns[column].heading.is_some()
    }

    pub fn dots(&self, place: impl Fn(usize) -> Point) -> Vec<Dot<'a>> {
        let dot = |(row, &is_kept)| Dot { at: place(row), statement: self.constraint, row, is_kept };
        self.kept.iter().enumerate().map(dot).collect()
    }

    /// Each row at its cells in two columns.
    pub fn scatter(&self, columns: [usize; 2]) -> Vec<Dot<'a>> {
        self.dots(|row| columns.map(|column| self.cell(row, column)))
    }

    /// A formula at the best point, for each of `rows`.
    pub fn values(&self, formula: &Formula, rows: &[usize]) -> Vec<f64> {
        formula.values(&self.fit, rows, |&row, column| self.columns[column].cells[row])
    }

    /// The same, with `step` added to one column.
    pub fn stepped(&self, formula: &Formula, rows: &[usize], moved: usize, step: f64) -> Vec<f64> {
        let step = |column| Interval::point(if column == moved { step } else { 0.0 });
        formula.values(&self.fit, rows, |&row, column| self.columns[column].cells[row] + step(column))
    }

    /// Solves a formula for a column in which it is affine.
    pub fn fitted(&self, formula: &Formula, rows: &[usize], column: usize) -> Vec<Fitted> {
        let span = self.span(rows, column);
        let step = span.low.abs().max(span.high.abs());
        let step = if step > 0.0 { step } else { 1.0 };
        let ends = self.values(formula, rows).into_iter().zip(self.stepped(formula, rows, column, step));
        let fitted = |(&row, (here, there)): (&usize, (f64, f64))| {
            let slope = (there - here) / step;
            Fitted { cell: self.cell(row, column) - here / slope, slope }
        };
        rows.iter().zip(ends).map(fitted).collect()
    }

    /// The one of `columns` that a residual compares with a function of the others, if it is explicit.
    pub fn measured(&self, residual: &Formula, columns: &[usize]) -> Option<usize> {
        let dependences = columns.iter().map(|&column| (column, residual.dependence(column)));
        let apart: Vec<_> = dependences.filter(|(_, found)| found.is_used && found.is_apart).collect();
        let affine = apart.iter().rfind(|(_, found)| found.is_affine);
        affine.or(apart.first().filter(|_| apart.len() == 1)).map(|&(column, _)| column)
    }
}

/// At most `most` items, evenly spread.
pub fn sample<T: Clone>(items: &[T], most: usize) -> Vec<T> {
    items.iter().step_by(items.len().div_ceil(most).max(1)).cloned().collect()
}

/// The value that all these share, to within rounding.
pub fn common(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let span = Span::of(values);
    (span.low <= span.high && span.width() <= 1e-6 * span.high.abs()).then_some(span.at(0.5))
}
