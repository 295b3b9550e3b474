//! Traces where the constraints of a two-variable model start to hold.

use std::collections::BTreeMap;

use maxncsp_interval::{Enclosure, Interval, Verdict};
use maxncsp_model::{
    Compiled,
    internal::{Band, Tape},
};
use maxncsp_operators::{Classifier, ps};

use super::{
    answer::{Answer, Plane},
    scene::Point,
    view::Frame,
};

/// The cells along each side of the frame.
const CELLS: u32 = 128;
const MOST_OUTLINES: usize = 120;
/// The steps of arithmetic after which a frame gets no further outline.
const MOST_STEPS: usize = 30_000_000;

/// The outlines in one frame.
#[derive(Default)]
pub struct Outlines {
    pub drawn: Vec<Outline>,
    /// Whether some that cross the frame were left out.
    pub is_sample: bool,
}

pub struct Outline {
    pub hard: bool,
    /// Its place among the model's hard or soft constraints.
    pub index: usize,
    /// In shares of the frame, from its low corner.
    pub lines: Vec<Vec<Point>>,
}

pub fn outlines(answer: &Answer, plane: Plane, frame: Frame) -> Outlines {
    let mut outlines = Outlines::default();
    if answer.variables.len() != 2 {
        return outlines;
    }
    let Some(model) = answer.compiled() else { return outlines };
    let mut region = frame.map(|span| Interval::new(span.low, span.high));
    region.swap(0, plane.x);
    let crossing = most_telling_first(answer, model, &region);
    let mut steps = 0;
    for (rank, &constraint) in crossing.iter().enumerate() {
        if rank == MOST_OUTLINES || steps > MOST_STEPS {
            outlines.is_sample = true;
            break;
        }
        let Some(index) = model.soft_index(constraint).or(model.hard_index(constraint)) else { continue };
        let tape = &model.tapes()[model.tape_of(constraint)];
        let mut tracer = Tracer { tape, constraint, plane, frame, values: Vec::new(), steps: &mut steps };
        let lines = tracer.trace();
        if !lines.is_empty() {
            outlines.drawn.push(Outline { hard: model.is_hard(constraint), index, lines });
        }
    }
    outlines.is_sample |= steps > MOST_STEPS;
    outlines
}

/// The constraints that cross `region`: a few hard ones, those along the answer's edge, then an even sample.
fn most_telling_first(answer: &Answer, model: &Compiled, region: &[Interval]) -> Vec<u32> {
    let mut classifier = Classifier::new(model);
    let mut crossing = ps(&mut classifier, &(0..model.len()).collect::<Vec<_>>(), region);
    if crossing.len() > MOST_OUTLINES {
        let mut on_edge = vec![false; model.len() as usize];
        let boundary = answer.solution.boundary();
        let stride = boundary.len().div_ceil(40).max(1);
        for sides in boundary.step_by(stride) {
            ps(&mut classifier, &crossing, sides)
                .into_iter()
                .for_each(|found| on_edge[found as usize] = true);
        }
        // Multiplying by the golden ratio shuffles the rows, so that a sorted table gives no lopsided sample.
        crossing.sort_by_key(|&constraint| {
            let telling = on_edge[constraint as usize] || (model.is_hard(constraint) && constraint < 20);
            (!telling, constraint.wrapping_mul(0x9e37_79b9))
        });
    }
    crossing
}

/// The side of a cell, named by the sum of its two corners.
type Side = [u32; 2];
type Segment = [(Side, Point); 2];

/// Marching squares on one constraint, in the cells that interval arithmetic cannot rule out.
struct Tracer<'a> {
    tape: &'a Tape,
    constraint: u32,
    plane: Plane,
    frame: Frame,
    values: Vec<Enclosure>,
    steps: &'a mut usize,
}

impl Tracer<'_> {
    fn trace(&mut self) -> Vec<Vec<Point>> {
        let mut edges = Vec::new();
        for band in self.tape.bands() {
            edges.extend(band.comparisons().map(|(_, bound)| (band.value, bound)));
        }
        edges.sort_unstable();
        edges.dedup();
        let mut lines = Vec::new();
        for edge in edges {
            let mut segments = Vec::new();
            self.search(edge, [0, 0], CELLS, &mut segments);
            lines.extend(chain(&segments).iter().map(|line| simplify(line)));
        }
        lines
    }

    /// Fills `values` on the part of the frame between two points.
    fn evaluate(&mut self, low: Point, high: Point) {
        let mut region =
            [0, 1].map(|side| Interval::new(self.frame[side].at(low[side]), self.frame[side].at(high[side])));
        region.swap(0, self.plane.x);
        self.tape.evaluate(self.constraint, &region, &mut self.values);
        *self.steps += self.values.len();
    }

    fn search(&mut self, edge: (usize, usize), corner: [u32; 2], size: u32, segments: &mut Vec<Segment>) {
        if *self.steps > MOST_STEPS {
            return;
        }
        self.evaluate(share(corner), share(corner.map(|index| index + size)));
        let (value, bound) = (self.values[edge.0].value, self.values[edge.1].value);
        if value.intersect(bound).is_empty() {
            return;
        }
        if size == 1 {
            // Across a pole the sign changes too.
            if value.is_bounded() {
                self.march(edge, corner, segments);
            }
            return;
        }
        let half = size / 2;
        for [right, up] in [[0, 0], [half, 0], [0, half], [half, half]] {
            self.search(edge, [corner[0] + right, corner[1] + up], half, segments);
        }
    }

    fn march(&mut self, edge: (usize, usize), [x, y]: [u32; 2], segments: &mut Vec<Segment>) {
        let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
        let excess = corners.map(|corner| {
            self.evaluate(share(corner), share(corner));
            let excess = self.values[edge.0].value - self.values[edge.1].value;
            if excess.is_bounded() && !excess.is_empty() { excess.mid() } else { f64::NAN }
        });
        let crossing = |from: usize| {
            let to = (from + 1) % 4;
            let along = excess[from] / (excess[from] - excess[to]);
            let (a, b) = (share(corners[from]), share(corners[to]));
            let side = [0, 1].map(|axis| corners[from][axis] + corners[to][axis]);
            let point = [0, 1].map(|axis| a[axis] + along * (b[axis] - a[axis]));
            ((excess[from] > 0.0) != (excess[to] > 0.0) && along.is_finite()).then_some((side, point))
        };
        let crossings: Vec<_> = (0..4).filter_map(crossing).collect();
        for pair in crossings.chunks_exact(2) {
            if self.decides(edge, [0, 1].map(|axis| pair[0].1[axis].midpoint(pair[1].1[axis]))) {
                segments.push([pair[0], pair[1]]);
            }
        }
    }

    /// Whether crossing this edge at `point` changes the whole condition, as it does not inside a union.
    fn decides(&mut self, edge: (usize, usize), point: Point) -> bool {
        if self.tape.bands().len() == 1 {
            return true;
        }
        self.evaluate(point, point);
        let values = &self.values;
        let holds = |band: Band| {
            let holds = |(relation, bound): (maxncsp_interval::Relation, usize)| {
                relation.verdict(values[band.value], values[bound]) == Verdict::HoldsEverywhere
            };
            band.comparisons().all(holds)
        };
        // Lane 0 has the edge's bands true, and lane 1 has them false.
        let lanes = self.tape.logic().lanes(&|index| match self.tape.bands()[index] {
            band if band.comparisons().any(|(_, bound)| (band.value, bound) == edge) => 0b01,
            band if holds(band) => 0b11,
            _ => 0,
        });
        lanes & 0b11 == 0b01
    }
}

fn share(corner: [u32; 2]) -> Point {
    corner.map(|index| f64::from(index) / f64::from(CELLS))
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

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use maxncsp_model::{Condition, Model, Var};

    use super::*;
    use crate::plot::view::Span;

    /// Checks the outline's length on [-2, 2]², and that `distance` from the true one is small along it.
    fn check(condition: impl Fn(Var, Var) -> Condition, length: f64, distance: impl Fn(f64, f64) -> f64) {
        let mut model = Model::new();
        let [x, y] = ["x", "y"].map(|name| model.var(name, -2.0, 2.0).unwrap());
        model.soft(condition(x, y)).unwrap();
        let model = Compiled::new(&model);
        let (tape, span) = (&model.tapes()[0], Span { low: -2.0, high: 2.0 });
        let plane = Plane { x: 0, y: Some(1) };
        let mut tracer =
            Tracer { tape, constraint: 0, plane, frame: [span; 2], values: Vec::new(), steps: &mut 0 };
        let lines = tracer.trace();
        assert!(
            lines.iter().flatten().all(|point| distance(span.at(point[0]), span.at(point[1])).abs() < 0.03)
        );
        let pairs = lines.iter().flat_map(|line| line.windows(2));
        let traced: f64 =
            pairs.map(|pair| 4.0 * (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1])).sum();
        assert!((traced / length - 1.0).abs() < 0.02, "{traced} against {length}");
    }

    #[test]
    fn outlines_follow_the_edge_of_the_whole_condition() {
        let circle = |x: f64, y: f64| (x - 0.5).hypot(y) - 1.0;
        check(|x, y| ((x - 0.5).sqr() + y.sqr()).le(1.0), 2.0 * PI, circle);
        check(|x, y| (x - 0.5).hypot(y).equals(1.0), 2.0 * PI, circle);
        check(|x, y| (x - 0.5).hypot(y).differs(1.0), 2.0 * PI, circle);
        check(|x, y| ((x - 0.5).hypot(y) - 1.0).abs().le(1e-6), 4.0 * PI, circle);
        check(|x, y| x.ge(0.1) | y.ge(0.1), 4.2, |x, y| x.max(y) - 0.1);
        check(|x, y| x.ge(0.1) & y.ge(0.1), 3.8, |x, y| x.min(y) - 0.1);
        check(|x, _| (1.0 / (x - 0.01)).le(1.0), 4.0, |x, _| x - 1.01);
    }
}
