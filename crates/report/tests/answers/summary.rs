use maxncsp_interval::Relation;
use maxncsp_model::{Condition, Constraint, Fraction, Model};
use maxncsp_report::{Report, internal::Spelling};
use maxncsp_search::{Algorithm, Goal, Settings, Solution, Witness, solve};

use crate::{Result, paving, readings, solved};

/// The summary on one line, with single spaces.
fn told(model: &Model, solution: &Solution) -> String {
    Report::new(model, solution).summary().to_string().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_tells(model: &Model, goal: Goal, present: &[&str], absent: &[&str]) {
    let text = told(model, &solved(model, goal));
    present.iter().for_each(|part| assert!(text.contains(part), "no `{part}` in: {text}"));
    absent.iter().for_each(|part| assert!(!text.contains(part), "`{part}` in: {text}"));
}

#[test]
fn a_fit_names_its_outliers_and_how_to_widen_it() {
    let model = readings(&[2.0, 2.5, 2.25, 8.0]);
    let present =
        ["Optimum 3, proved: 3 of the 4", "One connected region", "reading[4] misses by", "--at-least 2"];
    assert_tells(&model, Goal::Best, &present, &["Warning", "reading[1]", "--tolerance"]);
    assert_tells(&model, Goal::AtLeast(1.into()), &["scores 1 or more", "2 separate regions"], &["--slack"]);
    assert_tells(&model, Goal::AtLeast(4.into()), &["No point scores 4 or more"], &["region"]);
    assert_tells(&model, Goal::OptimumOnly, &["Given up at the best point (1)"], &["region", "boxes"]);

    let solution = solved(&model, Goal::Best);
    let text = Report::new(&model, &solution).summary().with_spelling(Spelling::Keywords).to_string();
    assert!(text.contains("at_least=2") && !text.contains("--"));
}

#[test]
fn a_long_list_shows_the_worst_misses() {
    let far = (0..25).map(|index| 100.0 + f64::from(index));
    let model = readings(&far.chain([5.0]).collect::<Vec<_>>());
    assert_tells(&model, Goal::Best, &["(25):", "point reading[25]", "[16]", "... and 15 more"], &["[15]"]);
}

#[test]
fn the_edge_of_the_domain_is_a_warning_unless_the_variable_is_fixed() -> Result {
    let mut model = readings(&[9.5]);
    model.var("fixed", 2.0, 2.0)?;
    assert_tells(&model, Goal::Best, &["touches the edge of the domain in x.", "% of the volume"], &[]);
    Ok(())
}

#[test]
fn a_gap_names_what_is_to_blame_and_where_solutions_may_lie() -> Result {
    let mut model = Model::new();
    let x = model.var("x", -2.0, 2.0)?;
    model.add(Constraint::hard(Condition::compare(x.sqr(), Relation::Eq, 2.0)).named("root\u{1b}[0m"))?;
    let coarse = Settings::default().with_algorithm(Algorithm::SplitEval).with_epsilon(1e-6);
    let text = told(&model, &solve(&model, &coarse)?);
    for part in
        ["Gap", r"could not decide root\u{1b}[0m", "--tolerance T", "2 groups", "x in [-1.41", "x in [1.41"]
    {
        assert!(text.contains(part) && !text.contains('\u{1b}'), "no `{part}` in: {text}");
    }
    model.hard(x.pow(4.0).equals(4.0))?;
    let present = [r"root\u{1b}[0m, hard2 agree to within rounding", "near point", "1.414213562"];
    assert_tells(&model, Goal::Best, &present, &["\u{1b}", "Given up"]);
    assert_tells(&model, Goal::OptimumOnly, &["Gap"], &["finite bounds"]);
    let mut open = model.clone();
    open.var("y", 0.0, f64::INFINITY)?;
    assert_tells(&open, Goal::OptimumOnly, &["Gap"], &["finite bounds"]);
    let mut far = Model::new();
    let y = far.var("y", 0.0, f64::INFINITY)?;
    far.hard((y + 1.0).ln().le(y.ln()))?;
    let mut parts =
        solve(&far, &Settings::default().with_goal(Goal::OptimumOnly).with_disabled("stuck-points"))?
            .into_parts();
    parts.near = None;
    let text = told(&far, &maxncsp_search::Solution::from_parts(parts).unwrap());
    assert!(text.contains("far out") && text.contains("finite bounds on y may close the gap"), "{text}");
    model.hard(x.ge(1.5))?;
    assert_tells(&model, Goal::Best, &["Infeasible", "explain"], &["variable"]);
    Ok(())
}

#[test]
fn the_best_point_is_rounded_only_while_it_stays_as_good() -> Result {
    for (high, shown) in [(2.0, "x 1.23457 "), (1.234567895, "x 1.234567891 ")] {
        let mut model = Model::new();
        let x = model.var("x", 0.0, 10.0)?;
        model.soft(x.le(high))?;
        let mut parts = paving(1, &[], &[]);
        (parts.subsets, parts.witness) = (vec![vec![0]], Some(Witness::new(vec![1.234567891234], 0)));
        (parts.lower, parts.upper) = (Some(1.into()), Some(1.into()));
        let text = told(&model, &Solution::from_parts(parts).unwrap());
        assert!(text.contains(shown), "{text}");
    }
    Ok(())
}

#[test]
fn weights_are_told_and_rows_without_one_are_not_counted() -> Result {
    let mut model = Model::new();
    let x = model.var("x", 0.0, 10.0)?;
    for (condition, weight) in [(x.le(4.0), 3), (x.ge(6.0), 2), (x.le(5.0), 0)] {
        model.add(Constraint::soft(condition).with_weight(weight))?;
    }
    assert_tells(
        &model,
        Goal::Best,
        &["1 of the 2 soft constraints with a weight, worth 3 out of 5"],
        &["soft3"],
    );
    Ok(())
}

#[test]
fn solutions_of_equalities_are_listed_or_counted_by_their_freedom() -> Result {
    let mut model = Model::new();
    let (x, y) = (model.var("x", -4.0, 4.0)?, model.var("y", -4.0, 4.0)?);
    let with = |line: Condition| {
        let mut model = model.clone();
        model.soft(y.equals(x.sqr())).and_then(|()| model.soft(line)).map(|()| model)
    };
    assert_tells(
        &with(x.ge(1.0))?,
        Goal::Best,
        &["leave 1 degree of freedom", "[0.99, 2.01]"],
        &["isolated"],
    );
    let golden = ["2 isolated solutions", "x = -0.6180339887", "y = 2.618033989", "proved to exist"];
    assert_tells(&with(y.equals(x + 1.0))?, Goal::Best, &golden, &["freedom", "Unconfirmed"]);
    let exact = with((3.0 * x).equals("0.1".parse::<Fraction>()?))?;
    assert_tells(&exact, Goal::Best, &["x 1/30 y 1/900 One isolated solution"], &["rounded"]);

    let mut csv = Vec::new();
    Report::new(&exact, &solved(&exact, Goal::Best)).write_boxes_csv(&mut csv)?;
    let last = String::from_utf8(csv)?.lines().last().map(str::to_owned).unwrap_or_default();
    assert!(last.starts_with("root,1,2,0.0333") && last.ends_with(",x = 1/30 | y = 1/900"), "{last}");
    Ok(())
}

#[test]
fn a_tolerance_is_suggested_only_where_an_equality_costs_something() -> Result {
    let mut plan = Model::new();
    let parts = (0..5)
        .map(|part| plan.var(format!("x{part}"), 0.0, 1.0))
        .collect::<std::result::Result<Vec<_>, _>>()?;
    plan.add(Constraint::soft((parts[0] + parts[1] + parts[2] + parts[3]).equals(parts[4])).with_weight(2))?;
    plan.soft(parts[0].ge(2.0))?;
    assert_tells(&plan, Goal::Best, &["Optimum 2", "explain"], &["--tolerance"]);
    plan.soft(parts[1].equals(1.001))?;
    assert_tells(&plan, Goal::Best, &["Optimum 2", "--tolerance"], &[]);

    let mut root = Model::new();
    let x = root.var("x", 0.0, 2.0)?;
    root.soft(x.sqr().equals(2.0))?;
    assert_tells(&root, Goal::Best, &["Optimum 1", "--tolerance"], &[]);
    Ok(())
}
