//! IAMaxNCSP (Alg. 4): branch and bound, with inner extension and propagation.

use maxncsp_interval::{Interval, IntervalBox, with_default_float_mode};
use maxncsp_operators::{Ac3, CpnBox, Hc4Revise, iea};

use super::{
    choose::{Choice, ChooseConfiguration},
    lists::Lists,
};

/// Cutting a part out of a box leaves up to 2n pieces. That beats one bisection only if both the part
/// and the rest have this share of the volume.
const LEAST_SHARE: f64 = 0.25;

pub(super) fn ia_max_ncsp(
    lists: &mut Lists,
    chooser: &mut dyn ChooseConfiguration,
    ac3: &mut Ac3<Hc4Revise>,
) {
    // Lines 5 and 6.
    while let Some(b) = lists.choose_one() {
        // Line 17, on the box's own sets: a better point may have been found since it was listed.
        if !lists.is_interesting(b.upper()) {
            continue;
        }
        // Lines 7 and 8. A box narrower than ε is looked into only if it can hold a better point.
        if lists.is_settled(&b) || (b.upper() <= lists.max_sat() && lists.is_narrow(&b)) {
            lists.store(b);
            continue;
        }
        // Lines 11 to 15.
        let p = choose_configuration(lists, chooser, &b);
        lists.update_max_sat(&p);
        if lists.is_settled(&b) || lists.is_narrow(&b) {
            lists.store(b);
            continue;
        }
        // Line 18.
        let b1 = match extension(lists, &p, &b) {
            Some(region) => {
                // Line 22.
                lists.add_parts(&b, b.region().difference(&region));
                lists.part(&b, region)
            }
            None => b,
        };
        // Lines 19 and 21.
        let Some(b2) = propagation(lists, ac3, b1) else { continue };
        // Line 20.
        match lists.split(&b2).filter(|_| !lists.is_settled(&b2) && lists.is_interesting(b2.upper())) {
            Some(halves) => lists.add_parts(&b2, halves),
            None => lists.add(b2),
        }
    }
}

fn choose_configuration(lists: &mut Lists, chooser: &mut dyn ChooseConfiguration, b: &CpnBox) -> CpnBox {
    let limits = lists.limits();
    let mut choice = Choice::new(&mut lists.classifier, b, limits);
    let chosen = with_default_float_mode(|| chooser.choose_configuration(&mut choice));
    let is_within = chosen.len() == b.region().len() && !chosen.is_empty() && chosen.is_subset_of(b.region());
    b.part(&mut lists.classifier, if is_within { chosen } else { IntervalBox::from_point(&b.region().mid()) })
}

/// B′: the inner extension of `p` in `b`, by the constraints that `p` satisfies and `b` does not yet.
/// `None` if it is too small to be worth cutting out.
fn extension(lists: &mut Lists, p: &CpnBox, b: &CpnBox) -> Option<IntervalBox> {
    let gained = maxncsp_operators::cs(&mut lists.classifier, b.ps(), p.region());
    let epsilon = lists.precision.epsilons(b.region());
    let region = iea(&mut lists.classifier, &gained, p.region(), b.region(), &epsilon)?;
    (region != *b.region() && share(&region, b.region(), &epsilon) >= LEAST_SHARE).then_some(region)
}

/// B″: `b1`, contracted by its undecided constraints. What that removes violates one of them at least,
/// and goes back to the list unless losing the lightest rules it out. `None` if nothing is left.
fn propagation(lists: &mut Lists, ac3: &mut Ac3<Hc4Revise>, b1: CpnBox) -> Option<CpnBox> {
    let mut region = b1.region().clone();
    let is_consistent = ac3.propagate(b1.ps(), &mut region);
    if is_consistent && region == *b1.region() {
        return Some(b1);
    }
    let model = lists.classifier.model();
    let lightest = b1.ps().iter().filter(|&&c| !model.is_hard(c)).map(|&c| model.weight(c)).min();
    if !lists.is_interesting(b1.upper().zip(lightest).map(|(upper, lightest)| upper - lightest)) {
        return is_consistent.then(|| lists.part(&b1, region));
    }
    let kept =
        if is_consistent { share(&region, b1.region(), &lists.precision.epsilons(b1.region())) } else { 0.0 };
    if !(LEAST_SHARE..=1.0 - LEAST_SHARE).contains(&kept) {
        return Some(b1);
    }
    lists.add_parts(&b1, b1.region().difference(&region));
    Some(lists.part(&b1, region))
}

/// The share of `whole` that `part` takes up. It is 0 if `part` cuts a side that is within ε already, or
/// takes a finite piece of an infinite one, since such cuts could go on for ever.
fn share(part: &[Interval], whole: &[Interval], epsilon: &[f64]) -> f64 {
    let sides = part.iter().zip(whole).zip(epsilon).filter(|((part, whole), _)| part != whole);
    let shares = sides.map(|((part, whole), &epsilon)| match whole.width() {
        width if width <= epsilon => 0.0,
        _ if part.width().is_infinite() => 0.5,
        width => part.width() / width,
    });
    shares.product()
}
