use super::*;

const TABLE: &str = "name,kind,v,n,w\na,p,0.1,2,1\nb,q,0.2,3,0\nc,p,0.3,0.5,2.5\na,p,0.7,-1,1\n";

fn statement(text: &str) -> Result<Loaded, LoadError> {
    with_table(format!("var x\nsoft s for r in \"t\" {text}"), TABLE)
}

#[test]
fn where_is_decided_exactly() {
    for (filter, expected) in [
        ("r.v * 3 == 0.3", "s[1]"),
        ("r.v + 0.1 <= 0.3", "s[1] s[2]"),
        ("r.v > 0.29999999999999999999999", "s[3] s[4]"),
        ("r.kind == “q” or r.v in [0.7, 1]", "s[2] s[4]"),
        ("not 'p' != r[\"kind\"] and r.n > 0", "s[1] s[3]"),
        ("hypot(r.v, 0.4) <= 0.5", "s[1] s[2] s[3]"),
        ("not 1 / r.w < 1", "s[1] s[4]"),
        ("sin(r.v) > 0.25", "s[3] s[4]"),
    ] {
        assert_eq!(
            good(statement(&format!("where {filter}: x > 0"))).model().soft_names().join(" "),
            expected,
            "{filter}"
        );
    }
    refused(statement("where sqrt(r.v)^2 <= r.v: x > 0"), "t:2: | m.ncsp:2 | cannot be decided");
    warned(&good(statement("where r.v > 5: x > 0")), "no row is kept");
}

#[test]
fn long_cells_are_compared_to_their_last_digit() {
    let table = "v\n0.1000000000000000000001\n0.1000000000000000000000\n0.0999999999999999999999\n5.000000000000000000e-01\n";
    let loaded = good(with_table("var x\nsoft s for r in \"t\" where r.v > 0.1: x > 0", table));
    assert_eq!(loaded.model().soft_names(), ["s[1]", "s[4]"]);
    let table = "w\n1.234567890123456789e-01\n0.000000000000000000e+00\n2.500000000000000000e+00\n";
    let loaded = good(with_table("var x\nsoft for r in \"t\" weight r.w: x > 0", table));
    assert_eq!(weights(loaded.model()), ["0.123456789012", "0", "2.5"]);
}

#[test]
fn rows_have_distinct_names_and_their_own_weights() {
    let loaded = good(statement("weight r.w / 3 label r.name: x > r.v"));
    assert_eq!(loaded.model().soft_names(), ["s[a, row 1]", "s[b]", "s[c]", "s[a, row 4]"]);
    assert_eq!(weights(loaded.model()), ["0.333333333333", "0", "0.833333333333", "0.333333333333"]);
    assert_eq!(weights(good(statement("weight 2: x > 0")).model()), ["2"; 4]);
    refused(statement("weight r.n: x > 0"), "t:5:9 | `n` | negative");
    refused(statement("weight r.n - 1: x > 0"), "t:4: | negative");
}

#[test]
fn what_rounding_would_blur_is_computed_exactly_for_each_row() {
    for (condition, expected) in [
        ("x^r.n < 5", "yyny"),
        ("x^(r.v * 10) > 0", "nynn"),
        ("r.v * 3 <= 0.6 and x < 0", "yynn"),
        ("not r.kind == \"p\" or x > 0", "nynn"),
        ("floor(r.v * 10) + x == 1", "nnyn"),
        ("chi(r.v * 3 - 0.6, x, -x) < 0", "yynn"),
    ] {
        assert_eq!(
            verdicts(good(statement(&format!(": {condition}"))).model(), &[-2.0]),
            expected,
            "{condition}"
        );
    }
}

#[test]
fn each_statement_reads_its_own_columns() {
    let loaded = good(statement(": r.v + x > 0\nsoft for r in \"t\" where r.w == 1: r.n + x > 0"));
    assert_near(&left_sides(loaded.model(), &[0.0]), &[0.1, 0.2, 0.3, 0.7, 2.0, -1.0], "columns");
    assert_eq!(
        loaded.files().iter().map(|path| path.file_name().unwrap()).collect::<Vec<_>>(),
        ["m.ncsp", "t"]
    );
}

#[test]
fn rows_with_a_missing_number_are_skipped_by_name() {
    let table = "name,kind,v,unused\na,p,1,\nb,p,,1\nc,p,NA,1\nd,q,text,1\n,p,2,text\nf,p\n";
    let loaded =
        good(with_table("var x\nsoft s for r in \"t\" where r.kind == \"p\" label r.name: r.v > x", table));
    assert_eq!(loaded.model().soft_names(), ["s[a]", "s[5]"]);
    warned(&loaded, "skipped 3 rows with an empty or NA cell in `v`: lines 3, 4, 7");
    refused(with_table("var x\nsoft for r in \"t\" where r.v > 0: x > 0", table), "t:5:5 | `text` | `v`");
}

#[test]
fn a_lacking_column_is_named_with_those_that_exist() {
    refused(
        statement(": x > r.knd"),
        "m.ncsp:2: | `knd` | did you mean `kind` | `name`, `kind`, `v`, `n`, `w`",
    );
    refused(statement(": x > q.v"), "row is `r`");
    refused(statement(": x > v"), "`r.v`");
    refused(
        with_table("var x\nsoft for r in \"t\": x > r.range", "Title\n\nid;Range (m)\n1;2\n"),
        "[\"Range (m)\"] | line 3",
    );
}
