use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const DECLARATIONS: &str = "var v[3]\nconst A = [[1, 2, 0], [0, -1, 4]]\nlet twice(a) = 2 * a\n";

fn with_vector(statements: &str) -> Result<Loaded, LoadError> {
    ncsp(&format!("{DECLARATIONS}{statements}"))
}

/// The operations of each soft constraint.
fn steps(loaded: Result<Loaded, LoadError>) -> Vec<String> {
    let describe = |(constraint, _): (&maxncsp_model::Constraint, usize)| {
        let comparisons = constraint.condition().comparisons();
        let flat = Flat::new(comparisons.iter().flat_map(|&(left, _, right)| [left, right]));
        format!("{:?} {:?}", flat.steps(), flat.columns())
    };
    good(loaded).model().soft_rows().map(describe).collect()
}

#[test]
fn vectors_and_matrices_have_their_usual_values() {
    for (text, expected) in [
        ("sum(v) + sum(A) + sum(7)", 24.0),
        ("norm(v) + norm([-2]) + norm(-3) + hypot(v)", 19.0),
        ("dot(v, [1, 10, 100]) + v @ v", 681.0),
        ("(A @ v)[1] + 100 * (A @ v)[2]", 2108.0),
        ("([1, 10] @ A)[2] + (A @ transpose(A))[1, 2]", -10.0),
        ("A[2][3] + sum(A[1]) + sum(A[:, 2]) + sum(v[2..3]) + sum(A[1..2, 2..3])", 22.0),
        ("cross(v, [1, 0, 2]) @ [1, 10, 100]", -274.0),
        ("sum(v^2) + sum(2^v) + sum(6 / v) + sum(-v * v) + sum(v²)", 131.0),
        ("sum(abs(v - 3)) + sum(max(v, 3)) + min(v) + max(v)", 24.0),
        ("sum(i * v[i] for i in 1..3)", 26.0),
        ("sum(v[i] * v[j] for i in 1..3 for j in i + 1..3)", 36.0),
        ("sum(v[i - 1] for i in 1..3, j in -1 .. 0 where i > 1)", 10.0),
        ("sum(v[i] for i in 4..3) + sum(v * i for i in 1..2)[3]", 18.0),
        ("max(v[i] / i for i in 1..3) + norm(v[i] for i in 1..3) + hypot(-i for i in 4..4)", 13.0),
        ("[[i - 10 * j for j in 1..3] for i in 1..2][2, 3]", -28.0),
        ("twice(v)[3] + twice(twice(v[1])) + sum(twice(i) for i in 1..2)", 26.0),
        ("degrees(pi / 4) + sin(radians(30)) + degrees(radians(v))[1]", 47.5),
        ("(rotation(pi / 2) @ v[1..2]) @ [1, 10]", 17.0),
        ("(rotation(0 * v) @ v)[3]", 6.0),
    ] {
        let loaded = good(with_vector(&format!("soft: {text} <= v[1]")));
        assert_near(&left_sides(loaded.model(), &[2.0, 3.0, 6.0]), &[expected], text);
    }
    assert_eq!(verdicts(good(with_vector("soft: [0, 1] @ ln(v[1..2]) < 9")).model(), &[-1.0, 1.0, 0.0]), "n");
}

#[test]
fn a_rotation_agrees_with_the_formula_of_rodrigues() {
    let loaded = good(ncsp("var turn[3], p[3]\nsoft for i in 1..3: (rotation(turn) @ p)[i] <= 0"));
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..100 {
        let [turn, p]: [[f64; 3]; 2] = [(); 2].map(|()| [(); 3].map(|()| rng.random_range(-4.0..4.0)));
        let angle = turn[0].hypot(turn[1]).hypot(turn[2]);
        let axis = turn.map(|entry| entry / angle);
        let along: f64 = (0..3).map(|i| axis[i] * p[i]).sum();
        let expected = [(0, 1, 2), (1, 2, 0), (2, 0, 1)].map(|(i, j, k)| {
            p[i] * angle.cos()
                + (axis[j] * p[k] - axis[k] * p[j]) * angle.sin()
                + axis[i] * along * (1.0 - angle.cos())
        });
        assert_near(&left_sides(loaded.model(), &[turn, p].concat()), &expected, "rotation");
    }
}

#[test]
fn a_model_is_the_same_as_its_twin_written_out() {
    let read = |declarations, condition| {
        steps(with_table(format!("{declarations}\nsoft for r in \"t\": {condition} <= 1"), "x,y,z\n1,2,3\n"))
    };
    let quaternion = "var a, b, c\nlet half = hypot(a, b, c) / 2\nlet k = sinc(half) / 2\nlet w = cos(half)\n\
                      let i = k * a\nlet j = k * b\nlet l = k * c";
    for (short, long) in [
        ("norm(v - r[1..3])", "hypot(a - r.x, b - r.y, c - r.z)"),
        ("v @ [r.x, 0, 1] + dot(v, v)", "a * r.x + c + (a^2 + b^2 + c^2)"),
        ("miss(r) + sum(v[i] * r[i] for i in 1..2)", "abs(a - r.z) + (a * r.x + b * r.y)"),
        (
            "(rotation(v) @ [r.x, r.y, r.z])[1]",
            "(1 - 2 * (j^2 + l^2)) * r.x + 2 * (i * j - l * w) * r.y + 2 * (i * l + j * w) * r.z",
        ),
    ] {
        assert_eq!(
            read("var v[3]\nlet miss(row) = abs(v[1] - row[\"z\"])", short),
            read(quaternion, long),
            "{short}"
        );
    }
}

#[test]
fn entries_and_turns_are_named_by_their_indices() {
    let loaded = good(ncsp(
        "const n = 1\nconst low = [0, -inf]\nvar p[2] in [low, 5]\nvar H[2, 2], one[n], x\n\
         soft a for i in 1..2 weight i / 2: p[i] > 0\nsoft for i in 1..2 for j in 0..2 where j > i - 1: H[i, j] > 0\n\
         soft a for i in 1..n: one[i] > 0\nsoft none for i in 2..n: one[i] > x\nhard for i in 1..2: p[i] < 1",
    ));
    let model = loaded.model();
    let names: Vec<_> = model.variables().iter().map(|variable| variable.name()).collect();
    assert_eq!(names, ["p[1]", "p[2]", "H[1, 1]", "H[1, 2]", "H[2, 1]", "H[2, 2]", "one[1]", "x"]);
    assert_eq!([0, 1].map(|axis| model.variables()[axis].low()), [Some(Interval::point(0.0)), None]);
    assert_eq!(
        model.soft_names(),
        ["a[1]", "a[2]", "line 6[1, 1]", "line 6[1, 2]", "line 6[2, 2]", "a (line 7)[1]"]
    );
    assert_eq!(weights(model)[..2], ["0.5", "1"]);
    assert_eq!(verdicts(model, &[2.0, -1.0, 0.0, 1.0, 1.0, 0.0, 1.0, 0.0]), "ynnynyny");
    warned(&good(ncsp("var p[2] in [[0, 1], [2, 3]]")), "all the lower bounds");
}

#[test]
fn a_loop_and_a_table_combine_in_either_order() {
    for clauses in ["for g in 1..2 for r in \"t\"", "for r in \"t\" for g in 1..2"] {
        let model = format!("var v[2]\nlet y(row) = row.y\nsoft s {clauses} where r.g == g: v[g] + y(r) > 0");
        let loaded = good(with_table(model, "g,y\n2,10\n1,20\n2,30\n"));
        assert_eq!(loaded.model().soft_names(), ["s[1][2]", "s[2][1]", "s[2][3]"]);
        assert_near(&left_sides(loaded.model(), &[1.0, 2.0]), &[21.0, 12.0, 32.0], clauses);
    }
}

#[test]
fn a_name_means_what_it_meant_where_it_was_written() {
    let loaded = good(ncsp(
        "var x, for\nconst a = 100\nconst sum = 2\nlet f(p) = norm(p) + a\nlet norm(p) = f(p) + sum\n\
         let inside(a) = 0 <= a <= 1\nsoft for a in 1..1: f([3, 4]) + a > x\nsoft: norm([3, 4]) > x\n\
         soft: sum([sum, max(for, x)]) > 0\nsoft: not inside(x)",
    ));
    assert_near(&left_sides(loaded.model(), &[3.0, 5.0])[..3], &[106.0, 107.0, 7.0], "names");
    assert_eq!([0.5, 3.0].map(|x| verdicts(loaded.model(), &[x, 0.0])), ["yyyn", "yyyy"]);
}

#[test]
fn a_vector_can_be_set() {
    let text = "var x\nconst c = [1, 2]\nsoft: sum(c) <= x";
    let read = |value| parse(text, "m.ncsp", ".", &LoadOptions::default().with_set("c", value));
    assert_near(&left_sides(good(read("[3, 4, 5]")).model(), &[0.0]), &[12.0], "set");
    refused(read("3"), "--set c | a vector of 2 | a number");
}

#[test]
fn mistakes_with_shapes_loops_and_functions_have_their_place() {
    for (statement, parts) in [
        ("soft: norm(v - [1, 2]) <= 1", "m.ncsp:4:12 | a vector of 3 and a vector of 2"),
        ("soft: v <= 1", "4:7 | a vector of 3 | `norm`"),
        ("soft: v[0] <= 1", "4:7 | index 0 | from 1 to 3"),
        ("soft for i in 1..3: v[i + 1] <= 1", "index 4 | here i is 3"),
        ("soft: v[1, 1] <= 1", "one index"),
        ("soft: v[1][1] <= 1", "a number takes no index"),
        ("soft: v[1.5] + v[v[1]] <= 1", "whole number"),
        ("soft: v[1:2] <= 1", "`1..3`"),
        ("soft for r in \"t\": v[r.group] <= 1", "where r.group == g"),
        ("let b = A * v", "2 by 3 matrix | `@`"),
        ("let b = v @ A", "a vector of 3 cannot be multiplied by a 2 by 3 matrix"),
        ("let b = 2 @ v", "`*`"),
        ("let b = A.T", "`transpose(A)`"),
        ("let b = [[1, 2], [3]]", "shapes differ"),
        ("let b = [A, A]", "two dimensions"),
        ("let b = []", "one entry"),
        ("let b = dot(A, v)", "two vectors"),
        ("let b = cross(v[1..2], v[1..2])", "three"),
        ("let b = rotation(A)", "a number or a vector of 3"),
        ("let b = min(v[i] for i in 1..0)", "no term"),
        ("let b = sum(v, v)", "1 argument, not 2"),
        ("let b = sum(v[i] for i in 1..3 if i > 1)", "`where`"),
        ("let b = sum(r.x for r in \"t\")", "cannot run over a table"),
        ("let b = sum(i for i in 1..2) + i", "unknown name `i`"),
        ("let b = twice(1, 2)", "1 argument, not 2"),
        ("let b = twice + 1", "brackets"),
        ("let f(a) = f(a) + 1", "4:12 | calls itself"),
        ("let f(a) = g(a)\nlet g(a) = f(a)", "4:12 | declared on line 5"),
        ("let f(a) = a + bb", "4:16 | unknown name"),
        ("let f(a, a) = a", "twice"),
        ("let f(a) = a[4]\nsoft: f(v) <= 1", "4:12 | index 4 | `f` is called on line 5"),
        ("soft for i in 1..0: w[i] <= 1", "unknown name `w`"),
        ("soft for i in range(3): v[i] <= 1", "`for i in 1..3`"),
        ("soft for i in 1:3: v[i] <= 1", "`for i in 1..3`"),
        ("soft for r in data.csv: v[1] <= 1", "in quotes"),
        ("var w[0]", "1 or more"),
        ("var w[2][3]", "`var H[2, 3]`"),
        ("var w[3] in [[0, 1], 5]", "shapes differ | lower bounds"),
        ("const c[2] = [1, 2]", "gives the shape"),
    ] {
        refused(with_vector(statement), parts);
    }
}
