//! A plane through the space of a statement's columns, and the fitted shape in it.

use maxncsp_interval::{Enclosure, Interval};

use super::{
    formula::{Formula, Inputs},
    statement::{Statement, common},
};
use crate::plot::{
    contour::{self, Ends, Field},
    scene::Point,
    view::{Frame, Span},
};

/// The cells along each side of a chart, for a line and for the edge of an area.
pub const FINE: i32 = 1024;
pub const COARSE: i32 = 256;

/// What a column holds at a point of the plane.
#[derive(Clone)]
pub enum Cell {
    /// The value at the origin, and the slope along each axis.
    Affine(f64, [f64; 2]),
    /// A function of the first axis, linear between these points, which ascend.
    Interpolated(Vec<Point>),
    /// The plane does not say, so nothing that uses the column is drawn.
    Unknown,
}

#[derive(Clone)]
pub struct Section {
    pub cells: Vec<Cell>,
}

impl Section {
    /// Knows only the columns that are the same in all of `rows`.
    pub fn of(statement: &Statement, rows: &[usize]) -> Self {
        let cell = |column| {
            let value = common(rows.iter().map(|&row| statement.cell(row, column)));
            value.map_or(Cell::Unknown, |value| Cell::Affine(value, [0.0; 2]))
        };
        Self { cells: (0..statement.width()).map(cell).collect() }
    }

    pub fn inputs(&self, formula: &Formula, areas: &[Frame]) -> Inputs {
        formula.inputs(areas, |area, column| self.cells[column].on(area))
    }

    /// The lines on which a formula vanishes for one fit.
    pub fn zeros(&self, formula: &Formula, fit: &[Interval], frame: Frame, cells: i32) -> Vec<Vec<Point>> {
        trace(&mut |areas| formula.ranges(fit, &self.inputs(formula, areas)), frame, cells, Ends::Open)
    }

    /// Rings round where a formula is at most 0 for some of `fits`, or else round where it is so for all.
    /// The rings of both kinds together bound the area between them.
    pub fn rings(
        &self,
        formula: &Formula,
        fits: &[&[Interval]],
        frame: Frame,
        for_all: bool,
    ) -> Vec<Vec<Point>> {
        let mut field = |areas: &[Frame]| {
            let inputs = self.inputs(formula, areas);
            let ranges = fits.iter().map(|fit| formula.ranges(fit, &inputs));
            let mut envelope =
                ranges.reduce(|a, b| a.into_iter().zip(b).map(|(a, b)| extreme(a, b, for_all)).collect());
            // At a point, the width of a range is that of its box, whose far end belongs to the area.
            for (range, _) in
                envelope.iter_mut().flatten().zip(areas).filter(|(_, area)| area[0].width() == 0.0)
            {
                let end = if for_all { range.value.hi() } else { range.value.lo() };
                if !range.value.is_empty() {
                    range.value = Interval::point(end.clamp(-1e300, 1e300));
                }
            }
            envelope.unwrap_or_default()
        };
        trace(&mut field, frame, COARSE, Ends::Closed)
    }
}

/// The greater or the lesser of two values, or the one that is defined.
fn extreme(a: Enclosure, b: Enclosure, is_greater: bool) -> Enclosure {
    let value = match (a.defined && b.defined, is_greater) {
        (false, _) => a.value.hull(b.value),
        (true, true) => a.value.max(b.value),
        (true, false) => a.value.min(b.value),
    };
    Enclosure { value, defined: a.defined && b.defined }
}

fn trace(field: &mut Field, frame: Frame, cells: i32, ends: Ends) -> Vec<Vec<Point>> {
    let mut lines = contour::lines(&contour::segments(field, frame, cells, ends));
    lines.iter_mut().flatten().for_each(|point| *point = [0, 1].map(|side| frame[side].at(point[side])));
    lines
}

impl Cell {
    pub fn axis(side: usize) -> Self {
        Self::Affine(0.0, [0, 1].map(|each| f64::from(each == side)))
    }

    fn on(&self, area: &Frame) -> Interval {
        let range = match self {
            Self::Affine(origin, [across, up]) => {
                let ([x, y], start) = (area, *origin);
                let (a, b, c, d) = (across * x.low, across * x.high, up * y.low, up * y.high);
                Span { low: start + a.min(b) + c.min(d), high: start + a.max(b) + c.max(d) }
            }
            Self::Interpolated(knots) => {
                let [first, last] =
                    [area[0].low, area[0].high].map(|x| knots.partition_point(|knot| knot[0] < x));
                let ends = [(first, area[0].low), (last, area[0].high)].map(|(next, x)| {
                    // Beyond the data, the first and the last piece go on.
                    let next = next.clamp(1, knots.len() - 1);
                    interpolate(knots[next - 1], knots[next], x)
                });
                Span::of(knots[first..last].iter().map(|knot| knot[1]).chain(ends))
            }
            Self::Unknown => Span::NOTHING,
        };
        Interval::new(range.low, range.high)
    }
}

pub fn interpolate(a: Point, b: Point, x: f64) -> f64 {
    a[1] + (b[1] - a[1]) * ((x - a[0]) / (b[0] - a[0]))
}
