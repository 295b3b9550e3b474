//! A hash of what a model means. Result files store it, so its definition must never change.

use std::{io::Write, sync::Arc};

use maxncsp_interval::{Interval, internal::ClosedStep};
use maxncsp_model::{
    Condition, Model,
    internal::{ClosedCondition, Flat},
};
use rustc_hash::FxHashMap;
use twox_hash::XxHash3_128;

/// Thirty-two hexadecimal digits that change when a domain, a condition, a weight or a cell in use does.
///
/// Names, labels, comments and layout do not count, nor does the machine. It notices an edit; it is no
/// defence against forgery. A release that encloses a file's constants more tightly, or expands its functions
/// otherwise, reads another model from it, and then the digits start with eight zeros.
#[must_use]
pub fn fingerprint(model: &Model) -> String {
    match (model.stamp(), model_hash(model)) {
        (0, hash) => format!("{hash:032x}"),
        (stamp, hash) => format!("{stamp:016x}{:016x}", hash as u64),
    }
}

/// What a stored fingerprint says of a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Likeness {
    /// It is the model that was solved.
    Same,
    /// It is not, though both were read in the same way.
    Changed,
    /// They differ, but they were read in different ways, perhaps from the same text.
    Unknown,
}

/// Compares a stored fingerprint with a model. A result without one is taken at its word.
#[must_use]
pub fn likeness(stored: Option<&str>, model: &Model) -> Likeness {
    let Some(stored) = stored else { return Likeness::Same };
    let Ok(stored) = u128::from_str_radix(stored, 16) else { return Likeness::Changed };
    let stamp = u32::try_from(stored >> 64).unwrap_or(0);
    match (stored as u64 == model_hash(model) as u64, stamp == model.stamp()) {
        (true, _) => Likeness::Same,
        (false, true) => Likeness::Changed,
        (false, false) => Likeness::Unknown,
    }
}

fn model_hash(model: &Model) -> u128 {
    let comparisons = model.constraints().iter().flat_map(|constraint| constraint.condition().comparisons());
    let flat = Flat::new(comparisons.flat_map(|(left, _, right)| [left, right]));
    let hashes = step_hashes(&flat);
    let mut sides = flat.roots().iter().map(|&root| hashes[root]);

    let mut record = Record::default();
    for variable in model.variables() {
        record.word(format_args!("var"));
        record.interval(variable.low().unwrap_or(Interval::EMPTY));
        record.interval(variable.high().unwrap_or(Interval::EMPTY));
    }
    for constraint in model.constraints() {
        record.word(format_args!(
            "{} {}",
            if constraint.is_hard() { "hard" } else { "soft" },
            constraint.rows()
        ));
        record.condition(constraint.condition(), &mut sides);
        let mut last = None;
        for row in 0..constraint.rows() {
            let weight = constraint.weight(row);
            if last.replace(weight) != Some(weight) {
                record.word(format_args!("{row} {weight}"));
            }
        }
    }
    record.finish()
}

/// Each step is hashed from its operands' hashes, so it does not matter which of them are shared.
fn step_hashes(flat: &Flat) -> Vec<u128> {
    let (mut record, mut columns) = (Record::default(), FxHashMap::default());
    let mut hashes: Vec<u128> = Vec::with_capacity(flat.steps().len());
    for step in flat.steps() {
        match step.closed() {
            ClosedStep::Variable(axis) => record.word(format_args!("axis {axis}")),
            ClosedStep::Constant(value) => {
                record.word(format_args!("constant"));
                record.interval(value);
            }
            ClosedStep::Column(column) => {
                let cells = &flat.columns()[column];
                record.word(format_args!("column"));
                record.hash(*columns.entry(Arc::as_ptr(cells)).or_insert_with(|| column_hash(cells)));
            }
            ClosedStep::Unary(op, a) => {
                record.word(format_args!("{op:?}"));
                record.hash(hashes[a]);
            }
            ClosedStep::Binary(op, a, b) => {
                record.word(format_args!("{op:?}"));
                record.hash(hashes[a]);
                record.hash(hashes[b]);
            }
        }
        hashes.push(record.finish());
    }
    hashes
}

fn column_hash(cells: &[Interval]) -> u128 {
    let (mut record, mut hash) = (Record::default(), 0);
    for chunk in cells.chunks(1024) {
        record.hash(hash);
        chunk.iter().for_each(|&cell| record.interval(cell));
        hash = record.finish();
    }
    hash
}

#[derive(Default)]
struct Record(Vec<u8>);

impl Record {
    fn word(&mut self, word: std::fmt::Arguments) {
        write!(self.0, "{word};").expect("a vector takes every byte");
    }

    fn hash(&mut self, hash: u128) {
        self.0.extend_from_slice(&hash.to_le_bytes());
    }

    fn interval(&mut self, interval: Interval) {
        self.hash(u128::from(interval.lo().to_bits()) << 64 | u128::from(interval.hi().to_bits()));
    }

    fn condition(&mut self, condition: &Condition, sides: &mut impl Iterator<Item = u128>) {
        let (connective, parts) = match condition.closed() {
            ClosedCondition::Compare(_, relation, _) => {
                self.word(format_args!("{relation:?}"));
                return sides.take(2).for_each(|side| self.hash(side));
            }
            ClosedCondition::All(parts) => ("all", parts),
            ClosedCondition::Any(parts) => ("any", parts),
            ClosedCondition::Not(part) => ("not", std::slice::from_ref(part)),
        };
        self.word(format_args!("{connective} {}", parts.len()));
        parts.iter().for_each(|part| self.condition(part, sides));
    }

    fn finish(&mut self) -> u128 {
        let hash = XxHash3_128::oneshot(&self.0);
        self.0.clear();
        hash
    }
}
