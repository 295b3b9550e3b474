//! Files in, models out.

mod clouds;
mod convert;
mod dates;
mod headless;
mod language;
mod limits;
mod linear;
mod minibex;
mod rows;
mod sections;
mod tables;
mod vectors;
mod workbooks;

use std::fs;

use maxncsp_formats::{LoadError, LoadOptions, Loaded, load, parse};
use maxncsp_interval::{Interval, Verdict};
use maxncsp_model::{Condition, ConditionKind, Expr, Model, internal::Flat};

fn ncsp(text: &str) -> Result<Loaded, LoadError> {
    parse(text, "m.ncsp", ".", &LoadOptions::default())
}

fn mbx(text: &str) -> Result<Loaded, LoadError> {
    parse(text, "m.mbx", ".", &LoadOptions::default())
}

/// Loads a model from a folder where the file `t` holds `table`.
fn with_table(model: impl AsRef<[u8]>, table: impl AsRef<[u8]>) -> Result<Loaded, LoadError> {
    with_file(model, "t", table)
}

fn with_file(model: impl AsRef<[u8]>, name: &str, table: impl AsRef<[u8]>) -> Result<Loaded, LoadError> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.ncsp"), model).unwrap();
    fs::write(folder.path().join(name), table).unwrap();
    load(folder.path().join("m.ncsp"), &LoadOptions::default())
}

#[track_caller]
fn good(outcome: Result<Loaded, LoadError>) -> Loaded {
    match outcome {
        Ok(loaded) => loaded,
        Err(error) => panic!("{error}"),
    }
}

/// Checks that the message has each of the parts between ` | `.
#[track_caller]
fn refused(outcome: Result<Loaded, LoadError>, parts: &str) {
    let Err(error) = outcome else { panic!("accepted, instead of: {parts}") };
    let message = error.to_string();
    assert!(parts.split(" | ").all(|part| message.contains(part)), "{message}\nlacks some of: {parts}");
    assert!(message.len() < 1_500, "{message}");
}

#[track_caller]
fn warned(loaded: &Loaded, part: &str) {
    assert!(
        loaded.warnings().iter().any(|warning| warning.to_string().contains(part)),
        "{:?}",
        loaded.warnings()
    );
}

fn evaluate(expr: &Expr, point: &[f64], row: usize) -> maxncsp_interval::Enclosure {
    let (flat, mut values) = (Flat::new([expr]), Vec::new());
    flat.evaluate(&point.iter().map(|&x| Interval::point(x)).collect::<Vec<_>>(), row, &mut values);
    values[flat.roots()[0]]
}

/// A letter for each constraint at a point: `y` it holds, `n` it does not, `?` intervals cannot tell.
fn verdicts(model: &Model, point: &[f64]) -> String {
    fn letter(condition: &Condition, point: &[f64], row: usize) -> char {
        let first_of = |parts: &[Condition], order: &str, otherwise| {
            let letters: String = parts.iter().map(|part| letter(part, point, row)).collect();
            order.chars().find(|&c| letters.contains(c)).unwrap_or(otherwise)
        };
        match condition.kind() {
            ConditionKind::Compare(a, relation, b) => {
                match relation.verdict(evaluate(a, point, row), evaluate(b, point, row)) {
                    Verdict::HoldsEverywhere => 'y',
                    Verdict::HoldsNowhere => 'n',
                    Verdict::Undecided => '?',
                }
            }
            ConditionKind::All(parts) => first_of(parts, "n?", 'y'),
            ConditionKind::Any(parts) => first_of(parts, "y?", 'n'),
            other => panic!("the readers make no {other:?}"),
        }
    }
    let rows = model.soft_rows().chain(model.hard_rows());
    rows.map(|(constraint, row)| letter(constraint.condition(), point, row)).collect()
}

/// The left side of each soft constraint's first comparison, at a point.
fn left_sides(model: &Model, point: &[f64]) -> Vec<Interval> {
    let side = |(constraint, row): (&maxncsp_model::Constraint, usize)| {
        evaluate(constraint.condition().comparisons()[0].0, point, row).value
    };
    model.soft_rows().map(side).collect()
}

#[track_caller]
fn assert_near(found: &[Interval], expected: &[f64], context: &str) {
    let is_near = |(found, expected): (&Interval, &f64)| {
        (found.mid() - expected).abs() + found.width() <= 1e-6 * (1.0 + expected.abs())
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{context}: {found:?}, not {expected:?}"
    );
}

fn decimals(texts: &[&str]) -> Vec<Interval> {
    texts.iter().map(|text| Interval::from_decimal(text).unwrap()).collect()
}

fn weights(model: &Model) -> Vec<String> {
    model.soft_rows().map(|(constraint, row)| constraint.weight(row).to_string()).collect()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}
