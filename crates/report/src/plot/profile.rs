//! The score of a one-variable model along its axis.

use std::ops::Range;

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_model::Compiled;
use maxncsp_operators::{Classifier, CpnBox};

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
    let scores = scores(model, span);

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

/// The score in the middle of each column. `None` where the domain or a hard constraint rules that out.
fn scores(model: &Compiled, span: Span) -> Vec<Option<u128>> {
    let (mut classifier, mut scores) = (Classifier::new(model), Vec::with_capacity(COLUMNS));
    let domain = CpnBox::new(&mut classifier, model.domain().clone());
    score_columns(&mut classifier, span, 0..COLUMNS, &domain, &mut scores);
    scores
}

/// Appends the scores of `columns`, whose part of the domain lies in `whole`.
fn score_columns(
    classifier: &mut Classifier,
    span: Span,
    columns: Range<usize>,
    whole: &CpnBox,
    scores: &mut Vec<Option<u128>>,
) {
    let [low, high] = [columns.start, columns.end].map(|column| span.at(column as f64 / COLUMNS as f64));
    let side = Interval::new(low, high).intersect(whole.region()[0]);
    let part = (!side.is_empty()).then(|| whole.part(classifier, [side][..].into()));
    let Some(part) = part.filter(|part| part.upper().is_some()) else {
        return scores.extend(columns.map(|_| None));
    };
    if columns.len() > 1 && (!part.ps().is_empty() || side != Interval::new(low, high)) {
        let middle = columns.start + columns.len() / 2;
        score_columns(classifier, span, columns.start..middle, &part, scores);
        score_columns(classifier, span, middle..columns.end, &part, scores);
    } else {
        let centre = part.part(classifier, IntervalBox::from_point(&[side.mid()]));
        let certain = centre.upper().map(|upper| upper - classifier.model().weigh(centre.ps()));
        scores.extend(columns.map(|_| certain));
    }
}

#[cfg(test)]
mod tests {
    use maxncsp_model::{Expr, Model};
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

        let expected = (0..COLUMNS).map(|column| {
            let x = (column as f64 + 0.5) / 128.0;
            (x < 6.0).then(|| centres.iter().filter(|centre| (x - *centre).abs() <= 0.7).count() as u128)
        });
        assert_eq!(scores(&model, span), expected.collect::<Vec<_>>());
    }
}
