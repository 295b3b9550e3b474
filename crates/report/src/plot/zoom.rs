//! Chooses the frames that lead from the domain to the best point.

use super::{
    answer::{Answer, Plane},
    cover,
    view::{self, Frame, Span},
};

/// Up to three titled frames for a model of one or two variables, each much closer than the one before.
pub fn steps(answer: &Answer, plane: Plane) -> Vec<(&'static str, Frame)> {
    let upright = |span: &dyn Fn(usize) -> Option<Span>| plane.y.map_or(Some(answer.score_span()), span);
    let frame = |span: &dyn Fn(usize) -> Option<Span>| Some([span(plane.x)?, upright(span)?]);
    let domain = frame(&|axis| answer.domain(axis));
    let whole = frame(&|axis| Some(answer.spans[axis]));
    let closest = whole.and_then(|whole| best_piece(answer, plane, whole));

    let elongation = plane.y.map_or(0.0, |y| most_elongation(answer, [plane.x, y]));
    let mut steps: Vec<(&str, Frame)> = Vec::new();
    for (title, frame) in [("The domain", domain), ("The answer", whole), ("Around the best point", closest)]
    {
        let Some(mut frame) = frame else { continue };
        let widths = frame.map(Span::width);
        if widths[0].max(widths[1]) < elongation * widths[0].min(widths[1]) {
            frame = view::with_equal_scales(frame, [1.0; 2]);
        }
        let is_closer = |outer: &Frame| (0..2).any(|side| frame[side].width() < 0.55 * outer[side].width());
        if steps.last().is_none_or(|(_, outer)| is_closer(outer)) {
            steps.push((title, frame));
        }
    }
    steps
}

/// A frame of these two variables gets equal scales unless it is more times longer than wide than this.
pub fn most_elongation(answer: &Answer, [x, y]: [usize; 2]) -> f64 {
    // Equal domains only suggest equal units.
    let domains = answer.domain(x).zip(answer.domain(y));
    match domains.is_some_and(|(x, y)| (x.width() / y.width() - 1.0).abs() < 1e-6) {
        _ if answer.are_coordinates(x, y) => f64::INFINITY,
        true => 8.0,
        false => 0.0,
    }
}

/// The range of each variable in the panels of pairs. Coordinates of one space are all as wide as the widest.
pub fn shared_spans(answer: &Answer) -> Vec<Span> {
    let widened = |(axis, span): (usize, &Span)| {
        let peers = answer.axes.iter().filter(|&&other| answer.are_coordinates(axis, other));
        span.widened(peers.map(|&other| answer.spans[other].width()).fold(0.0, f64::max))
    };
    answer.spans.iter().enumerate().map(widened).collect()
}

/// The frame of the separate piece of the answer that holds the witness, if there are several.
fn best_piece(answer: &Answer, plane: Plane, whole: Frame) -> Option<Frame> {
    let point = answer.best_point(plane)?;
    let pieces = cover::pieces(answer.shadows(plane).map(|(_, shadow)| shadow), whole);
    let piece = pieces.iter().find(|&&piece| view::holds(piece, point)).filter(|_| pieces.len() > 1)?;
    let [x, y] = piece.map(|span| Span::around(span.low, span.high));
    let frame = [x, if plane.y.is_some() { y } else { whole[1] }];
    (0..2).all(|side| frame[side].width() <= 1.2 * whole[side].width()).then_some(frame)
}
