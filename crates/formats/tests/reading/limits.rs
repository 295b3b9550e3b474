use super::*;

fn nest(open: &str, depth: usize, close: &str) -> String {
    format!("{}x{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn nesting_is_read_up_to_the_limit_and_refused_past_it() {
    let in_ncsp = |text: String| ncsp(&format!("var x\nsoft: {text} <= 1"));
    let in_minibex =
        |text: String| mbx(&format!("function f(a) return a end variables x; constraints {text} <= 1 end"));
    for (open, close) in [("(", ")"), ("abs(", ")"), ("-", ""), ("1+(", ")"), ("max(1,", ")")] {
        for read in [&in_ncsp as &dyn Fn(String) -> _, &in_minibex] {
            assert_eq!(good(read(nest(open, 1_990, close))).model().soft_count(), 1);
            refused(read(nest(open, 20_000, close)), "nesting | 2,000");
        }
    }
    for open in ["x^", "x in [(", "(not ", "[", "x[", "sum(x for i in 1..", "norm(["] {
        refused(in_ncsp(nest(open, 20_000, "")), "nesting");
    }
    for open in ["[", "<", "x(", "f(", "diff(", "x^-", "sum(k="] {
        refused(in_minibex(nest(open, 20_000, "")), "nesting");
    }
    refused(in_minibex((0..3_000).map(|i| format!("for k{i}=1:1;")).collect()), "nesting");
    refused(mbx(&format!("variables x; constraints {} end", nest("(", 2_100, ")"))), "nesting");
    refused(
        ncsp(&format!("var x\nsoft: {}x > 0{}", "x > 1 or (x > 2 and (".repeat(60), "))".repeat(60))),
        "nested | 100",
    );
}

#[test]
fn long_chains_need_no_stack() {
    let read = || {
        let sum = good(ncsp(&format!("var x\nsoft: x{} <= 1", " + x".repeat(50_000))));
        assert_near(&left_sides(sum.model(), &[1.0]), &[50_001.0], "sum");
        let logic = good(ncsp(&format!(
            "var x\nsoft: {}x > 0{}",
            "not ".repeat(10_000),
            " and x > 0".repeat(10_000)
        )));
        assert_eq!(verdicts(logic.model(), &[1.0]), "y");
        let unrolled = good(mbx("variables x; constraints diff(sum(k=1:20000, k*x^2), x) <= 1 end"));
        assert_near(&left_sides(unrolled.model(), &[0.5]), &[200_010_000.0], "derivative");
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(read).unwrap().join().unwrap();
}

#[test]
fn names_that_refer_to_each_other_are_shared() {
    let lines = |line: fn(usize, usize) -> String| (1..=200).map(|i| line(i, i - 1)).collect::<String>();
    let lets = lines(|i, j| format!("let a{i} = a{j} + a{j}\nconst c{i} = c{j} * c{j}\n"));
    let functions = lines(|i, j| format!("function f{i}(a) return f{j}(a) + f{j}(a) end\n"));
    let calls = lines(|i, j| format!("let f{i}(a) = f{j}(a) + f{j}(a)\n"));
    for loaded in [
        ncsp(&format!("var x\nlet f0(a) = a\n{calls}soft: f200(x) <= 1")),
        ncsp(&format!("var a0\nconst c0 = 1.1\n{lets}soft: a200 <= c200")),
        mbx(&format!("function f0(a) return a end {functions} variables x; constraints f200(x) <= 1 end")),
    ] {
        assert_eq!(left_sides(good(loaded).model(), &[1.0]), [Interval::point(2_f64.powi(200))]);
    }
}

#[test]
fn runaway_expansion_is_refused() {
    let comment = format!("# {}\n ", "long ".repeat(200_000));
    let calls = |count, body: fn(usize) -> String| {
        let lines: String = (1..=count).map(|i| format!("let f{i}(a) = {}\n", body(i - 1))).collect();
        format!("{lines}soft: f{count}(x) <= 1")
    };
    for (text, parts) in [
        ("var v[100000]".to_owned(), "m.ncsp:2: | variables | 100,000"),
        ("var v[4000000000, 5000000000]".to_owned(), "variables"),
        ("soft for i in 1..1e12: x > i".to_owned(), "m.ncsp:2:15 | turns | 1,000,000"),
        ("let s = sum(x for i in -9e18..9e18)".to_owned(), "turns"),
        (
            "let v = [x for i in 1..400]\nlet M = [v for i in 1..400]\nlet P = M @ M".to_owned(),
            "m.ncsp:4: | steps",
        ),
        ("let v = [x for i in 1..2000]\nlet M = [v for i in 1..2000]".to_owned(), "entries"),
        (format!("let f0(a) = a\n{}", calls(2_100, |j| format!("f{j}(a)"))), "nesting"),
        (format!("soft {}: x > 0", "for i in 1..1 ".repeat(2_100)), "nesting"),
        (
            format!("let f0(a) = a {comment}+ 1\n{}", calls(60, |j| format!("f{j}(a + 1) * f{j}(2 * a)"))),
            "steps",
        ),
    ] {
        refused(ncsp(&format!("var x\n{text}")), parts);
    }
}

#[test]
fn sizes_past_a_limit_are_refused_at_once() {
    let digits = "1".repeat(2_001);
    for number in [&digits, "1e10000", "1e-99999999999999999999"] {
        refused(ncsp(&format!("var x\nsoft: x <= {number}")), "m.ncsp:2:12 | limit");
        refused(mbx(&format!("variables x; constraints x <= {number} end")), "limit");
        refused(with_table("var x\nsoft for r in \"t\": x <= r.a", format!("a\n{number}")), "t:2:1 | limit");
    }
    assert_eq!(verdicts(good(ncsp("var x\nsoft: x <= 9^9^9^9 + 1e9999")).model(), &[1.0]), "y");
    refused(ncsp(&format!("var {}", "x".repeat(1_001))), "name | 1,000");
    for (text, parts) in [
        ("variables x[100001]; minimize 0", "variables | 100,000"),
        ("variables x[4000000000][5000000000]; minimize 0", "entries | 1,000,000"),
        ("variables x; constraints for i=1:1000000000000; x = i end end", "turns | 1,000,000"),
        ("variables x; constraints sum(i=-9e18:9e18, x) = 0 end", "turns"),
        ("constants m[400][400] = 1; variables x; minimize trace(m*m)", "steps"),
    ] {
        refused(mbx(text), parts);
    }
}
