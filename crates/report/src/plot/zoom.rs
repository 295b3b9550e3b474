//! Chooses the frames that lead from the domain to the best point.

use super::{
    answer::{Answer, Plane},
    cover,
    view::{Frame, Span},
};

/// Up to three titled frames for a model of one or two variables, each much closer than the one before.
pub fn steps(answer: &Answer, plane: Plane) -> Vec<(&'static str, Frame)> {
    let upright = |span: &dyn Fn(usize) -> Option<Span>| plane.y.map_or(Some(answer.score_span()), span);
    let frame = |span: &dyn Fn(usize) -> Option<Span>| Some([span(plane.x)?, upright(span)?]);
    let domain = frame(&|axis| answer.domain(axis));
    let whole = frame(&|axis| Some(answer.spans[axis]));
    let closest = whole.and_then(|whole| best_piece(answer, plane, whole));

    // Equal domains suggest equal units, and then a circle should look round.
    let same_units =
        plane.y.is_some() && domain.is_some_and(|[x, y]| (x.width() / y.width() - 1.0).abs() < 1e-6);
    let mut steps: Vec<(&str, Frame)> = Vec::new();
    for (title, frame) in [("The domain", domain), ("The answer", whole), ("Around the best point", closest)]
    {
        let Some(mut frame) = frame else { continue };
        let widths = frame.map(Span::width);
        let wide = widths[0].max(widths[1]);
        if same_units && wide < 8.0 * widths[0].min(widths[1]) {
            frame = frame.map(|span| span.widened(wide));
        }
        let is_closer = |outer: &Frame| (0..2).any(|side| frame[side].width() < 0.55 * outer[side].width());
        if steps.last().is_none_or(|(_, outer)| is_closer(outer)) {
            steps.push((title, frame));
        }
    }
    steps
}

/// The frame of the separate piece of the answer that holds the witness, if there are several.
fn best_piece(answer: &Answer, plane: Plane, whole: Frame) -> Option<Frame> {
    let point = answer.best_point(plane)?;
    let pieces = cover::pieces(answer.shadows(plane).map(|(_, shadow)| shadow), whole);
    let holds =
        |piece: &&Frame| (0..2).all(|side| (piece[side].low..=piece[side].high).contains(&point[side]));
    let piece = pieces.iter().find(holds).filter(|_| pieces.len() > 1)?;
    let [x, y] = piece.map(|span| Span::around(span.low, span.high));
    let frame = [x, if plane.y.is_some() { y } else { whole[1] }];
    (0..2).all(|side| frame[side].width() <= 1.2 * whole[side].width()).then_some(frame)
}
