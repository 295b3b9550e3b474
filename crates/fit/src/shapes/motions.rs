//! Maps that take each point to its match. Each acts round the middle of the points, which goes to `image`.

use super::{
    Data,
    orientation::{angle_of, is_near_half_turn, rotation},
};
use crate::draft::{Draft, either_way, round_up, sides, vector};

/// How many times more a map may enlarge than the matches are larger than the points.
const MOST_ZOOM: f64 = 4.0;
/// The line that a homography sends to infinity may come about so near to the middle, in sizes of the data.
const NEAREST_HORIZON: f64 = 0.25;

pub(super) fn rigid(draft: &mut Draft, data: &Data) {
    let linear = if data.dimension == 2 {
        let is_reversed = data.guess("angle").is_some_and(|angle| is_near_half_turn(angle[0]));
        draft.angles(
            "angle",
            &[],
            if is_reversed { ["0", "2 * pi"] } else { ["-pi", "pi"] },
            "every rotation",
        );
        draft.show("angle", &[]);
        "rotation(angle)".to_owned()
    } else {
        rotation(draft, data.guess("rotation"))
    };
    draft.line(format!("let linear = {linear}"));
    affine_map(draft, data, 1.0);
    draft.answer("rotation", &[data.dimension; 2], "linear");
    draft.unlist();
}

pub(super) fn similarity(draft: &mut Draft, data: &Data) {
    let most = draft.terms.largest("scale").unwrap_or_else(|| most_scale(data));
    draft.var("factor", &[2], &either_way(most), "scale times the cosine and the sine of the angle");
    draft.line("let linear = [[factor[1], -factor[2]], [factor[2], factor[1]]]");
    draft.answer("scale", &[], "norm(factor)");
    let angle = angle_of(draft, ["factor[1]", "factor[2]"], 1.0, data.guess("angle"));
    draft.answer("angle", &[], angle);
    affine_map(draft, data, std::f64::consts::SQRT_2 * draft.terms.magnitude("factor", most));
}

pub(super) fn affine(draft: &mut Draft, data: &Data) {
    let most = most_scale(data);
    draft.var("linear", &[2, 2], &either_way(most), "the top left of the matrix");
    affine_map(draft, data, 2.0 * draft.terms.magnitude("linear", most));
}

/// The rest of the model, once `linear` is declared. It lengthens no vector by more than `gain`.
fn affine_map(draft: &mut Draft, data: &Data, gain: f64) {
    let (size, (shown, middle)) = (data.dimension, data.middle(draft, "middle", false));
    // Any image that is further out meets no row.
    let furthest = gain * data.points().reach(&middle) + draft.terms.tolerance;
    draft.var("image", &[size], &sides(data.partners().hull(furthest)), &format!("where {shown} goes"));
    draft.line("let moved(p) = linear @ (p - middle) + image");
    matched(draft, data);
    draft.answer("translation", &[size], "image - linear @ middle");
    draft.unlist();
    let entry = |row: usize, column: usize| match (row <= size, column <= size) {
        (true, true) => format!("linear[{row}, {column}]"),
        (true, false) => format!("translation[{row}]"),
        (false, _) => usize::from(row == column).to_string(),
    };
    draft.answer("matrix", &[size + 1; 2], matrix(size + 1, entry));
}

pub(super) fn homography(draft: &mut Draft, data: &Data) {
    let (shown, _) = data.middle(draft, "middle", false);
    let (target, _) = data.middle(draft, "target", true);
    let (points, matches) = (data.points().bulk(), data.partners().bulk());
    let round_both = format!("with coordinates counted from {shown}, and those of matches from {target}");
    draft.searched.push(format!("the matrices [[linear, shift], [perspective, 1]], {round_both}"));
    draft.var("linear", &[2, 2], &either_way(most_scale(data)), "");
    draft.var("shift", &[2], &either_way(matches.size().max(draft.terms.tolerance)), "");
    draft.var("perspective", &[2], &either_way(1.0 / (NEAREST_HORIZON * points.size())), "");
    draft
        .line("let moved(p) = (linear @ (p - middle) + shift) / (dot(perspective, p - middle) + 1) + target");
    matched(draft, data);
    draft.line("let corner = 1 - dot(perspective, middle)");
    let entry = |row: usize, column: usize| match (row, column) {
        (3, 3) => "1".to_owned(),
        (3, _) => format!("perspective[{column}] / corner"),
        (_, 3) => format!("(shift[{row}] - dot(linear[{row}], middle)) / corner + target[{row}]"),
        _ => format!("(linear[{row}, {column}] + target[{row}] * perspective[{column}]) / corner"),
    };
    draft.answer("matrix", &[3, 3], matrix(3, entry));
}

fn most_scale(data: &Data) -> f64 {
    let ratio = data.partners().size() / data.points().size();
    round_up(MOST_ZOOM * if ratio > 0.0 { ratio } else { 1.0 })
}

fn matched(draft: &mut Draft, data: &Data) {
    draft.condition =
        format!("norm(moved({}) - {}) <= within", data.point(), vector(&data.cells[data.dimension..]));
    draft.rule = format!("A row holds where its moved point is within {} of its match.", draft.terms.within);
}

/// A square matrix with a line for each row. `entry` counts from 1.
fn matrix(size: usize, entry: impl Fn(usize, usize) -> String) -> String {
    let row = |row| {
        let entries = Vec::from_iter((1..=size).map(|column| entry(row, column)));
        let is_long = entries.concat().len() > 90;
        format!("[{}]", entries.join(if is_long { ",\n     " } else { ", " }))
    };
    format!("[\n    {}]", Vec::from_iter((1..=size).map(row)).join(",\n    "))
}
