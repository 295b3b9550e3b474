//! The witness, and whether the bounds agree with it and with each other.

use maxncsp_interval::{Interval, IntervalBox};

use crate::point::Root;
use crate::rules::Rules;
use crate::{Claim, Finding, point};

pub(crate) fn check_lower(rules: &Rules, claim: &Claim) -> Finding {
    if claim.optimal && (claim.lower.is_none() || claim.lower != claim.upper) {
        return Finding::contradiction("the result is called optimal, but its bounds are not equal");
    }
    let (lower, (point, subset)) = match (claim.lower, &claim.witness) {
        (None, None) => return Finding::NotClaimed,
        (Some(lower), Some(witness)) => (lower, witness),
        _ => return Finding::contradiction("a lower bound and a witness must come together"),
    };
    if claim.upper.is_none_or(|upper| upper < lower) {
        return Finding::contradiction(format!("the lower bound {lower} is above the upper bound"));
    }
    let subset = &claim.subsets[*subset];
    let weight = rules.weight(subset);
    if weight != lower {
        return Finding::contradiction(format!("the witness's subset weighs {weight}, not {lower}"));
    }
    point::check(rules, "the witness", &Root { point, location: claim.witness_location.as_ref() }, subset)
}

/// Where a point above the upper bound is most likely: the witness, and a sample of the boxes.
pub(crate) fn likely_points(claim: &Claim, boxes: &[&[Interval]]) -> Vec<Vec<f64>> {
    const SAMPLE: usize = 32;
    let sample = boxes.iter().step_by(boxes.len().div_ceil(SAMPLE).max(1));
    let centres = sample.map(|&sides| IntervalBox::from(sides).mid());
    claim.witness.iter().map(|(point, _)| point.clone()).chain(centres).collect()
}
