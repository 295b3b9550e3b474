use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

fn converted(text: &str, options: &LoadOptions) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m.mbx"), text).unwrap();
    maxncsp_formats::convert(folder.path().join("m.mbx"), options).unwrap().text().to_owned()
}

#[test]
fn the_output_reads_like_a_written_model() {
    let text = "constants r = 1.1; variables p[2] in [-3,pi]; p_1, not;\nconstraints\n\
                for i=1:2; (p(1)-i)^2 + p(2)^2 <= r^2 end\np_1^0.5 = -not*2 end";
    let expected = "# Converted from Minibex.\n\nconst r = 1.1\n\n\
                    var p_1 in [-3, pi]\nvar p_2 in [-3, pi]\nvar p_1_\nvar not_\n\n\
                    hard line_3_1: (p_1 - 1)^2 + p_2^2 <= r^2\nhard line_3_2: (p_1 - 2)^2 + p_2^2 <= r^2\n\
                    hard line_4: exp(0.5 * ln(p_1_)) == -(not_ * 2)\n";
    assert_eq!(converted(text, &LoadOptions::default().with_all_hard(true)), expected);
}

fn expression(rng: &mut ChaCha8Rng, depth: u32) -> String {
    let leaves = ["x", "y", "v(2)", "x", "2", "3", "0.1", "k", "pi", "[1,1.5]", "t"];
    let forms = [
        "A+B",
        "A-B",
        "A*B",
        "A/B",
        "A^B",
        "-A",
        "(A)",
        "(A)^2",
        "A^-1",
        "(A)*(B)",
        "A-(B)",
        "sin(A)",
        "abs(A)",
        "floor(A)",
        "min(A,B)",
        "atan2(A,B)",
        "chi(A,B,x)",
        "f(A,B)",
        "sinc(A)",
        "((A;B)*v)",
    ];
    if depth == 0 {
        return leaves[rng.random_range(0..leaves.len())].to_owned();
    }
    let form = forms[rng.random_range(0..forms.len())];
    form.replace('A', &expression(rng, depth - 1)).replace('B', &expression(rng, depth - 1))
}

#[test]
fn random_models_keep_every_bit_of_their_values() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    for _ in 0..150 {
        let item = |index: usize| match index {
            0 => format!("x+{} in [0,2];", expression(&mut rng, 3)),
            1 => format!("integer(x+{});", expression(&mut rng, 2)),
            _ => format!("x+{} {} y;", expression(&mut rng, 3), ["<", "=", ">="][index - 2]),
        };
        let text = format!(
            "constants k = -1/3; function f(a,b) return a^b - a end variables x in [k,oo]; y; v[2] in [0,0.1];
             constraints t = sqrt(x^2 + y^2 + v*v) / k; {} end",
            (0..5).map(item).collect::<String>()
        );
        let (direct, written) = (good(mbx(&text)), good(ncsp(&converted(&text, &LoadOptions::default()))));
        let describe = |model: &Model| {
            let sides =
                model.constraints().iter().flat_map(|constraint| constraint.condition().comparisons());
            let value = |side| evaluate(side, &[1.25, -0.5, 0.75, 2.0], 0);
            let values: Vec<_> = sides.map(|(a, relation, b)| (value(a), relation, value(b))).collect();
            format!(
                "{values:?} {:?}",
                model.variables().iter().map(|v| (v.low(), v.high())).collect::<Vec<_>>()
            )
        };
        assert_eq!(describe(direct.model()), describe(written.model()), "{text}");
    }
}

#[test]
fn deep_and_shared_expressions_stay_small() {
    let chain: String = (1..=3_000).map(|i| format!("t{i} = sin(t{0}) - t{0}/4;", i - 1)).collect();
    let nest: String = (1..=3_000).map(|i| format!("u{i} = 1 - u{};", i - 1)).collect();
    let text = format!(
        "variables x; constraints t0 = x; u0 = x; {chain} {nest} t3000 + u3000 + sum(k=1:9000, k*x) <= 0 end"
    );
    let written = converted(&text, &LoadOptions::default());
    assert!(written.len() < 300_000, "{}", written.len());
    assert_eq!(
        left_sides(good(ncsp(&written)).model(), &[0.0]),
        left_sides(good(mbx(&text)).model(), &[0.0])
    );
}
