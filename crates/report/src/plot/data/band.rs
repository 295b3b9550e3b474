//! The band that the best fits sweep: where the residual can vanish on some box of the answer.
//!
//! On a connected region a residual takes every value between its least and its greatest, so the band lies
//! between two contours. Those need only the few boxes that are extreme somewhere.

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Score;

use super::{
    chart::{BAND, BEST_FIT, Chart, Dot, FIT_WIDTH, TOLERANCE},
    formula::{Formula, Inputs, middle},
    residual::Residual,
    section::{FINE, Section},
    statement::{Statement, sample},
};
use crate::{
    Regions,
    plot::{
        answer::Answer,
        legend::Symbol,
        scene::{Pen, Point},
        view::{self, Frame, Span},
    },
};

/// Beyond this many regions, near ones share a band.
const MOST_GROUPS: usize = 8;
/// The extreme boxes are sought at this many inliers, and at as many places across the chart.
const PROBES: usize = 24;
/// The steps of arithmetic for that search. A paving with more boxes is sampled.
const MOST_STEPS: usize = 30_000_000;

/// The boxes of an answer, in groups that are connected or nearly so.
pub struct Fits<'a> {
    lesser_level: Option<Score>,
    groups: Vec<Group<'a>>,
}

#[derive(Default)]
struct Group<'a> {
    inner: Vec<&'a [Interval]>,
    boundary: Vec<&'a [Interval]>,
    /// A proved point, unless the group holds the best point or has none.
    example: Option<IntervalBox>,
}

impl<'a> Fits<'a> {
    pub fn new(answer: &Answer<'a>) -> Self {
        let (solution, regions) = (answer.solution, Regions::new(answer.solution));
        let hulls: Vec<_> =
            regions.confirmed().iter().map(|region| region.hull()).chain(regions.unconfirmed()).collect();
        let (seeds, owners) = cluster(&hulls, &answer.spans);
        let example =
            |&seed: &usize| regions.confirmed().get(seed).filter(|_| seed > 0).map(|region| region.point());
        let group = |seed| Group { example: example(seed).map(IntervalBox::from_point), ..Group::default() };
        let mut groups: Vec<Group> = seeds.iter().map(group).collect();
        let mut owners = regions.owners().iter().map(|&region| owners[region]);
        solution.inner().zip(&mut owners).for_each(|((sides, _), owner)| groups[owner].inner.push(sides));
        solution.boundary().zip(owners).for_each(|(sides, owner)| groups[owner].boundary.push(sides));
        Self { lesser_level: answer.lesser_level(), groups }
    }

    /// Draws the tolerance, the band and the best fit of one residual.
    pub fn draw(&self, chart: &mut Chart, statement: &Statement, residual: &Residual, section: &Section) {
        let (frame, fit, value) = (chart.extent, &*statement.fit, statement.formula(&residual.value));
        let rings = |edge, for_all| section.rings(&statement.formula(edge), &[fit], frame, for_all);
        let (over, under) =
            (rings(&residual.over, false), residual.under.as_ref().map(|edge| rings(edge, true)));
        // The two edges of an equality are one.
        if under.as_ref() != Some(&over) {
            chart.mark(TOLERANCE, residual.meaning(), [over, under.unwrap_or_default()].concat());
        }

        let inliers: Vec<&Dot> = chart.dots.iter().filter(|dot| dot.is_kept).collect();
        let probes =
            Probes::new(&value, section, sample(&inliers, PROBES).iter().map(|dot| dot.at), chart.frame);
        let scatter = Span::of(statement.values(&value, &statement.some_inliers(500))).width();
        let count: usize = self.groups.iter().map(|group| group.inner.len() + group.boundary.len()).sum();
        let share = MOST_STEPS as f64 / (2 * PROBES * value.steps() * count.max(1)) as f64;
        let chosen: Vec<_> = self.groups.iter().map(|group| probes.choose(group, share, scatter)).collect();
        let mut meaning = self.meaning(chosen.iter().all(|(_, is_whole)| *is_whole));
        let boxes: Vec<_> = chosen.iter().flat_map(|(boxes, _)| boxes.iter().copied()).collect();
        if probes.extremes(&boxes).1 < FIT_WIDTH * probes.change_per_pixel(fit, chart) {
            meaning += " (thinner than the line)";
        }
        for (boxes, _) in chosen.iter().filter(|(boxes, _)| !boxes.is_empty()) {
            let rings = [false, true].map(|for_all| section.rings(&value, boxes, frame, for_all));
            chart.mark(Symbol::Wash(BAND), &meaning, rings.concat());
        }
        for example in self.groups.iter().filter_map(|group| group.example.as_ref()) {
            let lines = section.zeros(&value, example, frame, FINE / 2);
            chart.mark(Symbol::Line(Pen::solid(BAND, 1.0)), "a fit of another region", lines);
        }
        chart.mark(BEST_FIT, "the best fit", section.zeros(&value, fit, frame, FINE));
    }

    fn meaning(&self, is_whole: bool) -> String {
        let some = if is_whole { "all" } else { "some" };
        match self.lesser_level {
            Some(level) => format!("swept by {some} fits that score {level} or more"),
            None => format!("swept by {some} best fits"),
        }
    }
}

/// Some regions that lie far apart, the first among them, and for each region the nearest of those.
fn cluster(hulls: &[&[Interval]], spans: &[Span]) -> (Vec<usize>, Vec<usize>) {
    let distance = |a: usize, b: usize| {
        let sides = hulls[a].iter().zip(hulls[b]).zip(spans);
        sides.map(|((a, b), span)| ((a.mid() - b.mid()) / span.width()).abs().min(1.0)).sum::<f64>()
    };
    let (mut seeds, mut nearest) = (Vec::new(), vec![(f64::INFINITY, 0); hulls.len()]);
    while seeds.len() < MOST_GROUPS.min(hulls.len()) {
        let farthest = (0..hulls.len()).rev().max_by(|&a, &b| nearest[a].0.total_cmp(&nearest[b].0));
        let Some(seed) = farthest.filter(|&seed| nearest[seed].0 > 0.0) else { break };
        for (region, nearest) in nearest.iter_mut().enumerate() {
            let apart = distance(region, seed);
            *nearest = if apart < nearest.0 { (apart, seeds.len()) } else { *nearest };
        }
        seeds.push(seed);
    }
    (seeds, nearest.into_iter().map(|(_, seed)| seed).collect())
}

/// The places at which boxes are compared: some inliers, and then points all over the chart.
struct Probes<'a> {
    residual: &'a Formula,
    section: &'a Section,
    points: Vec<Point>,
    inputs: Inputs,
    inliers: usize,
}

impl<'a> Probes<'a> {
    fn new(
        residual: &'a Formula,
        section: &'a Section,
        inliers: impl Iterator<Item = Point>,
        frame: Frame,
    ) -> Self {
        let mut points: Vec<Point> = inliers.collect();
        let inliers = points.len();
        // A lattice with no two points in one row or column.
        let share = |index: usize| (index % PROBES) as f64 / (PROBES - 1) as f64;
        points.extend((0..PROBES).map(|index| [frame[0].at(share(index)), frame[1].at(share(7 * index))]));
        let areas: Vec<Frame> = points.iter().copied().map(view::at).collect();
        Self { residual, section, inputs: section.inputs(residual, &areas), points, inliers }
    }

    /// The median over the inliers of how much a fit's residual changes from one pixel to the next.
    fn change_per_pixel(&self, fit: &[Interval], chart: &Chart) -> f64 {
        let change = |&[x, y]: &Point| {
            let [right, up] = [0, 1].map(|side| chart.frame[side].width() / chart.size[side]);
            let inputs =
                self.section.inputs(self.residual, &[[x, y], [x + right, y], [x, y + up]].map(view::at));
            let values: Vec<f64> =
                self.residual.ranges(fit, &inputs).iter().map(|range| middle(range.value)).collect();
            (values[1] - values[0]).hypot(values[2] - values[0])
        };
        median(self.points[..self.inliers].iter().map(change).collect())
    }

    /// The boxes that bound a group's band, and whether they stand for all of its fits.
    ///
    /// The boundary boxes of a coarse paving sweep far more than the fits in them, so much that they would
    /// pass by the inliers, whose residuals have the width `scatter`. Then only the inner boxes are taken.
    fn choose<'b>(&self, group: &Group<'b>, share: f64, scatter: f64) -> (Vec<&'b [Interval]>, bool) {
        let some = |boxes: &[&'b [Interval]]| {
            sample(boxes, 100.max((share.min(1.0) * boxes.len() as f64).ceil() as usize))
        };
        let (inner, proved_width) = self.extremes(&some(&group.inner));
        let (all, width) = self.extremes(&[inner.clone(), some(&group.boundary)].concat());
        if width <= scatter.max(3.0 * proved_width) { (all, true) } else { (inner, false) }
    }

    /// The boxes that give the least or the greatest residual at some probe, and its median width at the inliers.
    fn extremes<'b>(&self, boxes: &[&'b [Interval]]) -> (Vec<&'b [Interval]>, f64) {
        let mut found = vec![(Span::NOTHING, [0; 2]); self.inliers + PROBES];
        for (index, sides) in boxes.iter().enumerate() {
            for ((span, [least, greatest]), range) in
                found.iter_mut().zip(self.residual.ranges(sides, &self.inputs))
            {
                if range.value.lo() < span.low {
                    (span.low, *least) = (range.value.lo(), index);
                }
                if range.value.hi() > span.high {
                    (span.high, *greatest) = (range.value.hi(), index);
                }
            }
        }
        let widths = found[..self.inliers].iter().map(|(span, _)| span.width()).collect();
        let mut chosen: Vec<usize> = found.into_iter().flat_map(|(_, ends)| ends).collect();
        chosen.sort_unstable();
        chosen.dedup();
        let chosen = chosen.into_iter().filter_map(|index| boxes.get(index).copied()).collect();
        (chosen, median(widths))
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}
