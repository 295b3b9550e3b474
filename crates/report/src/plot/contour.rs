//! Traces where a function of the plane vanishes: marching squares, in the cells that intervals cannot rule out.

use std::collections::BTreeMap;

use maxncsp_interval::Enclosure;
use rustc_hash::FxHashMap;

use super::{
    scene::Point,
    view::{Frame, Span},
};

/// The cells are not halved again once this many are left.
const MOST_CELLS: usize = 4000;

/// Encloses a function on each of some rectangles, which may be points.
pub type Field<'a> = dyn FnMut(&[Frame]) -> Vec<Enclosure> + 'a;

/// A corner of the grid. A cell goes by its lowest corner, and a side of one by the sum of its two.
type Corner = [i32; 2];
type Side = Corner;
/// Its ends are in shares of the frame.
pub type Segment = [(Side, Point); 2];

/// What to make of the places where a function has no value, or where the frame ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    /// The lines stop there.
    Open,
    /// The function counts as positive there, so that the lines are rings round where it is not.
    Closed,
}

/// The pieces of the zero set, on a grid of at most `finest` cells a side, which is a power of two.
pub fn segments(field: &mut Field, frame: Frame, finest: i32, ends: Ends) -> Vec<Segment> {
    let (size, mut cells) = cells_with_a_zero(field, frame, finest, ends);
    if ends == Ends::Closed {
        // A rim of cells that have no width.
        cells.extend((-1..size).flat_map(|at| [[at, -1], [size, at], [at + 1, size], [-1, at + 1]]));
    }
    let mut corners: Vec<Corner> = cells.iter().flat_map(|&cell| corners_of(cell)).collect();
    corners.sort_unstable();
    corners.dedup();
    corners.retain(|corner| corner.iter().all(|index| (0..=size).contains(index)));
    let found = field(&corners.iter().map(|&corner| area(frame, size, corner, 0)).collect::<Vec<_>>());
    let defined = corners.into_iter().zip(found).filter(|(_, found)| !found.value.is_empty());
    let values: FxHashMap<Corner, f64> = defined.map(|(corner, found)| (corner, found.value.mid())).collect();

    let mut segments = Vec::new();
    for corners in cells.into_iter().map(corners_of) {
        let crossing = |from: usize| {
            let (a, b) = (corners[from], corners[(from + 1) % 4]);
            let (crosses, along) = match (values.get(&a), values.get(&b)) {
                (Some(&a), Some(&b)) => ((a > 0.0) != (b > 0.0), a / (a - b)),
                (Some(&only), None) | (None, Some(&only)) => (ends == Ends::Closed && only <= 0.0, 0.5),
                (None, None) => return None,
            };
            let between = |axis: usize| f64::from(a[axis]) + along * f64::from(b[axis] - a[axis]);
            let point = [0, 1].map(|axis| (between(axis) / f64::from(size)).clamp(0.0, 1.0));
            crosses.then_some(([a[0] + b[0], a[1] + b[1]], point))
        };
        let crossings: Vec<_> = (0..4).filter_map(crossing).collect();
        segments.extend(crossings.chunks_exact(2).map(|pair| [pair[0], pair[1]]));
    }
    segments
}

/// The lines that these segments make.
pub fn lines(segments: &[Segment]) -> Vec<Vec<Point>> {
    chain(segments).iter().map(|line| simplify(line)).collect()
}

/// The number of cells along a side, and the cells in which the sign may change.
fn cells_with_a_zero(field: &mut Field, frame: Frame, finest: i32, ends: Ends) -> (i32, Vec<Corner>) {
    let (mut size, mut cells) = (1, vec![[0, 0]]);
    loop {
        let ranges = field(&cells.iter().map(|&cell| area(frame, size, cell, 1)).collect::<Vec<_>>());
        let may_change = |&(_, Enclosure { value, defined }): &(Corner, Enclosure)| {
            value.contains(0.0) || (ends == Ends::Closed && !defined && value.lo() <= 0.0)
        };
        let left: Vec<_> = cells.into_iter().zip(ranges).filter(may_change).collect();
        if size >= finest || left.len() > MOST_CELLS {
            // Across a pole the sign changes too.
            let left = left.into_iter().filter(|(_, range)| ends == Ends::Closed || range.value.is_bounded());
            return (size, left.map(|(cell, _)| cell).collect());
        }
        cells = left.into_iter().flat_map(|(cell, _)| corners_of(cell.map(|index| 2 * index))).collect();
        size *= 2;
    }
}

fn corners_of([x, y]: Corner) -> [Corner; 4] {
    [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]]
}

/// The square of `width` cells from a corner.
fn area(frame: Frame, size: i32, corner: Corner, width: i32) -> Frame {
    [0, 1].map(|axis| {
        let at = |index| frame[axis].at(f64::from(index) / f64::from(size));
        Span { low: at(corner[axis]), high: at(corner[axis] + width) }
    })
}

/// Joins the segments that meet on the side of a cell.
fn chain(segments: &[Segment]) -> Vec<Vec<Point>> {
    let mut meeting = BTreeMap::<Side, Vec<usize>>::new();
    for (index, segment) in segments.iter().enumerate() {
        segment.iter().for_each(|(side, _)| meeting.entry(*side).or_default().push(index));
    }
    let mut unused = vec![true; segments.len()];
    let mut lines = Vec::new();
    for (first, segment) in segments.iter().enumerate() {
        if !std::mem::take(&mut unused[first]) {
            continue;
        }
        let mut line = segment.to_vec();
        for _ in 0..2 {
            line.reverse();
            let mut end = line[line.len() - 1].0;
            while let Some(&next) = meeting[&end].iter().find(|&&next| std::mem::take(&mut unused[next])) {
                let far = segments[next][usize::from(segments[next][0].0 == end)];
                end = far.0;
                line.push(far);
            }
        }
        lines.push(line.into_iter().map(|(_, point)| point).collect());
    }
    lines
}

/// Drops the points without which a line moves by less than a tenth of a pixel (Douglas and Peucker).
fn simplify(line: &[Point]) -> Vec<Point> {
    const TOLERANCE: f64 = 2e-4;
    let mut kept = vec![line[0]];
    let mut pending = vec![(0, line.len() - 1)];
    while let Some((first, last)) = pending.pop() {
        let (a, b) = (line[first], line[last]);
        let chord = [b[0] - a[0], b[1] - a[1]];
        let distance = |point: Point| {
            let offset = [point[0] - a[0], point[1] - a[1]];
            let along = (offset[0] * chord[0] + offset[1] * chord[1])
                / (chord[0].powi(2) + chord[1].powi(2)).max(1e-30);
            let along = along.clamp(0.0, 1.0);
            (offset[0] - along * chord[0]).hypot(offset[1] - along * chord[1])
        };
        let farthest =
            (first + 1..last).map(|index| (index, distance(line[index]))).max_by(|a, b| a.1.total_cmp(&b.1));
        match farthest {
            Some((index, distance)) if distance > TOLERANCE => {
                pending.extend([(index, last), (first, index)])
            }
            _ => kept.push(b),
        }
    }
    kept
}
