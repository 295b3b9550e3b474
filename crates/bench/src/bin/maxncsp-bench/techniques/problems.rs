//! A small problem of each kind that some technique is meant for.

use maxncsp_bench::{Family, Instance};
use maxncsp_model::{Expr, Model, ModelError};
use maxncsp_search::{Goal, Settings};

use crate::{
    designs::{beam, cube, linear, panels},
    frames::{self, Frame, PLAIN},
    random::Random,
    shapes::{Circle, Plane, Shape, Sine, regression},
};

/// A tenth of the default, so that paving takes no longer than the proofs.
const BOX_BUDGET: usize = 10_000;

pub struct Problem {
    pub name: &'static str,
    pub model: Model,
    pub settings: Settings,
}

pub fn problems(seed: u64) -> anyhow::Result<Vec<Problem>> {
    let paved = Settings::default().with_box_budget(BOX_BUDGET);
    let (fine, proved) = (paved.clone().with_epsilon(0.01), paved.clone().with_goal(Goal::OptimumOnly));
    let random = || Random::new(seed);
    let map = |family: frames::Family, frame| family.model(&family.matches(200, seed), frame);
    let problems = [
        ("sphere100", "sphere100".parse::<Instance>()?.model(), &fine),
        ("discs", Instance::new(Family::Circle, 5000)?.with_seed(seed).model(), &paved),
        ("circle fit", Circle::model(&Circle::points(1000, seed))?, &paved),
        ("sine fit", Sine::model(&Sine::points(100, seed))?, &proved),
        ("plane fit", Plane::model(&Plane::points(1000, seed))?, &proved),
        ("regression", regression(100, 5, seed)?, &paved),
        ("wide affine map", map(frames::Family::Affine, Frame { widening: 1000.0, ..PLAIN })?, &paved),
        ("homography", map(frames::Family::Homography, PLAIN)?, &proved),
        ("rigid motion", map(frames::Family::Rigid, PLAIN)?, &proved),
        ("unbounded line", unbounded_line(100, &mut random())?, &paved),
        ("linear design", linear(10, &mut random())?, &paved),
        ("panels", panels(8, &mut random())?, &paved),
        ("beam", beam(6, &mut random())?, &paved),
        ("rival limits", rival_limits(6, &mut random())?, &paved),
        ("crossing lines", crossing_lines()?, &paved),
        ("exact edge", exact_edge()?, &proved),
    ];
    Ok(problems.map(|(name, model, settings)| Problem { name, model, settings: settings.clone() }).into())
}

/// A line of any slope and height, through readings at two places, which far lines nearly fit.
fn unbounded_line(count: usize, random: &mut Random) -> Result<Model, ModelError> {
    let points = random.points(count, 60, |random, outlier| {
        let x = 1.0 + random.below(2) as f64;
        [x, if outlier { random.uniform(-5.0..=5.0) } else { 2.0 * x + 1.0 + random.noise(0.05) }]
    });
    let (mut model, line) = cube(2, f64::NEG_INFINITY, f64::INFINITY)?;
    let [x, y] = [0, 1].map(|axis| Expr::column(points.iter().map(|point| point[axis])));
    model.soft((line[0] * x + line[1] - y).abs().le(0.1))?;
    Ok(model)
}

/// Curved quantities, each of which is asked to be both over a limit and just under it.
fn rival_limits(count: usize, random: &mut Random) -> Result<Model, ModelError> {
    let (mut model, x) = cube(count, 1.0, 3.0)?;
    for first in 0..count {
        let quantity = x[first] * x[(first + 1) % count] + x[(first + 2) % count].sqr();
        let limit = random.uniform(7.0..=9.0);
        model.soft(quantity.clone().ge(limit))?;
        model.soft(quantity.le(limit - 0.01))?;
    }
    Ok(model)
}

/// Equalities that meet in one point, which is a float but no midpoint of a box.
fn crossing_lines() -> Result<Model, ModelError> {
    let (mut model, x) = cube(2, -7.0, 10.0)?;
    model.soft((x[0] + x[1]).within(4.0, 4.0))?;
    model.soft((x[0] - x[1]).within(2.0, 2.0))?;
    model.soft((x[0] * x[1]).within(3.0, 3.0))?;
    Ok(model)
}

/// Limits that share no point, which no box can show: the search must end in a gap, and soon.
fn exact_edge() -> Result<Model, ModelError> {
    let (mut model, x) = cube(2, -7.0, 10.0)?;
    model.soft((x[0].sqr() + x[1]).lt(2.0))?;
    model.soft((x[1] - 2.0).gt(-(x[0] * x[0])))?;
    Ok(model)
}
