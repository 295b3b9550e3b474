//! Rows that give the range from a known place to an unknown one, as circles round the known places.

use maxncsp_interval::{BinaryOp, Interval, UnaryOp};
use maxncsp_model::{Expr, ExprKind};

use super::{
    chart::{self, BAND, Chart, INLIER, OUTLIER, Window},
    formula::Formula,
    section::{COARSE, Cell, Section},
    statement::{Statement, sample},
};
use crate::plot::{
    answer::Answer,
    cover::Grid,
    legend::{self, Symbol},
    length::{Length, MOST_DEPTH},
    scene::{Pen, Point},
    view::{self, Frame, Span},
};

const MOST_CIRCLES: usize = 60;
const SIDE: f64 = 440.0;

/// How the unknown place enters a statement.
struct Place<'s, 'a> {
    statement: &'s Statement<'a>,
    /// The coordinates of the known places, and the offset of the unknown one from each.
    columns: [usize; 2],
    offsets: [Formula; 2],
    slopes: [f64; 2],
    best: Point,
}

pub fn charts<'a>(statement: &Statement<'a>, answer: &Answer, spread: f64) -> Option<Vec<Chart<'a>>> {
    let place = Place::new(statement)?;
    let dots = statement.scatter(place.columns);
    let mut places = place.on_boxes(answer);
    let best = view::at(place.best);
    let join = |a: Frame, b: Frame| [a[0].hull(b[0]), a[1].hull(b[1])];
    let hull = |places: &[Frame]| places.iter().copied().fold(best, join);
    let width = |frame: Frame| frame[0].width().max(frame[1].width());
    let (known, boundary) = (join(chart::hull(&dots), best), answer.solution.boundary().len());
    // The boundary boxes of a search that was stopped, or that left a gap far away, can cover everything.
    let is_whole = width(hull(&places)) <= (3.0 * width(hull(&places[boundary..]))).max(0.25 * width(known));
    if !is_whole {
        places.drain(..boundary);
    }
    let found = hull(&places);
    let whole = if width(found) < 3.0 * width(known) { join(known, found) } else { known };
    let mut views = vec![("The ranges", whole.map(|span| span.widened(1.15 * span.width())), false)];
    if 0.0 < width(found) && width(found) < 0.25 * width(whole) {
        let title = match answer.variables.len() {
            2 => "Closer, with both edges of each tolerance",
            _ => "Closer; edges with the other unknowns as at the best point",
        };
        views.push((title, found.map(|span| span.widened(2.0 * span.width())), true));
    }
    let some = if is_whole { "all" } else { "some" };
    let meaning = match answer.lesser_level() {
        Some(level) => format!("{some} places that score {level} or more"),
        None => format!("{some} best places"),
    };
    let chart = |(title, hull, is_close)| {
        let axes = [statement.axis(place.columns[0], "x"), statement.axis(place.columns[1], "y")];
        let mut chart = Chart::new(title, axes, &dots, Window::square(hull, SIDE, spread));
        chart.mark(Symbol::Wash(BAND), &meaning, merged(&places, chart.extent, (2.0 * SIDE) as usize));
        place.draw_circles(&mut chart, is_close);
        chart.mark(Symbol::Mark(legend::best_point), "a best place", vec![vec![place.best]]);
        chart
    };
    Some(views.into_iter().map(chart).collect())
}

impl<'s, 'a> Place<'s, 'a> {
    fn new(statement: &'s Statement<'a>) -> Option<Self> {
        let [residual] = &statement.residuals[..] else { return None };
        let components = distance(&residual.value, 0).filter(|_| residual.under.is_some())?;
        let mut others = statement.columns_of([&residual.value]);
        let inside = statement.columns_of(components.iter().copied());
        others.retain(|column| !inside.contains(column));
        statement.measured(&statement.formula(&residual.value), &others)?;

        let coordinate = |component: &Expr| {
            let ([column], offset) =
                (statement.columns_of([component]).try_into().ok()?, statement.formula(component));
            (component.has_variables() && offset.dependence(column).is_affine).then_some((column, offset))
        };
        let mut coordinates: Vec<_> = components.into_iter().filter_map(coordinate).collect();
        coordinates.sort_by_key(|(column, _)| *column);
        coordinates.truncate(2);
        let [(x, across), (y, up)] = <[_; 2]>::try_from(coordinates).ok()?;
        let (columns, offsets) = ([x, y], [across, up]);
        let fitted = [0, 1].map(|side| statement.fitted(&offsets[side], &[0], columns[side]).remove(0));
        let (slopes, best) = (fitted.each_ref().map(|found| found.slope), fitted.map(|found| found.cell));
        (x != y && best.iter().all(|at| at.is_finite())).then_some(Self {
            statement,
            columns,
            offsets,
            slopes,
            best,
        })
    }

    /// Where the place can be on each box of the answer, the boundary boxes first.
    fn on_boxes(&self, answer: &Answer) -> Vec<Frame> {
        let inputs =
            [0, 1].map(|side| self.offsets[side].inputs(&[self.best[side]], |&at, _| Interval::point(at)));
        let span = |sides, side: usize| {
            let offset = self.offsets[side].ranges(sides, &inputs[side])[0].value;
            Span::from(Interval::point(self.best[side]) - offset / Interval::point(self.slopes[side]))
        };
        answer.boxes().map(|(sides, _)| [span(sides, 0), span(sides, 1)]).collect()
    }

    /// Each row's circle or, close up, the two edges of its tolerance.
    fn draw_circles(&self, chart: &mut Chart, is_close: bool) {
        let (statement, residual) = (self.statement, &self.statement.residuals[0]);
        let parts = if is_close {
            vec![&residual.over, residual.under.as_ref().unwrap_or(&residual.over)]
        } else {
            vec![&residual.value]
        };
        let formulas: Vec<Formula> = parts.into_iter().map(|part| statement.formula(part)).collect();
        let rows = sample(&statement.rows(), MOST_CIRCLES);
        let some = if rows.len() < statement.kept.len() { " (a sample)" } else { "" };
        for row in rows {
            // To move the unknown place is to move the known one the other way.
            let mut section = Section::of(statement, &[row]);
            for side in 0..2 {
                let origin = statement.cell(row, self.columns[side]) + self.best[side];
                section.cells[self.columns[side]] =
                    Cell::Affine(origin, [0, 1].map(|each| -f64::from(each == side)));
            }
            let lines = formulas
                .iter()
                .flat_map(|formula| section.zeros(formula, &statement.fit, chart.extent, COARSE));
            let (pen, meaning) = match statement.kept[row] {
                true => (Pen::solid(INLIER, 0.9), "range kept"),
                false => (Pen::dotted(OUTLIER, 1.3), "range given up"),
            };
            let name = Some(statement.constraint.row_name(row));
            chart.named_mark(Symbol::Line(pen), &format!("{meaning}{some}"), name, lines.collect());
        }
    }
}

/// The components of the first length in a residual that is a distance from a row's place.
fn distance(expr: &Expr, depth: usize) -> Option<Vec<&Expr>> {
    if let Some(length) = Length::of(expr).filter(|length| length.components.len() >= 2) {
        return (expr.has_variables() && expr.rows().is_some()).then_some(length.components);
    }
    match expr.kind() {
        _ if depth == MOST_DEPTH => None,
        ExprKind::Unary(UnaryOp::Neg | UnaryOp::Ln | UnaryOp::Log10, a) => distance(a, depth + 1),
        ExprKind::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div, a, b) => {
            distance(a, depth + 1).or_else(|| distance(b, depth + 1))
        }
        _ => None,
    }
}

/// Rings round what any number of rectangles cover, on a grid.
fn merged(rectangles: &[Frame], frame: Frame, cells: usize) -> Vec<Vec<Point>> {
    let mut grid = Grid::new(cells);
    for rectangle in
        rectangles.iter().filter(|rectangle| (0..2).all(|side| rectangle[side].meets(frame[side])))
    {
        grid.mark([0, 1].map(|side| {
            let place = |value| frame[side].fraction(value).clamp(0.0, 1.0) * cells as f64;
            Span { low: place(rectangle[side].low), high: place(rectangle[side].high) }
        }));
    }
    let ring = |cover: Frame| {
        view::corners(cover).map(|at| [0, 1].map(|side| frame[side].at(at[side] / cells as f64))).to_vec()
    };
    grid.rectangles().into_iter().map(ring).collect()
}
