//! Any bytes, read as a result file, give a clean message or an answer. Nothing false in that is proved.

#![no_main]

use std::sync::LazyLock;

use maxncsp::verify::{Finding, Guarantee, verify_with_effort};
use maxncsp::{LoadOptions, Model, ResultFile, Score, claim_of, formats::parse};

/// The seeds are results of this model, and of others with the same names. Its optimum is 3, at two points.
const MODEL: &str = "
var x, y in [-4, 4]
soft circle: x^2 + y^2 == 2
soft line: y == x
soft band: abs(x + y) >= 1
soft far: x - y >= 6
";
const BEST: [[f64; 2]; 2] = [[1.0, 1.0], [-1.0, -1.0]];

static LOADED: LazyLock<Model> =
    LazyLock::new(|| parse(MODEL, "model.ncsp", ".", &LoadOptions::default()).unwrap().into_model());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = match ResultFile::from_reader(bytes) {
        Ok(file) => file,
        Err(error) => return assert!(error.to_string().chars().count() < 5_000, "{error}"),
    };
    let claim = claim_of(file.solution());
    let Ok(verification) = verify_with_effort(&LOADED, &claim, 1e-5) else { return };
    let is_proved = |guarantee| *verification.finding(guarantee) == Finding::Proved;
    let optimum = Some(Score::from(3));
    assert!(!is_proved(Guarantee::LowerBound) || claim.lower <= optimum);
    assert!(!is_proved(Guarantee::UpperBound) || claim.upper >= optimum);
    if is_proved(Guarantee::Completeness) && claim.level <= optimum {
        let boxes = || claim.inner_sides.chunks(2).chain(claim.boundary_sides.chunks(2));
        for [x, y] in BEST {
            assert!(boxes().any(|sides| sides[0].contains(x) && sides[1].contains(y)));
        }
    }
});
