//! The score of a one-variable model along its axis.

use std::ops::Range;

use maxncsp_interval::{Interval, Verdict};
use maxncsp_operators::Classifier;

use super::{answer::Answer, scene::Point, view::Span};

const COLUMNS: usize = 1024;

/// Positions are shares of the span.
#[derive(Default)]
pub struct Profile {
    /// The score in the middle of each column, as steps; broken where a hard constraint fails.
    pub lines: Vec<Vec<Point>>,
    /// Where a hard constraint or the domain rules out every point.
    pub ruled_out: Vec<Span>,
}

pub fn profile(answer: &Answer, span: Span) -> Profile {
    let mut profile = Profile::default();
    if answer.variables.len() != 1 {
        return profile;
    }
    let Some(model) = answer.compiled() else { return profile };
    let mut scores = Vec::with_capacity(COLUMNS);
    let all: Vec<u32> = (0..model.len()).collect();
    score_columns(&mut Classifier::new(model), span, 0..COLUMNS, &all, 0, &mut scores);

    let (mut start, mut line) = (0, Vec::new());
    for run in scores.chunk_by(|a, b| a == b) {
        let [low, high] = [start, start + run.len()].map(|column| column as f64 / COLUMNS as f64);
        start += run.len();
        if let Some(units) = run[0] {
            let score = model.score(units).to_f64();
            line.extend([[low, score], [high, score]]);
        } else {
            profile.lines.push(std::mem::take(&mut line));
            profile.ruled_out.push(Span { low, high });
        }
    }
    profile.lines.push(line);
    profile.lines.retain(|line| !line.is_empty());
    profile
}

/// Appends the score of each column, testing in each half only what was undecided on the whole.
fn score_columns(
    classifier: &mut Classifier,
    span: Span,
    columns: Range<usize>,
    constraints: &[u32],
    mut certain: u128,
    scores: &mut Vec<Option<u128>>,
) {
    let model = classifier.model();
    let [low, high] = [columns.start, columns.end].map(|column| span.at(column as f64 / COLUMNS as f64));
    let side = Interval::new(low, high).intersect(model.domain()[0]);
    let (mut undecided, mut feasible) = (Vec::new(), !side.is_empty());
    if feasible {
        classifier.classify(&[side], constraints, |constraint, verdict| match verdict {
            Verdict::HoldsEverywhere => certain += model.weight(constraint),
            Verdict::Undecided => undecided.push(constraint),
            Verdict::HoldsNowhere => feasible &= !model.is_hard(constraint),
        });
    }
    if feasible && columns.len() > 1 && (!undecided.is_empty() || side != Interval::new(low, high)) {
        let middle = columns.start + columns.len() / 2;
        score_columns(classifier, span, columns.start..middle, &undecided, certain, scores);
        score_columns(classifier, span, middle..columns.end, &undecided, certain, scores);
        return;
    }
    if feasible {
        classifier.classify(&[Interval::point(side.mid())], &undecided, |constraint, verdict| {
            if verdict == Verdict::HoldsEverywhere {
                certain += model.weight(constraint);
            }
        });
    }
    scores.extend(columns.map(|_| feasible.then_some(certain)));
}

#[cfg(test)]
mod tests {
    use maxncsp_model::{Compiled, Expr, Model};
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn each_column_counts_the_ranges_over_its_middle() {
        let mut random = ChaCha8Rng::seed_from_u64(2);
        let centres: Vec<f64> = (0..100).map(|_| random.random_range(0.0..8.0)).collect();
        let mut model = Model::new();
        let x = model.var("x", 0.0, 8.0).unwrap();
        model.soft((x - Expr::column(centres.clone())).abs().le(0.7)).unwrap();
        model.hard(x.lt(6.0)).unwrap();
        let (model, span) = (Compiled::new(&model), Span { low: 0.0, high: 8.0 });
        let (all, mut scores): (Vec<u32>, _) = ((0..model.len()).collect(), Vec::new());
        score_columns(&mut Classifier::new(&model), span, 0..COLUMNS, &all, 0, &mut scores);

        let expected = (0..COLUMNS).map(|column| {
            let x = (column as f64 + 0.5) / 128.0;
            (x < 6.0).then(|| centres.iter().filter(|centre| (x - *centre).abs() <= 0.7).count() as u128)
        });
        assert_eq!(scores, expected.collect::<Vec<_>>());
    }
}
