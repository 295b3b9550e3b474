//! Proves one rule on one box, halving it where needed.

use std::collections::VecDeque;

use maxncsp_interval::{Interval, IntervalBox};

use crate::advice::Effects;
use crate::trusted::judge::{Aim, Judge, Truth};
use crate::trusted::rules::Logic;

pub(crate) enum Proof {
    Done,
    FailsAt(Vec<f64>),
    GaveUp,
}

/// Proves that a rule holds on all of `sides`, in about `work` operations at most.
pub(crate) fn prove(judge: &mut Judge, rule: usize, sides: &[Interval], work: u64) -> Proof {
    if judge.rule(rule, sides, Aim::Holds) == Truth::Everywhere {
        return Proof::Done;
    }
    let (logic, row) = judge.rules.logic(rule);
    let limit = judge.work + work;
    let mut stuck = false;
    // Large parts come first, so that one spot too tight to prove does not hide a plain failure.
    let mut pending = VecDeque::from([(logic, IntervalBox::from(sides), 0)]);
    while let Some((logic, mut part, depth)) = pending.pop_front() {
        let holds = match logic {
            Logic::All(conditions) => {
                pending.extend(conditions.iter().map(|condition| (condition, part.clone(), depth)));
                continue;
            }
            Logic::Inequality(test) => judge.holds_or_shrink(test, row, &mut part),
            Logic::Any(_) => judge.truth(logic, row, &part, Aim::Holds) == Truth::Everywhere,
        };
        if holds {
            continue;
        }
        let centre = part.mid();
        if judge.truth(logic, row, &IntervalBox::from_point(&centre), Aim::Plain) == Truth::Nowhere {
            return Proof::FailsAt(centre);
        }
        judge.work += part.len() as u64;
        if judge.work > limit || judge.rules.is_stopped() {
            return Proof::GaveUp;
        }
        let mut effects = Effects::new(&part);
        effects.add(judge, logic, row);
        match effects.axis(depth).and_then(|axis| part.bisect(axis)) {
            Some((lower, upper)) => pending.extend([lower, upper].map(|half| (logic, half, depth + 1))),
            None => stuck = true,
        }
    }
    if stuck { Proof::GaveUp } else { Proof::Done }
}
