//! Lines and planes, by a unit normal and a distance from the middle of the data.

use super::{
    Data,
    orientation::{Hemisphere, half_circle},
};
use crate::draft::{Draft, either_way};

pub(super) fn line(draft: &mut Draft, data: &Data) {
    half_circle(draft, data.guess("normal"));
    across_normal(draft, data, "line");
    draft.answer("direction", &[2], "[normal[2], -normal[1]]");
    draft.unlist();
    draft.answer("slope", &[], "-normal[1] / normal[2]");
    draft.answer("intercept", &[], "middle[2] - slope * middle[1] + shift / normal[2]");
}

pub(super) fn plane(draft: &mut Draft, data: &Data) {
    Hemisphere::declare(draft, "normal", data.guess("normal"));
    across_normal(draft, data, "plane");
}

fn across_normal(draft: &mut Draft, data: &Data, noun: &str) {
    let (shown, middle) = data.middle(draft, "middle", false);
    // Any that is further away meets no row.
    let furthest = data.points().reach(&middle) + draft.terms.tolerance;
    draft.var("shift", &[], &either_way(furthest), &format!("the {noun}'s distance from {shown}"));
    data.near(draft, "dot(normal, p - middle) - shift", noun);
    draft.show("normal", &[data.dimension]);
    draft.answer("offset", &[], "dot(normal, middle) + shift");
    draft.answer("origin", &[data.dimension], "middle + shift * normal");
    draft.unlist();
}
