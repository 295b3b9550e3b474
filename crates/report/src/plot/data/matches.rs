//! Rows that match a point with another, and the map that is fitted to them.

use maxncsp_interval::Interval;

use super::{
    chart::{self, BEST_FIT, Chart, TOLERANCE, Window},
    formula::Formula,
    misses,
    statement::{Statement, common},
};
use crate::plot::{
    axes::Axis,
    legend::{self, Symbol},
    scene::Point,
    view::Span,
};

const SIDE: f64 = 320.0;
/// The points along each edge of the box, which a map may bend.
const POINTS_ON_EDGE: u32 = 32;
const BOX: &str = "a box round the inliers, and its image under the best fit";

/// The points, their matches, and how far each match lies from where the fit puts its point.
pub fn charts<'a>(statement: &Statement<'a>, spread: f64) -> Option<Vec<Chart<'a>>> {
    let [residual] = &statement.residuals[..] else { return None };
    let components: Vec<Formula> = residual.components.iter().map(|part| statement.formula(part)).collect();
    let mut sources = statement.columns_of(&residual.components);
    let targets: Vec<usize> =
        components.iter().map(|part| target(part, &components, &sources)).collect::<Option<_>>()?;
    sources.retain(|column| !targets.contains(column));
    let (&[u, v, ..], false) = (&targets[..], sources.is_empty()) else { return None };
    let (rows, inliers) = (statement.rows(), statement.some_inliers(usize::MAX));
    let edges = edges(&sources.iter().map(|&column| statement.span(&inliers, column)).collect::<Vec<_>>());
    let mut charts = Vec::new();
    let mut add = |title, columns: [usize; 2], unnamed: [&str; 2], lines: Vec<Vec<Point>>| {
        let (dots, axes) =
            (statement.scatter(columns), [0, 1].map(|side| statement.axis(columns[side], unnamed[side])));
        let mut chart = Chart::new(title, axes, &dots, Window::square(chart::hull(&dots), SIDE, spread));
        let corner = lines.first().map(|edge| vec![edge[0]]);
        chart.mark(BEST_FIT, BOX, lines);
        chart.mark(Symbol::Mark(legend::best_point), "one corner of it", corner.into_iter().collect());
        charts.push(chart);
    };
    if let [x, y, ..] = sources[..] {
        let flat = |edge: &Vec<Vec<f64>>| edge.iter().map(|point| [point[0], point[1]]).collect();
        add("The points", [x, y], ["x", "y"], edges.iter().map(flat).collect());
    }
    let image = |edge: &Vec<Vec<f64>>| {
        let [u, v] = [0, 1].map(|side| image(statement, &components[side], &sources, edge));
        u.into_iter().zip(v).map(Point::from).collect()
    };
    add("Their matches", [u, v], ["u", "v"], edges.iter().map(image).collect());

    let fitted = [0, 1].map(|side| statement.fitted(&components[side], &rows, targets[side]));
    let dots =
        statement.dots(|row| [0, 1].map(|side| statement.cell(row, targets[side]) - fitted[side][row].cell));
    let radius = residual.radius.as_ref().and_then(|radius| {
        let radii = inliers.iter().zip(statement.values(&statement.formula(radius), &inliers));
        common(
            radii.flat_map(|(&row, radius)| fitted.each_ref().map(|fitted| radius / fitted[row].slope.abs())),
        )
    });
    let farthest = chart::inlier_hull(&dots).iter().map(|span| span.high.max(-span.low)).fold(0.0, f64::max);
    let reach = 3.0 * radius.unwrap_or(farthest).max(farthest);
    let axes = [(u, "u"), (v, "v")]
        .map(|(column, unnamed)| Axis::named(&format!("{} − fitted", statement.axis(column, unnamed).name)));
    let mut chart = Chart::new(
        "Residuals",
        axes,
        &dots,
        Window::square([Span { low: -reach, high: reach }; 2], SIDE, spread),
    );
    misses::note_those_outside(&mut chart, &dots);
    chart.mark(TOLERANCE, "within the tolerance", radius.map(circle).into_iter().collect());
    charts.push(chart);
    Some(charts)
}

/// The column that this component alone reads, and for which it can be solved.
fn target(component: &Formula, all: &[Formula], columns: &[usize]) -> Option<usize> {
    let own = columns.iter().copied().filter(|column| {
        let readers = all.iter().filter(|other| other.columns().contains(column)).count();
        readers == 1 && component.columns().contains(column) && component.dependence(*column).is_affine
    });
    own.max_by_key(|&column| component.dependence(column).is_apart)
}

/// Points along each edge of a box of at most three dimensions, starting at its lowest corner.
fn edges(sides: &[Span]) -> Vec<Vec<Vec<f64>>> {
    let edge = |corner: usize, along: usize| {
        let share = |axis: usize, step| {
            if axis == along {
                f64::from(step) / f64::from(POINTS_ON_EDGE)
            } else {
                (corner >> axis & 1) as f64
            }
        };
        let point = |step| sides.iter().enumerate().map(|(axis, side)| side.at(share(axis, step))).collect();
        (0..=POINTS_ON_EDGE).map(point).collect()
    };
    let corners = 0..if sides.len() <= 3 { 1 << sides.len() } else { 0 };
    let starts = corners.flat_map(|corner: usize| (0..sides.len()).map(move |along| (corner, along)));
    starts
        .filter(|(corner, along)| corner >> along & 1 == 0)
        .map(|(corner, along)| edge(corner, along))
        .collect()
}

/// The value of its target at which a component vanishes, for each of some points.
fn image(statement: &Statement, component: &Formula, sources: &[usize], points: &[Vec<f64>]) -> Vec<f64> {
    let [at_zero, at_one] = [0.0, 1.0].map(|target| {
        component.values(&statement.fit, points, |point, column| {
            Interval::point(
                sources.iter().position(|&source| source == column).map_or(target, |axis| point[axis]),
            )
        })
    });
    at_zero.into_iter().zip(at_one).map(|(at_zero, at_one)| at_zero / (at_zero - at_one)).collect()
}

fn circle(radius: f64) -> Vec<Point> {
    let point = |step| (f64::from(step) * std::f64::consts::TAU / 120.0).sin_cos();
    (0..120).map(point).map(|(sine, cosine)| [radius * cosine, radius * sine]).collect()
}
