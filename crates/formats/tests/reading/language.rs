use super::*;

fn at(condition: &str, x: f64) -> String {
    verdicts(good(ncsp(&format!("var x\nsoft: {condition}"))).model(), &[x])
}

#[test]
fn expressions_have_their_usual_values() {
    let x = 0.5_f64;
    for (text, expected) in [
        ("-x^2", -0.25),
        ("2^3^x", 2_f64.powf(3_f64.sqrt())),
        ("x^-2 * 3", 12.0),
        ("8 / x / 4 - 1 - x", 2.5),
        ("x - -x * +3", 2.0),
        ("x**2 + x² + x⁻¹", 2.5),
        ("π × x − 1 ÷ x + 2·x", std::f64::consts::FRAC_PI_2 - 1.0),
        ("min(3, x, 2) + max(x, 1, -4) + hypot(x, 1, 1)", 3.0),
        ("log(x) + ln(x) + log2(x) + log10(x)", 2.0 * x.ln() - 1.0 + x.log10()),
        ("atan2(x, -1)", x.atan2(-1.0)),
        ("sin(x) + 2 * cos(x) + 4 * tan(x)", x.sin() + 2.0 * x.cos() + 4.0 * x.tan()),
        ("asin(x) + 2 * acos(x) + 4 * atan(x)", x.asin() + 2.0 * x.acos() + 4.0 * x.atan()),
        ("sinh(x) + 2 * cosh(x) + 4 * tanh(x)", x.sinh() + 2.0 * x.cosh() + 4.0 * x.tanh()),
        ("asinh(x) + 2 * acosh(1 / x) + 4 * atanh(x)", x.asinh() + 2.0 * 2_f64.acosh() + 4.0 * x.atanh()),
        ("floor(x) + 2 * ceil(x) + 4 * sign(-x) + abs(-x)", -1.5),
        ("sqr(x) + pow(x, 3) + sqrt(x) + exp(x)", 0.375 + x.sqrt() + x.exp()),
        ("chi(x, ln(-x), 2) + chi(x - 0.5, 10, 1 / 0)", 12.0),
        ("sinc(x) + sinc(x - 0.5) + atanhc(x)", 2.0 * x.sin() + 1.0 + 2.0 * x.atanh()),
        ("atanhccc(x) + atanhccc(x - 0.5)", 8.0 * (x.atanh() - x) + 1.0 / 3.0),
        ("erf(x)", 0.520_499_877_813_046_5),
        ("x + .5 + 5. + 1E1 + 1.e-1", 16.1),
    ] {
        assert_near(
            &left_sides(good(ncsp(&format!("var x\nsoft: {text} <= 0"))).model(), &[x]),
            &[expected],
            text,
        );
    }
}

#[test]
fn conditions_hold_only_where_they_are_defined() {
    for (condition, x, expected) in [
        ("sqrt(x) >= 0", -1.0, "n"),
        ("not sqrt(x) < 0", -1.0, "n"),
        ("not not x < 0", -1.0, "y"),
        ("sqrt(x) >= 0 or x < 0", -1.0, "y"),
        ("not (sqrt(x) > 9 and x > 0)", -1.0, "y"),
        ("not (sqrt(x) > 9 or x > 0)", -1.0, "n"),
        ("not 1 / 0 > 0", 0.0, "n"),
        ("x > 0 or x > 5 and x > 7", 1.0, "y"),
        ("0 <= x < 1", 1.0, "n"),
        ("0 ≤ x ≠ 2 ≥ x", 1.0, "y"),
        ("x in [0, 1]", 1.0, "y"),
        ("x not in [0, 1]", 1.0, "n"),
        ("x ∈ [1, ∞]", 9.0, "y"),
        ("ln(x) in [-inf, inf]", -1.0, "n"),
        ("-inf < x < inf", 3.0, "y"),
        ("x >= inf", 3.0, "n"),
        ("x * uncertain(1, 2) <= 3", 2.0, "?"),
    ] {
        assert_eq!(at(condition, x), expected, "{condition}");
    }
}

#[test]
fn constants_are_exact() {
    for condition in [
        "0.1 + 0.2 == 0.3",
        "1 / 3 * 3 == 1",
        "1e-400 > 0",
        "0^0 == 1",
        "pi <= pi",
        "floor(0.7 * 10) == 7 and ceil(0.1 * 30) == 3",
        "hypot(0.3, 0.4) == 0.5 and 0.01^1.5 == 0.001 and log10(0.001) == -3",
        "0.10000000000000000000000001 > 0.1",
        "x^(4/2) == 4 and x^(0.1 * 20) == 4 and x^2.0 == 4 and x^sqrt(4) == 4",
    ] {
        assert_eq!(at(condition, -2.0), "y", "{condition}");
    }
    assert_eq!(at("x^2.00000000000000000001 > 0", -2.0), "?");
    assert_eq!(at("x^(x - x + 2) > 0", -2.0), "n");
}

#[test]
fn domains_enclose_their_decimal_bounds() {
    let loaded = good(ncsp("const far = inf\nvar a, b in [-0.1, 1 / 10]\nvar c in [-far, 2]\nvar d"));
    let bounds: Vec<_> = loaded.model().variables().iter().map(|v| (v.name(), v.low(), v.high())).collect();
    let tenth = decimals(&["0.1"])[0];
    let (low, high, two) = (Some(-tenth), Some(tenth), Some(Interval::point(2.0)));
    assert_eq!(bounds, [("a", low, high), ("b", low, high), ("c", None, two), ("d", None, None)]);
}

#[test]
fn weights_keep_twelve_digits() {
    let text = ["1/3", "2/3", "0", "pi", "1e-3 * 25", "1234567890123456"]
        .map(|w| format!("soft weight {w}: x > 0\n"));
    let expected = ["0.333333333333", "0.666666666667", "0", "3.14159265359", "0.025", "1234567890120000"];
    assert_eq!(weights(good(ncsp(&format!("var x\n{}", text.concat()))).model()), expected);
}

#[test]
fn names_are_distinct_and_may_be_any_word() {
    let loaded = good(ncsp(
        "var длина, 長さ, θ₁, e\u{301}\nconst weight = 2\nconst sign = 1\nconst var = 3\n\
         soft: длина > 長さ\nsoft a: θ₁ > é\nsoft a weight weight: sign(é) > sign\nsoft weight: é > var\n\
         soft where var > 3: é > 0",
    ));
    assert_eq!(loaded.model().soft_names(), ["line 5", "a", "a (line 7)", "weight"]);
    assert_eq!(weights(loaded.model()), ["1", "1", "2", "1"]);
}

#[test]
fn a_model_reads_the_same_however_it_was_saved() {
    let text = "# café\nvar x in [0, 4]\nsoft für: x\n\n# aside\n    + 1 <= 3 # two\nsoft: (x\n  > 9\n)\n";
    let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
    for bytes in [
        text.into(),
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\u{a0}").into(),
        text.replace('\n', "\n    ").into(),
        format!("```ncsp\n{}```\n", text.replace("# café\n", "")).into(),
        utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        latin,
    ] {
        let loaded = good(with_table(bytes, ""));
        assert_eq!(loaded.model().soft_names(), ["für", "line 7"]);
        assert_eq!([2.0, 2.5].map(|x| verdicts(loaded.model(), &[x])), ["yn", "nn"]);
    }
}

#[test]
fn options_change_constants_equalities_and_hardness() {
    let text = "var x\nconst a = 1\nconst b = 2 * a\nsoft weight 3: x == b\nsoft: not x == b\nsoft: x != b";
    let read = |options: LoadOptions| parse(text, "m.ncsp", ".", &options);
    let set = |name, value| LoadOptions::default().with_set(name, value);
    assert_eq!(verdicts(good(read(set("a", "9").with_set("a", "-3/2"))).model(), &[-3.0]), "ynn");
    assert_eq!(verdicts(good(read(LoadOptions::default().with_tolerance("0.5"))).model(), &[2.5]), "yny");
    assert_eq!(good(read(LoadOptions::default().with_all_hard(true))).model().hard_count(), 3);
    refused(read(set("A", "2")), "`A` | did you mean `a`");
    refused(read(set("x", "2")), "`x` | its constants are `a`, `b`");
    refused(read(set("a", "x")), "--set a | constant");
    refused(read(set("a", "1,5")), "--set a | decimal point");
    refused(read(set("a", "1\n2")), "--set a");
    refused(read(LoadOptions::default().with_tolerance("-1")), "--tolerance | `-1`");
}

#[test]
fn mistakes_are_named_with_their_fix() {
    for (statement, parts) in [
        ("soft: x = 1", "m.ncsp:3:9 | `==`"),
        ("soft: 2x <= 1", "`2 * x`"),
        ("soft: 1 <= 2x", "`2 * x`"),
        ("soft: 2(x + 1) <= 1", "`2 * (`"),
        ("soft: x(x + 1) <= 1", "`x * (`"),
        ("soft: x > 0 && x < 1", "`and`"),
        ("soft: x > 0 || x < 1", "`or`"),
        ("soft: x > 0 AND x < 1", "lower case"),
        ("soft: x <= 1,5", "decimal point"),
        ("soft: x <= 1;", "new line"),
        ("soft: x <= radus", "3:12 | did you mean `radius`"),
        ("soft: arctan(x) <= 1", "did you mean `atan`"),
        ("soft: np.sin(x) <= 1", "leave out `np.`"),
        ("soft: hypot(x) <= 1", "2 arguments or more"),
        ("soft: sin() <= 1", "1 argument, not 0"),
        ("soft: y <= 1\nvar z, y", "declared on line 4"),
        ("let a = a + 1", "unknown name `a`"),
        ("soft: x + 1", "3:7 | expected a condition"),
        ("soft: (x > 1) + 1 > 0", "expected a number"),
        ("soft: (x + 1 <= 2\nsoft: x > 0", "3:7 | never closed"),
        ("soft: x +\n1 <= 2", "m.ncsp:3: | indent"),
        ("soft: x <= 2\n  soft: x > 0", "m.ncsp:4: | remove the indent"),
        ("soft x <= 2", "`:`"),
        ("x <= 2", "`soft:`"),
        ("Soft: x <= 2", "did you mean `soft`"),
        ("soft: x + inf > 0", "bound"),
        ("soft: x == \"a\"", "text"),
        ("soft weight -1e-500: x > 0", "negative"),
        ("soft weight 1/0: x > 0", "undefined"),
        ("soft weight 1e400: x > 0", "out of range"),
        ("soft weight x: x > 0", "variable"),
        ("soft weight 1e30: x > 0\nsoft weight 1e-30: x > 0", "m.ncsp:4: | weights"),
        ("hard weight 2: x > 0", "no weight"),
        ("soft where x > 0: x > 0", "`where` | variable"),
        ("soft where sqrt(2)^2 == 2: x > 0", "cannot be decided"),
        ("soft for r in \"nowhere.csv\": x > r.a", "3:15 | nowhere.csv"),
        ("soft for r in \"a.csv: x > r.a", "not closed"),
        ("const x = 1", "declared twice | line 1"),
        ("const c = x", "`let`"),
        ("const c = sqrt(-1)", "undefined"),
        ("var pi", "built in"),
        ("var y in [0.30000000000000000001, 0.3]", "empty"),
        ("var y in [inf, inf]", "empty"),
        ("var y in [0, x]", "constant"),
    ] {
        refused(ncsp(&format!("var x\nconst radius = 1\n{statement}")), parts);
    }
    refused(ncsp("# nothing\n"), "empty");
    refused(load("no such model.ncsp", &LoadOptions::default()), "no such model.ncsp | no such file");
}

#[test]
fn what_the_language_lacks_is_answered_with_what_to_write() {
    let objective = [
        "minimize x^2",
        "Maximize: x",
        "min x",
        "soft: minimize(x)",
        "soft minimize: x^2",
        "hard minimise x",
    ];
    let integer = [
        "int n",
        "var integer n",
        "var n in [0, 9] integer",
        "var n: int",
        "var n in 0..9",
        "hard: integer(x)",
    ];
    let in_row = [
        "soft for r in \"t\": let d = x - r.a",
        "soft for r in \"t\":\n    let d = x - r.a\n    abs(d) <= 1",
        "soft for r in \"t\"\n    let d = x - r.a: d <= 1",
        "soft for r in \"t\": abs(x) <= 1 let d = 2",
        "let d = x - r.a",
    ];
    for (statements, advice) in [
        (&objective[..], "no objective"),
        (&integer, "n == floor(n)"),
        (&in_row, "let miss(r)"),
        (&["var n in {0, 1}"], "x == 0 or x == 1"),
        (&["soft: x > 1 if x > 0", "soft: if x > 0 then x > 1"], "not A or B"),
        (&["def f(a): a"], "let f(a, b)"),
        (&["for i in 1..3: x > i"], "soft for i"),
        (&["y = 2 * x"], "`const` or `let`"),
        (&["soft for r in \"t\": x * uncertain(r.a - 1, r.a + 1) <= 1"], "no error bar"),
    ] {
        statements.iter().for_each(|statement| refused(ncsp(&format!("var x\n{statement}")), advice));
    }
}

#[test]
fn a_message_points_at_its_place_and_is_safe_to_print() {
    let error = ncsp("var 長さ\nsoft: 長さ <= wdth # \u{1b}[2J\u{202e}").unwrap_err();
    let expected = "m.ncsp:2:13: unknown name `wdth`\n   2 | soft: 長さ <= wdth # \u{fffd}[2J\u{fffd}\n     \
                    |               ^^^^\nhelp: declare it above, with `var`, `const` or `let`";
    assert_eq!(error.to_string(), expected);
    refused(ncsp(&format!("var x\nsoft: {0}y{0} > 0", " + x + ".repeat(5_000))), "... | 2:35007");
}
