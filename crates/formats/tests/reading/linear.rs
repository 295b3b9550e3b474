use super::*;

fn read(name: &str, text: &str) -> Result<Loaded, LoadError> {
    parse(text, name, ".", &LoadOptions::default())
}

/// The model as `.ncsp`, with integer columns relaxed. That text must read back with as many constraints.
fn meaning(name: &str, text: &str) -> String {
    let (folder, options) = (tempfile::tempdir().unwrap(), LoadOptions::default().with_relax(true));
    fs::write(folder.path().join(name), text).unwrap();
    let converted =
        maxncsp_formats::convert(folder.path().join(name), &options).unwrap_or_else(|e| panic!("{e}"));
    let direct = good(parse(text, name, ".", &options));
    assert_eq!(good(ncsp(converted.text())).model().soft_count(), direct.model().soft_count());
    converted.text().lines().skip(1).filter(|line| !line.is_empty()).collect::<Vec<_>>().join("; ")
}

fn mps(rows: &str, columns: &str, rest: &str) -> String {
    format!("NAME\nROWS\n N cost\n{rows}\nCOLUMNS\n{columns}\n{rest}\nENDATA\n")
}

#[test]
fn a_range_extends_each_type_of_row_as_its_sign_says() {
    for (kind, range, expected) in [
        ("L", "2", "5 - 2 <= x and x <= 5"),
        ("L", "-2", "5 - 2 <= x and x <= 5"),
        ("G", "-2", "5 <= x and x <= 5 + 2"),
        ("E", "2", "5 <= x and x <= 5 + 2"),
        ("E", "-2", "5 - 2 <= x and x <= 5"),
        ("G", "0", "x == 5"),
        ("E", "1e30", "x >= 5"),
    ] {
        let text = mps(&format!(" {kind} r"), " x r 1", &format!("RHS\n b r 5 cost 9\nRANGES\n r {range}"));
        assert_eq!(meaning("m.mps", &text), format!("var x in [0, inf]; soft r: {expected}"));
    }
}

#[test]
fn every_type_of_bound_gives_its_domain() {
    for (bounds, expected) in [
        (" UP b x 4", " in [0, 4]"),
        (" UP b x 0", " in [0, 0]"),
        (" UP b x -4", " in [-inf, -4]"),
        (" UP b x -4\n LO b x -9", " in [-9, -4]"),
        (" LO x -1.5D1", " in [-1.5e1, inf]"),
        (" FX b x .1", " in [.1, .1]"),
        (" FR b x", ""),
        (" FR x", ""),
        (" MI b x 0\n UP b x 1e30", ""),
        (" UP b x 1\n PL b x", " in [0, inf]"),
        (" BV b x", " in [0, 1]"),
        (" LI b x 2\n UI b x 3", " in [2, 3]"),
        (" LO b x 2\n SC b x 3", " in [0, 3]"),
        (" LO b x -Infinity\n UP other x 3", ""),
    ] {
        let text = mps(" G r", " x r -2", &format!("BOUNDS\n{bounds}"));
        assert_eq!(meaning("m.mps", &text), format!("var x{expected}; soft r: -2 * x >= 0"), "{bounds}");
    }
    warned(
        &good(read("m.mps", &mps(" G r", " x r 1", "BOUNDS\n UP b x -4"))),
        "m.mps:8: a column with only a negative",
    );
}

#[test]
fn the_fixed_form_has_names_with_spaces_and_blank_fields() {
    let text = "* a comment\r\nNAME          TWO WORDS\r\nROWS\r\n N  COST\r\n L  ROW A\r\n  E 2\r\nCOLUMNS\r\n    \
                COL 1     ROW A               1.   2                  -.5\r\n    \
                COL 2     COST                2.   $ a remark\r\n              \
                2         0.10000000000000001\r\nRHS\r\n              \
                ROW A               7.\r\nBOUNDS\r\n \
                UP SET 1     COL 2               3.\r\nENDATA\r\n";
    let loaded = good(read("M.MPS", text));
    assert_eq!(loaded.model().soft_names(), ["ROW A", "2"]);
    warned(&loaded, "M.MPS:4: the objective is ignored");
    let expected = "var COL_1 in [0, inf]; var COL_2 in [0, 3.]; soft ROW_A: COL_1 <= 7.; \
                    soft _2: -.5 * COL_1 + 0.10000000000000001 * COL_2 == 0";
    assert_eq!(meaning("m.mps", text), expected);
    refused(read("m.mps", &text.replace("3.", "3x")), "m.mps:14 | `3x` is not a number");
}

#[test]
fn integer_columns_are_refused_by_name_unless_relaxed() {
    let columns = " m 'MARKER' 'INTORG'\n k r 1\n m 'MARKER' 'INTEND'\n x r 1\n y r 0";
    let text = mps(" L r\n N free\n E empty", columns, "BOUNDS\n UI b y 7\nQCMATRIX r\n x x 2\n x y 1");
    refused(read("m.mps", &text), "m.mps:9 | integer: `k`, `y` | --relax");
    let expected = "var k in [0, 1]; var x in [0, inf]; var y in [0, 7]; \
                    soft r: k + x + 2 * x^2 + x * y <= 0; soft empty: 0 == 0";
    assert_eq!(meaning("m.mps", &text), expected);
    refused(read("m.lp", "min\nst\nx + y >= 1\nbin\ny\nend"), "m.lp:5 | integer: `y`");
}

#[test]
fn a_malformed_mps_file_gets_its_line_and_cause() {
    for (rows, columns, rest, parts) in [
        (" X r", " x r 1", "", ":4: | N, L, G or E"),
        (" L r\n G r", " x r 1", "", ":5: | already a row `r`"),
        (" L supply", " x suply 1", "", ":6: | no row `suply` | did you mean `supply`"),
        (" L r", " x r 1\n x r 2", "", ":7: | already has a number"),
        (" L r", " x r 1,5", "", ":6: | not a number | decimal mark"),
        (" L r", " x r nan", "", ":6: | not a number"),
        (" L r", " x r inf", "", ":6: | must be finite"),
        (" L r", " x r 1e99999", "", ":6: | exponent"),
        (" L r", " x r", "", ":6: | expected a column"),
        (" L r", " x r 1", "BOUNDZ", ":7: | did you mean `BOUNDS`"),
        (" L r", " x r 1", "BOUNDS\n UP b y 1", ":8: | no column `y`"),
        (" L r", " x r 1", "BOUNDS\n UP b x", ":8: | expected a type of bound"),
        (" L r", " x r 1", "BOUNDS\n LO b x 2\n UP b x 1", ":9: | bounds of `x` hold no real number"),
        (" G r", " x r 1", "RHS\n b r 1e30", ":4: | would have to be infinite"),
        (" L r", " x r 1", "SOS\n S1 s 1", ":7: | SOS is not supported"),
    ] {
        refused(read("m.mps", &mps(rows, columns, rest)), parts);
    }
    refused(read("m.mps", "ROWS\n L r\nCOLUMNS\n x r 1\n"), "m.mps:4 | without ENDATA");
    refused(read("m.mps", ""), "without ENDATA");
}

#[test]
fn lp_files_read_in_the_styles_of_their_writers() {
    let spread = "\\* a model *\\\n\nmin \no:\n+3 one\n+ [\n+2 y ^ 2\n] / 2\n\ns.t.\n\nc_u(1)_:\n+0.1 y\n-1 x(1,a)\n\
                  + [\n+1 y ^ 2\n-2 y * one\n]\n<= 1e-07\n\nbounds\n 1 <= one <= 1\n -inf <= y <= +inf\nend\n";
    let expected = "var one in [1, 1]; var y; var x_1_a in [0, inf]; \
                    soft c_u_1_: 0.1 * y - x_1_a + y^2 - 2 * (y * one) <= 1e-07";
    assert_eq!(meaning("m.lp", spread), expected);
    let terse = "max\n obj: \nst\n none: = +1\n end: -x[-1]+2e1e1=>-3\n 4 > e1 + 1 > -2\n 0 >= -1\n\
                 bounds\n e1 Free\n 5 >= x[-1]\n bin = 3\nbin\n b\ngen\nsemi\nsos\nEND";
    let expected = "var x__1 in [0, 5]; var e1; var bin in [3, 3]; var b in [0, 1]; soft none: 0 == 1; \
                    soft end: -x__1 + 2e1 * e1 >= -3; soft c3: -2 <= e1 + 1 and e1 + 1 <= 4; soft c4: 0 >= -1";
    assert_eq!(meaning("m.lp", terse), expected);
}

#[test]
fn a_malformed_lp_file_gets_its_line_and_cause() {
    for (rows, parts) in [
        ("a: x y >= 1", ":4: | expected `<=`, `>=` or `=`, not `y`"),
        ("a: x >= y", ":4: | expected a number"),
        ("a: x >= 2 y", ":4: | a new line"),
        ("a: x + >= 1", ":4: | expected a variable"),
        ("a: 1,5 x >= 1", ":4: | decimal mark"),
        ("a: 1 <= x >= 0", ":4: | a range needs"),
        ("a: x >= 1\na: x <= 0", ":5: | already a row `a`"),
        ("a: [ x ^ 3 ] >= 1", ":4: | the only power"),
        ("a: b = 1 -> x >= 1", ":4: | indicator"),
        ("bounds\nx <= -2", ":5: | hold no real number | -inf"),
        ("sos\ns: S1:: x:1", ":4: | not supported"),
        ("sos\nmin", ":4: | not supported"),
        ("end\nx >= 1", ":5: | nothing after"),
    ] {
        refused(read("m.lp", &format!("min\n x\nsubject to\n{rows}\nend\n")), parts);
    }
    refused(read("m.lp", "max: 3x + 2y;\nc1: x + y <= 4;\n"), "m.lp:1 | lp_solve");
    warned(&good(read("m.lp", "st\nx >= 1\n")), "cut short");
}

#[test]
fn a_tolerance_widens_equalities_alone() {
    let options = LoadOptions::default().with_tolerance("0.5");
    let loaded = good(parse("st\nx = 1\nx <= 1\nend", "m.lp", ".", &options));
    assert_eq!([1.25, 1.75].map(|x| verdicts(loaded.model(), &[x])), ["yn", "nn"]);
}
