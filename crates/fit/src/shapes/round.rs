//! Circles, spheres, cylinders and ellipses.

use maxncsp_interval::Interval;

use super::{
    Data,
    orientation::{Hemisphere, angle_of},
};
use crate::draft::{Draft, Limit, decimal, either_way, round_up, side, sides};

/// The largest radius, in sizes of the data. At 10, an arc of six degrees is still found.
const CIRCLE_RADII: f64 = 10.0;
const SPHERE_RADII: f64 = 3.0;
const CYLINDER_RADII: f64 = 1.0;
/// A thinner ellipse is hardly more than two lines, and so gathers clutter.
const MOST_ASPECT: f64 = 5.0;
/// The first-order distance fails on an ellipse that is not larger than the tolerance.
const LEAST_SIZE_IN_TOLERANCES: f64 = 2.0;

fn largest_radius(draft: &Draft, data: &Data, sizes: f64) -> f64 {
    draft.terms.largest("radius").unwrap_or_else(|| round_up(sizes * data.points().size()))
}

/// Or a circle.
pub(super) fn sphere(draft: &mut Draft, data: &Data) {
    let (noun, sizes) = if data.dimension == 2 { ("circle", CIRCLE_RADII) } else { ("sphere", SPHERE_RADII) };
    let most = largest_radius(draft, data, sizes);
    // With a centre that is further out, it meets no row.
    draft.var("centre", &[data.dimension], &sides(data.points().hull(most + draft.terms.tolerance)), "");
    draft.var("radius", &[], &[side([0.0, most])], "");
    data.near(draft, "norm(p - centre) - radius", noun);
    draft.show("centre", &[data.dimension]);
    draft.show("radius", &[]);
}

pub(super) fn cylinder(draft: &mut Draft, data: &Data) {
    let hemisphere = Hemisphere::declare(draft, "direction", data.guess("direction"));
    draft.line(format!("let across = {}", hemisphere.across()));
    let (shown, middle) = data.middle(draft, "middle", false);
    let most = largest_radius(draft, data, CYLINDER_RADII);
    let furthest = data.points().reach(&middle) + most + draft.terms.tolerance;
    draft.var("radius", &[], &[side([0.0, most])], "");
    draft.var("shift", &[2], &either_way(furthest), &format!("of the axis, across it, from {shown}"));
    data.near(draft, "norm(across @ (p - middle) - shift) - radius", "cylinder");
    draft.show("radius", &[]);
    draft.show("direction", &[3]);
    draft.answer("origin", &[3], "middle + shift @ across");
}

/// A circle that is stretched by a symmetric matrix. Unlike two axes and an angle, that names each ellipse once.
pub(super) fn ellipse(draft: &mut Draft, data: &Data) {
    let (terms, points) = (draft.terms, data.points().bulk());
    let least = LEAST_SIZE_IN_TOLERANCES * terms.tolerance;
    let most = terms.largest("major").unwrap_or((points.size() / 2.0).max(2.0 * least));
    // No ellipse within the user's bounds has a size under the least minor semi-axis.
    let low = match terms.bound("minor") {
        Some(minor) if minor.value.lo() <= 0.0 => "0".to_owned(),
        Some(minor) if minor.value.lo() < most / 2.0 => minor.ends[0].clone(),
        Some(_) => decimal(most / 2.0),
        None => decimal(round_up(least.min(most / 2.0))),
    };
    draft.var("centre", &[2], &sides(points.hull(points.size() / 10.0)), "");
    let [_, high] = side([0.0, most]);
    draft.var("size", &[], &[[low, high]], "the harmonic mean of the semi-axes");

    let aspect = terms.largest("aspect").unwrap_or(MOST_ASPECT).max(1.0);
    let stretch =
        if aspect.is_finite() { format!("{} / {}", aspect - 1.0, aspect + 1.0) } else { "1".to_owned() };
    draft.line(format!("const most = {stretch}"));
    draft.angles(
        "stretch",
        &[2],
        ["-most", "most"],
        &format!("every direction, with aspect (major / minor) up to {aspect}"),
    );
    draft.line("hard not_too_thin: norm(stretch) <= most");
    if terms.bound("aspect").is_none() {
        draft
            .limits
            .push(Limit { entry: "aspect".to_owned(), range: Interval::new(f64::NEG_INFINITY, aspect) });
    }
    draft.line("let rounding = [[1 - stretch[1], -stretch[2]], [-stretch[2], 1 + stretch[1]]]");
    draft.line("# `rounding` makes the ellipse a circle, and there distances across it grow by `gain`.");
    draft.line("let gain(q) = min(norm(rounding @ q) / norm(q), 1 + norm(stretch))");
    draft.line("let is_near(q) = abs(norm(q) - size) <= within * gain(q)");
    let q = format!("rounding @ ({} - centre)", data.point());
    draft.condition = format!("is_near({q})");
    // With the division, the search would be many times as slow.
    draft.residual_condition = Some(format!("abs((norm({q}) - size) / gain({q})) <= within"));
    draft.rule =
        format!("A row holds where its point is within {} of the ellipse, to first order.", terms.within);

    draft.show("centre", &[2]);
    draft.answer("major", &[], "size / (1 - norm(stretch))");
    draft.answer("minor", &[], "size / (1 + norm(stretch))");
    draft.answer(
        "angle",
        &[],
        angle_of(draft, ["stretch[1]", "stretch[2]"], 2.0, data.guess("angle")) + " / 2",
    );
    draft.answer("aspect", &[], "2 / (1 - norm(stretch)) - 1");
    draft.unlist();
}
