//! `maxncsp fit`

use maxncsp_bench::planted::{FORMS, Planted, Pose, WITHIN};
use serde_json::{Value, json};

use crate::Folder;

const DECAY: &str = "t,count,Level (m)\n0,100.2,1\n1,60.5,2\n2,36.9,3\n3,90,4\n4,13.4,5\n5,8.3,6\n6,,7\n";
/// Six points of the circle of radius 5 round (1, 2), and two others.
const RING: &str = "x,y\n6,2\n-4,2\n1,7\n1,-3\n4,6\n-3,5\n0,0\n9,9\n";

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(parts) => parts.iter().flat_map(numbers).collect(),
        Value::String(infinite) => vec![infinite.parse().unwrap()],
        _ => vec![value.as_f64().unwrap_or(f64::NAN)],
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn apart(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// How far a row is from the shape that `values` describe, by the textbook and not by the model.
fn miss(shape: &str, values: &Value, row: &[f64]) -> f64 {
    let (vector, number) = (|name: &str| numbers(&values[name]), |name: &str| numbers(&values[name])[0]);
    let from = |name: &str| Vec::from_iter(row.iter().zip(vector(name)).map(|(a, b)| a - b));
    match shape {
        "line" | "plane" => {
            let across = dot(&vector("normal"), &from("origin"));
            assert!((dot(&vector("normal"), row) - number("offset") - across).abs() < 1e-6);
            across.abs()
        }
        "circle" | "sphere" => (apart(row, &vector("centre")) - number("radius")).abs(),
        "cylinder" => {
            let (offset, along) = (from("origin"), dot(&from("origin"), &vector("direction")));
            ((dot(&offset, &offset) - along * along).sqrt() - number("radius")).abs()
        }
        "ellipse" => {
            let ((sin, cos), offset) = (number("angle").sin_cos(), from("centre"));
            let (major, minor) = (number("major"), number("minor"));
            let (x, y) = (dot(&offset, &[cos, sin]), dot(&offset, &[-sin, cos]));
            let angles = (0..6284).map(|step| f64::from(step) / 1000.0);
            angles.map(|t| (major * t.cos() - x).hypot(minor * t.sin() - y)).fold(f64::MAX, f64::min)
        }
        "location" => (apart(row, &vector("position")) - row[row.len() - 1]).abs(),
        _ => {
            let (point, partner) = row.split_at(row.len() / 2);
            let point = [point, &[1.0]].concat();
            let image = Vec::from_iter(vector("matrix").chunks(point.len()).map(|line| dot(line, &point)));
            apart(&Vec::from_iter(image.iter().map(|x| x / image[partner.len()])), partner)
        }
    }
}

/// The proved answer keeps the planted rows or as many others, and says so in the user's terms.
fn assert_found(form: (&str, &'static str), rows: usize, pose: Pose, options: &str) -> Value {
    let (planted, case) = (Planted::new(form, rows, pose, 1), format!("{form:?} {pose:?}"));
    let folder = Folder::new().with("rows.csv", &planted.csv());
    let result = folder.json(&format!("fit {} rows.csv --within {WITHIN} --threads 1 {options}", form.0));
    let kept = numbers(&result["subsets"][result["witness"]["subset"].as_u64().unwrap() as usize]);
    assert!(result["status"] == "optimal" && kept.len() >= planted.inliers, "{case}: {}", result["optimum"]);

    let misses =
        |part: &str| Vec::from_iter(planted.rows.iter().map(|row| miss(form.0, &result["fit"][part], row)));
    let (best, refit) = (misses("values"), misses("least_squares"));
    for (row, miss) in best.iter().enumerate() {
        let excess = if kept.contains(&(row as f64)) { miss - WITHIN } else { WITHIN - miss };
        assert!(excess < if form.0 == "ellipse" { 0.01 } else { 1e-3 }, "{case}: row {row} misses by {miss}");
    }
    let cost = |misses: &[f64]| kept.iter().map(|&row| misses[row as usize].powi(2)).sum::<f64>();
    assert!(cost(&refit) <= 1.01 * cost(&best), "{case}: the refit costs {}", cost(&refit));
    result
}

#[test]
fn every_shape_is_found_upright_on_a_map_among_outliers() {
    for form in FORMS {
        // Without optimisation the hardest would take long, so their sizes and places are narrowed.
        let bounds = match form.0 {
            "ellipse" => {
                "--bound size=26,28 --bound centre[1]=512045,512055 --bound centre[2]=5403045,5403055"
            }
            "sphere" => "--bound radius=0,40",
            "cylinder" => "--bound radius=19.5,20.5 --bound shift=-10,10",
            "homography" => "--bound perspective=-0.004,0.004 --bound linear=-1.2,1.2",
            _ => "",
        };
        assert_found(form, 40, Pose::OnMap, &format!("--optimum-only --disable conflicts {bounds}"));
    }
}

#[test]
fn an_answer_at_a_seam_is_one_region_with_narrow_ranges() {
    for form in [FORMS[0], FORMS[3], FORMS[8], FORMS[9], FORMS[10]] {
        let result = assert_found(form, 25, Pose::Upright, "--box-budget 300");
        assert_eq!(result["regions"].as_array().unwrap().len(), 1, "{form:?}");
        assert_eq!(result["regions"][0]["edges"], json!([]), "{form:?}");
        for (name, value) in result["fit"]["values"].as_object().unwrap() {
            let ranges = numbers(&result["fit"]["ranges"][name]);
            for (x, range) in numbers(value).into_iter().zip(ranges.chunks(2)) {
                assert!(range[0] <= x && x <= range[1], "{form:?}: {name} is {x}, outside {range:?}");
                let is_a_turn = ["normal", "angle", "rotation"].contains(&name.as_str());
                assert!(!is_a_turn || range[1] - range[0] < 0.5, "{form:?}: {name} spans {range:?}");
            }
        }
    }
}

#[test]
fn the_printed_model_gives_and_verifies_the_same_answer() {
    let planted = Planted::new(FORMS[0], 20, Pose::Tilted, 2);
    let folder = Folder::new().with("rows.csv", &planted.csv()).with("decay.csv", DECAY);
    std::fs::create_dir(folder.path("elsewhere")).unwrap();
    let formula = "count=a*exp(b*t) decay.csv --within 0.30 --bound a=0,200 --bound b=-1,0";
    for (fit, options) in [("line rows.csv --within 0.50", "--slack 1"), (formula, "--seed 3")] {
        let model = folder.output(&format!("fit {fit} --print-model"));
        assert!(
            model.contains("const within = 0.50\n") || model.contains("const within = 0.30\n"),
            "{model}"
        );
        std::fs::write(folder.path("elsewhere/model.ncsp"), model).unwrap();
        let mut fitted = folder.json(&format!("fit {fit} {options} --box-budget 200 --output result.json"));
        let solved = folder.json(&format!("solve elsewhere/model.ncsp {options} --box-budget 200"));
        fitted["stats"] = solved["stats"].clone();
        fitted.as_object_mut().unwrap().remove("fit").unwrap();
        assert_eq!(fitted, solved);
        let verdict = folder.output("verify elsewhere/model.ncsp result.json");
        assert!(verdict.contains("Accepted") && !verdict.contains("changed"), "{verdict}");
    }
}

#[test]
fn the_summary_states_the_shape_and_the_bounds_that_the_model_has() {
    let folder = Folder::new().with("ring.csv", RING);
    let fit = "fit circle ring.csv --within 0.01 --box-budget 300";
    let (summary, model) = (folder.output(fit), folder.output(&format!("{fit} --print-model")));
    assert!(model.contains("var centre[2] in [-190, 190]\nvar radius in [0, 180]"), "{model}");
    assert!(summary.contains("  centre in [-190, 190]\n  radius in [0, 180]\n"), "{summary}");
    let line = |start: &str| summary.lines().rfind(|line| line.trim_start().starts_with(start)).unwrap();
    assert!(line("circle").ends_with("least squares (not proved)"), "{summary}");
    assert_eq!(line("radius").split_whitespace().nth(1), Some("5"), "{summary}");

    let summary = folder.output(&format!("{fit} --bound radius=1,5"));
    assert!(
        summary.contains("radius in [1, 5]") && summary.contains("edge of the domain in radius"),
        "{summary}"
    );
    assert_eq!(folder.json(&format!("{fit} --set radius=5"))["variables"], json!(["centre[1]", "centre[2]"]));
    assert!(!folder.output("fit line ring.csv --within 100 --box-budget 50").contains("edge"));
    let steep = folder.json("fit line ring.csv --within 0.01 --bound slope=0.9,1.1 --optimum-only");
    assert!((steep["fit"]["values"]["slope"].as_f64().unwrap() - 1.0).abs() <= 0.1, "{}", steep["fit"]);
}

#[test]
fn columns_go_by_name_by_number_or_by_their_order() {
    let bare = RING.replace("x,y\n", "");
    let wide = bare.lines().map(|line| format!("7 {}\n", line.replace(',', " "))).collect::<String>();
    let folder = Folder::new().with("bare.txt", &bare).with("wide.txt", &wide).with("decay.csv", DECAY);
    let folder = folder.with("it's.csv", &RING.replace("x,y", "East(m),North")).with("ring.csv", RING);
    let folder = folder.with("cloud.xyz", &bare.replace('\n', ",0\n"));
    for table in ["bare.txt", "cloud.xyz", "wide.txt --columns 2,3", "it's.csv --columns East(m),north"] {
        let result = folder.json(&format!("fit circle {table} --within 0.01 --optimum-only"));
        assert!(apart(&numbers(&result["fit"]["values"]["centre"]), &[1.0, 2.0]) < 0.01, "{table}");
    }
    // `T` is a parameter, since `t` is the column; `r` and `within` are the model's own names too.
    let run = folder
        .run("fit h=T+r*t+0*within decay.csv --within 0.01 --columns h=3 --set T=1 --optimum-only --json");
    let result: Value = serde_json::from_str(&run.out).expect(&run.err);
    assert_eq!((&result["variables"], &result["optimum"]["lower"]), (&json!(["r", "within"]), &json!(7)));
    let run = folder.run("fit t=a*count decay.csv --within 1 --print-model");
    assert!(run.err.contains("skipped 1 row"), "{}", run.err);
    let run = folder.run("fit t=a*t+cuont decay.csv --within 1 --print-model");
    assert!(
        run.err.contains("`cuont` is no column, and so a parameter; did you mean `count`?"),
        "{}",
        run.err
    );
}

#[test]
fn a_column_is_found_without_its_unit_or_by_its_number() {
    let logger = "Logger 7\nSerial;4711\n\nt [s];Temp. [°C];Status\n0,5;21,5;ok\n1,5;23,5;ok\n2,5;40,5;ok\n3,5;27,5;ok\n";
    let folder =
        Folder::new().with("logger.csv", logger).with("ring.csv", &RING.replace("x,y", "X (mm),Y (mm)"));
    let circle = folder.json("fit circle ring.csv --within 0.01 --optimum-only");
    assert!(apart(&numbers(&circle["fit"]["values"]["centre"]), &[1.0, 2.0]) < 0.01);
    for fit in ["temp=T+a*t logger.csv", "y=T+a*x logger.csv --columns x=1,y=2"] {
        let values = &folder.json(&format!("fit {fit} --within 0.01 --optimum-only"))["fit"]["values"];
        assert!(apart(&numbers(&json!([values["T"], values["a"]])), &[20.5, 2.0]) < 0.01, "{fit}: {values}");
    }
}

#[test]
fn bad_requests_are_refused_with_their_cause() {
    let folder =
        Folder::new().with("ring.csv", RING).with("decay.csv", DECAY).with("two.csv", "x,y\n1,2\n3,4\n");
    let folder = folder.with("row.csv", "x,y\n500000.1,0.2\n500000.2,0.4\n500000.3,0.6\n500000.7,1.4\n");
    let folder = folder.with("same.csv", "x,y\n1,2\n1,2\n").with("text.csv", "x,y\n1,2\n3,four\n5,6\n");
    let folder = folder.with("half.csv", "x,y,z,u,v\n1,2,3,4,5\n").with("bare.csv", "1,2,3,4,5\n2,3,4,5,7\n");
    let folder = folder.with("cloud.csv", "1,2,3\n4,5,7\n");
    for (arguments, cause) in [
        ("circel ring.csv --within 1", "did you mean `circle`?"),
        ("circle rings.csv --within 1", "did you mean `ring.csv`?"),
        ("plane ring.csv --within 1", "ring.csv has no column `z`"),
        ("rigid half.csv --within 1", "half.csv has no column `w`"),
        ("line bare.csv --within 1", "has 5 columns and no header"),
        ("line ring.csv --within 1 --columns x", "names 1 column"),
        ("line ring.csv --within 1 --columns x,h", "no column `h`"),
        ("line text.csv --within 1", "text.csv:3"),
        ("circle two.csv --within 1", "too few rows"),
        ("y=a*x^2+b*x+c two.csv --within 1", "too few rows"),
        ("circle row.csv --within 1", "all on one line"),
        ("line same.csv --within 1", "all at one place"),
        ("line ring.csv --within 0", "above 0"),
        ("line ring.csv --within -1", "above 0"),
        ("line ring.csv --within nan", "above 0"),
        ("line ring.csv --within inf", "above 0"),
        ("circle ring.csv --within 1 --bound radios=1,2", "has no parameter `radios`"),
        ("circle ring.csv --within 1 --bound radius=2,1", "the bounds of `radius`"),
        ("circle ring.csv --within 1 --bound radius=2", "NAME=LOW,HIGH"),
        ("circle ring.csv --within 1 --outcomes ring.csv", "one of its tables"),
        ("y=2*x ring.csv --within 1", "no parameter to fit"),
        ("y<=a*x ring.csv --within 1", "one `=`"),
        ("y=2x+b ring.csv --within 1", "write `2 * x`"),
        ("count=a*x+b decay.csv --within 1", "has no column `x`"),
        ("line cloud.csv --within 1", "a line in space is a `cylinder`"),
        ("y=a*x)+(b ring.csv --within 1", "in the formula"),
        ("y=a*expp(x) ring.csv --within 1", "did you mean `exp`?"),
        ("cuont=a*t decay.csv --within 1", "did you mean `count`?"),
        ("count=a*exp(b*time) decay.csv --within 1", "has no column `time`"),
    ] {
        folder.assert_refused(&format!("fit {arguments}"), cause);
    }
}

#[test]
fn a_bound_loses_no_fit_that_lies_within_it() {
    let turned =
        |angle: f64, [x, y]: [f64; 2]| [x * angle.cos() - y * angle.sin(), x * angle.sin() + y * angle.cos()];
    let table = |header: &str, row: &dyn Fn([f64; 2]) -> Vec<f64>| {
        let rows = (0..12).map(|step| row(turned(0.5 * f64::from(step), [1.0, 0.0])));
        let lines = rows.map(|cells| Vec::from_iter(cells.iter().map(|cell| format!("{cell:.4}"))).join(","));
        format!("{header}\n{}\n", Vec::from_iter(lines).join("\n"))
    };
    let folder = Folder::new()
        .with("turned.csv", &table("x,y,u,v", &|point| [point, turned(3.3, point)].concat()))
        .with("oval.csv", &table("x,y", &|[x, y]| turned(2.3, [2.0 * x, 1.22 * y]).into()))
        .with("round.csv", &table("x,y", &|[x, y]| vec![1.22 * x, 1.22 * y]));
    for fit in [
        "similarity turned.csv --bound angle=3,3.5",
        "ellipse oval.csv --bound angle=2,2.6 --bound major=1,3",
        "ellipse round.csv --bound minor=1.21,2 --bound major=1,3",
    ] {
        assert_eq!(
            folder.json(&format!("fit {fit} --within 0.01 --optimum-only"))["optimum"]["lower"],
            12,
            "{fit}"
        );
    }
    // Entries of 90 move a point of the unit circle up to 180 further. The exact range depends on the model's middle.
    for bound in ["linear=-90,-0.1", "linear[1,1]=-90,1", "linear=-90,90"] {
        let model =
            folder.output(&format!("fit affine turned.csv --within 0.01 --bound {bound} --print-model"));
        let range = model.lines().find_map(|line| line.strip_prefix("var image[2] in ")).expect(&model);
        let [low, high]: [f64; 2] = serde_json::from_str(range).expect(&model);
        assert!(low <= -180.0 && high >= 180.0, "{bound}: {range}");
    }
}
