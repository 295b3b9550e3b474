//! Weights are exact decimals of twelve digits.

use maxncsp_model::{Compiled, Constraint, Model, ModelError, Score};

fn score(text: &str) -> Score {
    text.parse().unwrap()
}

fn weighed(weights: &[&str]) -> Result<Model, ModelError> {
    let mut model = Model::new();
    let x = model.var("x", 0.0, 1.0)?;
    model.add(Constraint::soft(x.le(0.5)).with_weights(weights.iter().map(|text| score(text))))?;
    Ok(model)
}

#[test]
fn scores_read_and_print_every_digit() {
    let cases = [
        ("0.10", "0.1"),
        ("12e2", "1200"),
        ("+.025", "0.025"),
        ("0e9", "0"),
        ("3e-50", "3e-50"),
        ("1e30", "1e30"),
    ];
    for (text, printed) in cases {
        assert_eq!(score(text).to_string(), printed);
    }
    for bad in ["", "-1", "nan", "1e", "1.2.3", "1e999999", &"7".repeat(40)] {
        assert!(bad.parse::<Score>().is_err(), "{bad}");
    }
    assert!(score("1e-50") < score("2") && score("2") < score("1e50") && Score::ZERO < score("1e-50"));
    assert_eq!((Score::from_f64(-0.0), Score::from_f64(f64::NAN)), (Some(Score::ZERO), None));
}

#[test]
fn weights_are_rounded_then_summed_exactly() {
    assert_eq!(weighed(&["0.1", "0.2"]).unwrap().total_weight(), score("0.3"));
    assert_eq!(weighed(&["0.33333333333333333"; 3]).unwrap().total_weight(), score("0.999999999999"));
    assert_eq!(
        weighed(&["1e15", "1e-15"]).unwrap().total_weight(),
        score("1000000000000000.000000000000001")
    );
    assert_eq!(weighed(&["1e20", "1e-20"]).unwrap_err(), ModelError::WeightsTooFarApart);
}

#[test]
fn levels_round_to_whole_units() {
    let compiled = Compiled::new(&weighed(&["0.5", "0", "2"]).unwrap());
    assert_eq!((compiled.len(), compiled.soft_index(1)), (2, Some(2)));
    assert_eq!((compiled.units_at_least(score("0.51")), compiled.units_at_most(score("0.51"))), (6, 5));
    assert_eq!(
        (compiled.units_at_least(score("1e-99")), compiled.units_at_least(score("1e99"))),
        (1, u128::MAX)
    );
}
