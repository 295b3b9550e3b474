use super::*;

const PRELUDE: &str = "constants c[3] = (1;2;3); m[2][3] = ((1,2,3);(4,5,6)); * n in 2; span = [1,4];
    function first(a, b[3]) n = a*b; return n(1) + c(2) end
    variables x, y; v[3];
    function raised(x, k) return x^k; end
    function pair(a) return (a; first(a, (a;0;0))) end
    function slope(t) return diff(t^3, t) end
    constraints ";
const POINT: [f64; 5] = [2.0, 3.0, 10.0, 20.0, 30.0];

fn constraints(text: &str) -> Result<Loaded, LoadError> {
    mbx(&format!("{PRELUDE}{text} end"))
}

#[track_caller]
fn assert_value(text: &str, expected: &[f64]) {
    let loaded = good(constraints(&format!("t = {text}; t + 0*x*t <= t")));
    assert_near(&left_sides(loaded.model(), &POINT), expected, text);
}

#[test]
fn precedence_is_that_of_ibex() {
    for (text, expected) in [
        ("x^y^x", 64.0),
        ("-x^2", -4.0),
        ("12/-x*y", -2.0),
        ("x^-2*y", 1.0 / 64.0),
        ("x^-2+y", 3.25),
        ("x^+2*y", 64.0),
        ("x - -y*x - 1", 7.0),
        ("12/x/y", 2.0),
        ("x^c(3)", 8.0),
        ("7. + .25 + 7.e-1 + 1e1 + #4004000000000000 + #bff0000000000000", 19.45),
        ("x /* a **/ + /**/ y // z\r", 5.0),
    ] {
        assert_value(text, &[expected]);
    }
}

#[test]
fn matrices_join_multiply_and_index() {
    for (text, expected) in [
        ("m*v", &[140.0, 320.0][..]),
        ("c*v", &[140.0]),
        ("c'*v", &[140.0]),
        ("(x;y)*(1,10)", &[2.0, 20.0, 3.0, 30.0]),
        ("m'", &[1.0, 4.0, 2.0, 5.0, 3.0, 6.0]),
        ("m'(3)", &[3.0, 6.0]),
        ("x*c - c*y", &[-1.0, -2.0, -3.0]),
        ("(v(1), v[1], m(2,3), m[1][0], m(2)(2), x[0])", &[10.0, 20.0, 6.0, 4.0, 5.0, 2.0]),
        ("m(:,2:3)", &[2.0, 3.0, 5.0, 6.0]),
        ("(v(n:n+1);0)", &[20.0, 30.0, 0.0]),
        ("(m(:,1), (x;y))", &[1.0, 2.0, 4.0, 3.0]),
        ("trace(m*m')", &[91.0]),
        ("cross(c, (x;y;0))", &[-9.0, 6.0, -1.0]),
        ("sum(i=1:3, sum(j=1:i, v(j)))", &[100.0]),
        ("sum(k=-1:0, k*c)", &[-1.0, -2.0, -3.0]),
        ("(inf(span), mid(span), sup(2*span - 1), inf(-span), sup(<1,0.5>))", &[1.0, 2.5, 7.0, -4.0, 1.5]),
        ("(min(x,y,1), max(x,y), chi(-x,1,2), sqr(y), pow(x,y))", &[1.0, 3.0, 1.0, 9.0, 8.0]),
        ("first(y, v)", &[32.0]),
        ("pair(y)", &[3.0, 11.0]),
        ("(raised(-x, 3), raised(y, x), slope(x + y))", &[-8.0, 9.0, 75.0]),
        ("diff(x*y + c*v, x, v)", &[3.0, 1.0, 2.0, 3.0]),
        ("diff((x*y; y^2), x, y)", &[3.0, 2.0, 0.0, 6.0]),
    ] {
        assert_value(text, expected);
    }
}

#[test]
fn derivatives_agree_with_differences() {
    let unary =
        "sqrt exp ln sin cos tan asin acos atan sinh cosh tanh asinh atanh abs sqr sinc atanhc atanhccc";
    let others = [
        "acosh(x+2)",
        "-x/(x+y)",
        "y/x",
        "x^-3",
        "x^0",
        "x^0.3",
        "x^x",
        "y^x",
        "atan2(x,y*x^2)",
        "min(x,y)",
        "min(y,-x)",
    ];
    let texts = unary.split(' ').map(|name| format!("{name}(x*y)")).chain(others.map(String::from));
    for text in texts.chain(["max(x,y)", "max(y,9*x)", "chi(x-y,x^2,x)"].map(String::from)) {
        let loaded = good(mbx(&format!("variables x, y; constraints {text} <= x; diff({text}, x) <= x end")));
        let at = |x| left_sides(loaded.model(), &[x, 0.7]);
        let difference = (at(0.4 + 1e-5)[0].mid() - at(0.4 - 1e-5)[0].mid()) / 2e-5;
        assert_near(&at(0.4)[1..], &[difference], &text);
    }
}

#[test]
fn constraints_mean_what_ibex_means() {
    for (text, expected) in [
        ("x = 2; x < 2; x <= 2; x > 1; x >= y;", "ynyyn"),
        ("((x = 2)); (x) = (2); ((x + 1)*2 > y)", "yyy"),
        ("v = 10*c", "yyy"),
        ("x in [1,2]; y in span; x in [3,oo]; x in <0,1>; x in 2; x <= oo", "yynnyy"),
        ("integer(x); integer(y/2)", "yn"),
        ("(-x)^(4/2) > 0; (-x)^2.0 > 0; (-x)^(1/3) < 0; (x-2)^0.5 >= 0; (-x)^y < 0", "yynnn"),
        ("0.1 + 0.2 = 0.3", "y"),
        ("for i=1:3; for j=i+1:3; v(i) < v(j) end end; for i=2:1; for j=1:2; v(9) = 0 end end", "yyy"),
        ("for i=1:2; t = x*i; t = 4; end t = y; t = 3", "nyy"),
        ("x <= span; x <= [2,3]; [-1,1]*[-1,1] >= 0", "?y?"),
        ("", ""),
    ] {
        assert_eq!(verdicts(good(constraints(text)).model(), &POINT), expected, "{text}");
    }
}

#[test]
fn variables_and_constraints_are_numbered_and_named() {
    let text = "Constants\nVARIABLES a, b in [0,1]; m[2][2] in ((1,[2,3]);([-oo,0],<5,1>)); r[1][2] in 2*[1,2]+1;\n\
                Minimize a\nConstraints\nr <= r;\na = b\nEnd";
    let loaded = good(mbx(text));
    let show = |v: &maxncsp_model::Variable| format!("{}:{}:{}", v.name(), v.outer().lo(), v.outer().hi());
    let variables: Vec<_> = loaded.model().variables().iter().map(show).collect();
    assert_eq!(
        variables.join(" "),
        "a:-inf:inf b:0:1 m(1,1):1:1 m(1,2):2:3 m(2,1):-inf:0 m(2,2):4:6 r(1):3:5 r(2):3:5"
    );
    assert_eq!(loaded.model().soft_names(), ["line 5[1]", "line 5[2]", "line 6"]);
    warned(&loaded, "m.mbx:3: `minimize` is ignored");
    assert_eq!(
        good(parse(text, "M.BCH", ".", &LoadOptions::default().with_all_hard(true))).model().hard_count(),
        3
    );
}

#[test]
fn options_apply_to_minibex() {
    let text = "constants n = 2; variables x[n]; constraints for i=1:n; x(i) = i end end";
    let options = LoadOptions::default().with_set("n", "3").with_tolerance("0.5");
    assert_eq!(verdicts(good(parse(text, "m.mbx", ".", &options)).model(), &[1.5, 2.75, 3.0]), "yny");
    refused(parse(text, "m.mbx", ".", &options.with_set("k", "1")), "`k`");
}

#[test]
fn traps_draw_a_warning() {
    warned(&good(constraints("z = 1")), "`z` is not declared");
    warned(&good(constraints("x <= span")), "interval constant");
    warned(&good(constraints("x <= mid(span)")), "Ibex");
    assert_eq!(good(constraints("t = 1; x <= t")).warnings(), []);
}

#[test]
fn what_has_no_meaning_is_refused_by_name() {
    for (text, parts) in [
        ("x == 1", "m.mbx:7: | write `=`"),
        ("x = 7E3", "small `e`"),
        ("0 <= x <= 1", "chains"),
        ("log(x) = 1", "`ln`"),
        ("2(x) = 1", "index | `*`"),
        ("2x = 1", "`*`"),
        ("v = 0", "a column of 3 and a scalar"),
        ("v/2 = v", "scalar"),
        ("sin(v) = v", "scalar"),
        ("m*m = m", "multiplied"),
        ("(1,2;3) = x", "mix"),
        ("(v;m) = x", "stacked"),
        ("v(4) = 0", "from 1 to 3"),
        ("v[3] = 0", "from 0 to 2"),
        ("m[0,1] = 0", "`]`"),
        ("v(1.5) = 0", "whole"),
        ("x in [2,1]", "empty"),
        ("x in [0,y]", "constant"),
        ("x + oo = 1", "`oo`"),
        ("x*[0,oo] = 1", "unbounded interval"),
        ("sum(k=2:1, x) = 0", "no term"),
        ("for x=1:2; y = 0 end", "declared twice"),
        ("for i=1:2; t = i end x = t", "unknown name `t`"),
        ("first(x, x) = 0", "argument 2"),
        ("diff(floor(x), x) = 0", "`floor`"),
        ("diff(x, x + 1) = 0", "by variables"),
        ("x = 1\ny = 2", "line 7 may lack"),
        ("x = 1 end;", "end of the file"),
        ("/* x = 1", "never closed"),
    ] {
        refused(constraints(text), parts);
    }
    for (text, parts) in [
        ("", "`variables`"),
        ("variables x;", "`minimize` or `constraints`"),
        ("variables x; maximize x;", "only `minimize`"),
        ("variables x; constraints x = 1;", "`end`"),
        ("variables x[2][2][2]; minimize 0", "two dimensions"),
        ("variables x[2] in (1,2); minimize 0", "a column of 2 | a row of 2"),
        ("variables x in oo; minimize 0", "no real number"),
        ("variables x in sqrt([1,4]); minimize 0", "exact bounds"),
        ("variables sin; minimize 0", "built in"),
        ("constants c = 1/0; variables x; minimize 0", "undefined"),
        ("variables x; function f(a) return a + x end minimize 0", "unknown name `x`"),
        ("function f(a) return f(a) end variables x; minimize 0", "unknown name `f`"),
        ("constants a = 1; function f(a) return a end variables x; minimize 0", "declared twice"),
        ("function f(a) t = 1; t = 2; return a end variables x; minimize 0", "declared twice"),
    ] {
        refused(mbx(text), parts);
    }
}
