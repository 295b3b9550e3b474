//! Proves the inner boxes and the roots again, and that no two boxes overlap.

use std::collections::BTreeSet;

use maxncsp_interval::{Interval, IntervalBox, with_default_float_mode};
use rayon::prelude::*;

use crate::trusted::judge::{Aim, Judge, Truth};
use crate::trusted::point::{self, Root};
use crate::trusted::proof::{Proof, prove};
use crate::trusted::rules::Rules;
use crate::trusted::tree::{Branch, Content, Tree, hull_of};
use crate::{Claim, Finding};

/// The work allowed for one rule on one box: at first, and for the few that need more.
const QUICK_WORK: u64 = 5_000;
const LONG_WORK: u64 = 30_000_000;
/// After this many long proofs fail, the result is rejected anyway, and the rest are not tried.
const LONG_FAILURES: usize = 4;
const LONG_PROOFS_AT_ONCE: usize = 16;

/// A box and a rule whose quick proof did not succeed.
type Doubt = (usize, usize);

pub(crate) fn check(rules: &Rules, claim: &Claim, boxes: &[&[Interval]]) -> Finding {
    let inner = check_inner(rules, claim, boxes);
    let fault = claim.roots.par_iter().enumerate().find_map_first(|(index, (point, subset, location))| {
        let (name, subset) = (format!("roots[{index}]"), &claim.subsets[*subset]);
        if claim.level.is_none_or(|level| rules.weight(subset) < level) {
            return Some(Finding::contradiction(format!("the subset of {name} does not reach the level")));
        }
        let check = || point::check(rules, &name, &Root::new(point, location), subset);
        Some(with_default_float_mode(check)).filter(Finding::rejects)
    });
    fault.filter(|_| !inner.rejects()).unwrap_or(inner)
}

fn check_inner(rules: &Rules, claim: &Claim, boxes: &[&[Interval]]) -> Finding {
    let boxes = &boxes[..claim.inner_subsets.len()];
    if boxes.is_empty() {
        return if claim.level.is_some() { Finding::Proved } else { Finding::NotClaimed };
    }
    let Some(level) = claim.level else {
        return Finding::contradiction("there are inner boxes, but no level");
    };
    let mut groups = vec![Vec::new(); claim.subsets.len()];
    for (index, &subset) in claim.inner_subsets.iter().enumerate() {
        groups[subset].push(index);
    }
    let too_light = groups.par_iter().zip(&claim.subsets).find_map_first(|(group, subset)| {
        let (name, weight) = (claim.box_name(*group.first()?), rules.weight(subset));
        (weight < level).then(|| format!("the subset of {name} weighs {weight}, less than the level {level}"))
    });
    if let Some(reason) = too_light {
        return Finding::contradiction(reason);
    }

    let (mut unproved, mut reason) = (BTreeSet::new(), None);
    for (index, &sides) in boxes.iter().enumerate() {
        if let Some(point) = point_outside(sides, &rules.outer) {
            return Finding::refuted_at(point, format!("{} leaves the domain", claim.box_name(index)));
        }
        if point_outside(sides, &rules.inner).is_some() {
            reason.get_or_insert_with(|| format!("{} may leave the domain", claim.box_name(index)));
            unproved.insert(index);
        }
    }

    let mut failures = 0;
    for doubts in quick_proofs(rules, claim, boxes, groups).chunks(LONG_PROOFS_AT_ONCE) {
        if rules.is_stopped() {
            break;
        }
        let work = if failures < LONG_FAILURES { LONG_WORK } else { 0 };
        let again = |&(index, rule): &Doubt| {
            with_default_float_mode(|| prove(&mut Judge::new(rules), rule, boxes[index], work))
        };
        let proofs: Vec<Proof> = doubts.par_iter().map(again).collect();
        for (&(index, rule), proof) in doubts.iter().zip(proofs) {
            let describe = |verb| format!("{} {verb} {}", claim.box_name(index), rules.name(rule));
            match proof {
                Proof::Done => {}
                Proof::FailsAt(point) => return Finding::refuted_at(point, describe("fails")),
                Proof::GaveUp if point::holds_exactly(rules, rule, boxes[index]) => {}
                Proof::GaveUp => {
                    reason.get_or_insert_with(|| describe("may fail"));
                    unproved.insert(index);
                    failures += 1;
                }
            }
        }
    }
    let volume = unproved.iter().map(|&index| rules.volume(boxes[index])).sum();
    reason.map_or(Finding::Proved, |reason| Finding::Unproved { reason, boxes: unproved.len(), volume })
}

/// A point of `sides` that is not in `domain`.
fn point_outside(sides: &[Interval], domain: &[Interval]) -> Option<Vec<f64>> {
    let axis = sides.iter().zip(domain).position(|(side, &domain)| !side.is_subset_of(domain))?;
    let (side, mut point) = (sides[axis], IntervalBox::from(sides).mid());
    point[axis] =
        if side.lo() < domain[axis].lo() { side.lo().max(f64::MIN) } else { side.hi().min(f64::MAX) };
    Some(point)
}

/// Proves each rule on hulls of many boxes where it can, so that a box only meets the rules that pass near it.
fn quick_proofs(rules: &Rules, claim: &Claim, boxes: &[&[Interval]], groups: Vec<Vec<usize>>) -> Vec<Doubt> {
    let whole = hull_of(boxes, &groups.concat());
    let holds_on_all = |judge: &mut Judge, rule| {
        with_default_float_mode(|| judge.rule(rule, &whole, Aim::Holds)) == Truth::Everywhere
    };
    let settled: Vec<bool> =
        (0..rules.count()).into_par_iter().map_init(|| Judge::new(rules), holds_on_all).collect();
    let each_group = groups.into_par_iter().zip(&claim.subsets).filter(|(group, _)| !group.is_empty());
    let mut doubts: Vec<Doubt> = each_group
        .flat_map_iter(|(group, subset)| {
            let open: Vec<usize> =
                rules.hard().chain(subset.iter().copied()).filter(|&rule| !settled[rule]).collect();
            with_default_float_mode(|| descend(rules, boxes, &Tree::new(boxes, group).root, &open))
        })
        .collect();
    doubts.sort_unstable();
    doubts
}

fn descend(rules: &Rules, boxes: &[&[Interval]], branch: &Branch, open: &[usize]) -> Vec<Doubt> {
    if rules.is_stopped() {
        return Vec::new();
    }
    let mut judge = Judge::new(rules);
    let is_open = |&rule: &usize| judge.rule(rule, &branch.hull, Aim::Holds) != Truth::Everywhere;
    let open: Vec<usize> = open.iter().copied().filter(is_open).collect();
    match &branch.content {
        _ if open.is_empty() => Vec::new(),
        Content::Halves(halves) => halves
            .par_iter()
            .flat_map_iter(|half| with_default_float_mode(|| descend(rules, boxes, half, &open)))
            .collect(),
        Content::Boxes(members) => {
            rules.watch.count(members.len() as u64);
            let mut doubts = Vec::new();
            for &index in members {
                for &rule in &open {
                    match prove(&mut judge, rule, boxes[index], QUICK_WORK) {
                        Proof::Done => {}
                        Proof::GaveUp => doubts.push((index, rule)),
                        Proof::FailsAt(_) => return vec![(index, rule)],
                    }
                }
            }
            doubts
        }
    }
}

pub(crate) fn check_overlap(rules: &Rules, claim: &Claim, paving: &Tree) -> Finding {
    let boxes = paving.boxes;
    if boxes.is_empty() && claim.level.is_none() {
        return Finding::NotClaimed;
    }
    let overlapping =
        (0..boxes.len()).into_par_iter().filter(|_| !rules.is_stopped()).find_map_first(|index| {
            // A variable that the model fixes separates nothing.
            let overlaps = |other: &[Interval]| {
                let mut axes = boxes[index].iter().zip(other).zip(&rules.outer);
                axes.all(|((a, b), domain)| (a.lo() < b.hi() && b.lo() < a.hi()) || domain.is_point())
            };
            Some((
                index,
                with_default_float_mode(|| paving.select(overlaps))
                    .into_iter()
                    .filter(|&other| other != index)
                    .min()?,
            ))
        });
    overlapping.map_or(Finding::Proved, |(a, b)| {
        let reason = format!("{} overlaps {}", claim.box_name(a), claim.box_name(b));
        let common = IntervalBox::from(boxes[a]).intersect(boxes[b]);
        Finding::Refuted { reason, point: (!common.is_empty()).then(|| common.mid()) }
    })
}
