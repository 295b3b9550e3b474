//! False claims, made from a true one whose witness is proved.

use maxncsp::verify::{Claim, Location};
use maxncsp::{Interval, IntervalBox, Model, Score};

/// An upper bound just below the witness's score, and a paving without the boxes at the witness. Neither names
/// the witness, so the checker must find its own point.
pub fn forgeries(model: &Model, honest: &Claim) -> Vec<(&'static str, Claim)> {
    let (Some(lower), Some((point, _))) = (honest.lower, &honest.witness) else { return Vec::new() };
    let mut lowered = Claim::default();
    // No weight has so many decimals. Below a score of 0, the claim is that there is no point.
    lowered.upper = Score::from_f64(lower.to_f64() - 1e-6);
    let mut forged = vec![("a lowered optimum", lowered)];

    if honest.level.is_some_and(|level| level <= lower) {
        let place: IntervalBox = match &honest.witness_location {
            Some(Location::Exact(exact)) => exact.iter().map(|x| x.enclosure()).collect(),
            Some(Location::Within(sides)) => sides.clone(),
            _ => IntervalBox::from_point(point),
        };
        let boxes = honest.inner_sides.chunks(place.len()).chain(honest.boundary_sides.chunks(place.len()));
        let is_apart = |sides: &&[Interval]| place.intersect(sides).is_empty();
        let mut dropped = Claim::default();
        (dropped.upper, dropped.level) = (Some(model.total_weight()), honest.level);
        dropped.boundary_sides = boxes.filter(is_apart).flatten().copied().collect();
        forged.push(("a dropped region", dropped));
    }
    forged
}
