use maxncsp_model::{Constraint, Expr, Model, Score};
use maxncsp_report::{
    Outcome::{Depends, GivenUp, Kept, Undecided},
    Report,
};
use maxncsp_search::{Goal, Solution, Witness};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Result, paving, readings, sides, solved};

#[test]
fn a_constraint_is_kept_given_up_or_depends_on_the_region() {
    let model = readings(&[2.0, 3.5, 0.5, 9.0]);
    let solution = solved(&model, Goal::Best);
    assert_eq!(Report::new(&model, &solution).outcomes(), [Kept, Depends, Depends, GivenUp]);
}

#[test]
fn what_a_subset_omits_is_not_taken_as_given_up() -> Result {
    let mut model = Model::new();
    let x = model.var("x", 0.0, 10.0)?;
    model.soft(x.le(4.0))?;
    for weightless in [x.le(5.0), x.le(2.0), x.ge(6.0), (x * x - 4.0 * x).le(0.5)] {
        model.add(Constraint::soft(weightless).with_weight(Score::ZERO))?;
    }
    let solution = solved(&model, Goal::Best);
    assert_eq!(Report::new(&model, &solution).outcomes(), [Kept, Kept, Depends, GivenUp, Kept]);
    Ok(())
}

/// The subsets are empty, so everything must be found by evaluation. On a line the truth is plain.
#[test]
fn outcomes_on_random_boxes_are_the_true_ones() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for _ in 0..200 {
        let centres: Vec<f64> =
            (0..random.random_range(1..90)).map(|_| random.random_range(0.0..10.0)).collect();
        let (start, step) = (random.random_range(0.0..7.0), random.random_range(0.001..0.05));
        let lows = (0..random.random_range(1..60)).map(|index| start + step * f64::from(index));
        let bounds: Vec<_> = lows.map(|lo| (lo, lo + step * 0.75)).collect();
        let mut parts = paving(1, &bounds.iter().map(|&side| sides(&[side])).collect::<Vec<_>>(), &[]);
        parts.witness = Some(Witness::new(vec![start], 0));
        (parts.lower, parts.upper, parts.level) = (Some(Score::ZERO), Some(90.into()), Some(Score::ZERO));
        let (model, solution) = (readings(&centres), Solution::from_parts(parts).unwrap());

        let report = Report::new(&model, &solution);
        for (index, centre) in centres.iter().enumerate() {
            let everywhere = bounds.iter().all(|(lo, hi)| centre - 1.0 <= *lo && *hi <= centre + 1.0);
            let nowhere = bounds.iter().all(|(lo, hi)| *hi < centre - 1.0 || centre + 1.0 < *lo);
            let expected = if everywhere {
                Kept
            } else if nowhere {
                GivenUp
            } else {
                Depends
            };
            assert_eq!(report.outcomes()[index], expected, "{centre} on {bounds:?}");
            let miss = ((start - centre).abs() - 1.0).max(0.0);
            assert!((report.misses()[index].unwrap() - miss).abs() < 1e-12);
        }
    }
}

#[test]
fn a_miss_follows_the_connectives() -> Result {
    let mut model = Model::new();
    let x = model.var("x", 1.0, 1.0)?;
    let cases = [
        (x.le(2.0), Some(0.0)),
        (x.ge(4.0), Some(3.0)),
        (x.lt(1.0), Some(0.0)),
        (x.ge(4.0) & x.ge(6.0) & x.le(2.0), Some(5.0)),
        (x.ge(4.0) | x.le(-1.0), Some(2.0)),
        (!(x.le(4.0) & x.ge(-1.0)), Some(2.0)),
        ((-x).sqrt().ge(0.0), None),
        (!(-x).sqrt().ge(0.0) | x.ge(8.0), Some(7.0)),
    ];
    for (condition, _) in &cases {
        model.soft(condition.clone())?;
    }
    let solution = solved(&model, Goal::OptimumOnly);
    let report = Report::new(&model, &solution);
    assert_eq!(report.misses(), cases.map(|(_, miss)| miss));
    assert!(report.outcomes()[1..].iter().all(|&outcome| outcome == GivenUp));
    Ok(())
}

#[test]
fn with_no_proved_point_nothing_is_claimed() -> Result {
    let mut model = readings(&[2.0]);
    model.hard(Expr::variable(0).ge(11.0))?;
    let solution = solved(&model, Goal::Best);
    let report = Report::new(&model, &solution);
    assert_eq!((report.outcomes(), report.misses()), (&[Undecided][..], &[None][..]));
    Ok(())
}
