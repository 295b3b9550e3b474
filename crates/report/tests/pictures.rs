//! Still pictures, read back by an XML parser and a PNG decoder.

use maxncsp_interval::Interval;
use maxncsp_model::{Constraint, Expr, Model, Score};
use maxncsp_report::{Plot, PlotError, PlotFormat};
use maxncsp_search::{Goal, Settings, Solution, Status, internal::SolutionParts, solve};
use tiny_skia::Pixmap;

const INFINITY: f64 = f64::INFINITY;
const FIRST_COLOUR: [u8; 3] = [0xd5, 0x5e, 0x00];
const SECOND_COLOUR: [u8; 3] = [0x00, 0x72, 0xb2];

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

/// Inner boxes, from the ends of their sides; box `i` has the subset `{i % 2}`.
fn boxes(dimension: usize, sides: impl IntoIterator<Item = (f64, f64)>) -> Solution {
    let mut parts = SolutionParts::default();
    (parts.status, parts.dimension, parts.subsets) = (Status::Optimal, dimension, vec![vec![0], vec![1]]);
    (parts.lower, parts.upper, parts.level) = (Some(Score::ONE), Some(Score::ONE), Some(Score::ONE));
    parts.inner_sides = sides.into_iter().map(|(low, high)| Interval::new(low, high)).collect();
    parts.inner_subsets = (0..parts.inner_sides.len() / dimension).map(|index| index % 2).collect();
    Solution::from_parts(parts).unwrap()
}

/// The texts of an SVG, which must be well formed and draw nothing far outside itself.
fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    for path in document.descendants().filter_map(|node| node.attribute("d")) {
        assert!(path.split(|c: char| !c.is_ascii_digit()).all(|digits| digits.len() <= 5), "{path}");
    }
    let texts = document.descendants().filter(|node| node.has_tag_name("text"));
    texts.map(|node| node.text().unwrap_or_default().to_owned()).collect()
}

fn says(plot: &Plot, words: &str) -> bool {
    texts(&plot.to_svg()).iter().any(|text| text.contains(words))
}

/// The column and row of each pixel of this colour.
fn pixels(image: &Pixmap, colour: [u8; 3]) -> Vec<(usize, usize)> {
    let width = image.width() as usize;
    let found = image.data().chunks(4).enumerate().filter(|(_, pixel)| pixel[..3] == colour);
    found.map(|(index, _)| (index % width, index / width)).collect()
}

#[test]
fn boxes_are_drawn_to_scale_in_the_colour_of_their_subset() {
    let solution = boxes(2, [(10.0, 12.0), (5.0, 7.0), (12.0, 13.0), (7.0, 8.0)]);
    let (variables, constraints) = (names(&["x", "y"]), names(&["large", "small"]));
    let plot = Plot::from_names(&variables, &constraints, &solution).unwrap();
    assert!(says(&plot, "inner: large") && says(&plot, "inner: small") && says(&plot, "Optimum 1, proved"));

    let image = Pixmap::decode_png(&plot.to_png()).unwrap();
    let (large, small) = (pixels(&image, FIRST_COLOUR), pixels(&image, SECOND_COLOUR));
    assert!((3.9..4.1).contains(&(large.len() as f64 / small.len() as f64)));
    let (large, small) = (large[large.len() / 2], small[small.len() / 2]);
    assert!(small.0 > large.0 && small.1 < large.1, "the small box is up and to the right");
    assert!(
        pixels(&image, [0x22; 3]).iter().filter(|pixel| pixel.1 < 70).count() > 500,
        "the headline has ink"
    );
}

#[test]
fn names_stay_text() {
    let nasty = ["<b>&", "</script><!--", "\u{1b}[2J\u{ffff}\u{202e}", &"long ".repeat(10_000)];
    let (variables, constraints) = (names(&nasty), names(&nasty));
    let solution = boxes(4, [(0.0, 1.0); 8]);
    let plot = Plot::from_names(&variables, &constraints, &solution).unwrap();
    assert!(says(&plot, "inner: <b>&") && says(&plot, "inner: </script><!--"));
    let (svg, page) = (plot.to_svg(), plot.to_html());
    assert_eq!(page.matches("</script>").count(), 2);
    for file in [svg, page] {
        assert!(file.len() < 30_000);
        assert!(["<b>", "<!--", "\u{1b}", "\u{202e}"].iter().all(|markup| !file.contains(markup)));
    }
}

#[test]
fn flat_tiny_huge_and_unbounded_boxes_are_visible() {
    let sides = [
        (0.0, 0.0),
        (1.0, 1.0f64.next_up()),
        (-5e-324, 5e-324),
        (-f64::MAX, f64::MAX),
        (f64::MAX, INFINITY),
        (-INFINITY, -1e9),
        (-INFINITY, INFINITY),
    ];
    let (variables, constraints) = (names(&["x", "y", "z"]), names(&["a", "b"]));
    for (dimension, side) in (1..=3).flat_map(|dimension| sides.map(|side| (dimension, side))) {
        let solution = boxes(dimension, vec![side; dimension]);
        let plot = Plot::from_names(&variables[..dimension], &constraints, &solution).unwrap();
        assert_eq!(says(&plot, "unbounded"), (side.1 - side.0 == INFINITY) && side.0 != -f64::MAX);
        let in_first_colour = plot.to_svg().matches("fill=\"#d55e00\"").count();
        assert!(in_first_colour >= 2, "{side:?} is missing beside its legend in {dimension} dimensions");
    }
}

#[test]
fn many_boxes_make_small_files() {
    let cell = |index: u32| (f64::from(index), f64::from(index + 1));
    let solution = boxes(2, (0..400).flat_map(|y| (0..250).flat_map(move |x| [cell(x), cell(y)])));
    let (variables, constraints) = (names(&["x", "y"]), names(&["a", "b"]));
    let plot = Plot::from_names(&variables, &constraints, &solution).unwrap();
    assert!(says(&plot, "100,000 inner"));
    assert!(plot.to_svg().len() < 50_000);
    assert!(plot.to_html().len() < 1_000_000);
}

#[test]
fn every_kind_of_answer_is_named() {
    let mut model = Model::new();
    let [x, y] = ["x", "y"].map(|name| model.var(name, -3.0, 3.0).unwrap());
    model.add(Constraint::soft((x.sqr() + y.sqr()).le(1.0)).named("disc")).unwrap();
    let check = |model: &Model, goal, words: &[&str]| {
        let solution = solve(model, &Settings::default().with_goal(goal)).unwrap();
        let plot = Plot::new(model, &solution).unwrap();
        assert!(words.iter().all(|words| says(&plot, words)), "{:?}", texts(&plot.to_svg()));
        assert!(plot.to_html().contains(words[0]));
    };
    check(
        &model,
        Goal::Best,
        &["Optimum 1 of 1, proved", "inner: disc", "boundary", "The domain", "The answer"],
    );
    check(&model, Goal::OptimumOnly, &["not paved", "a best point", "soft constraints"]);
    check(&model, Goal::AtLeast(2.into()), &["No point scores 2 or more"]);
    model.hard(x.ge(1.0) & x.le(0.0)).unwrap();
    check(&model, Goal::Best, &["No point satisfies the hard constraints"]);
}

#[test]
fn one_variable_gives_the_score_and_many_rows_give_a_sample() {
    let centres = Expr::column((0..2000).map(|row| f64::from(row) / 1000.0));
    let mut model = Model::new();
    let x = model.var("x", -3.0, 3.0).unwrap();
    model.soft((x - centres).abs().le(1.2)).unwrap();
    let solution = boxes(1, [(0.8, 1.2)]);
    assert_eq!(
        texts(&Plot::new(&model, &solution).unwrap().to_svg()).iter().filter(|text| *text == "score").count(),
        3
    );

    model.var("y", -3.0, 3.0).unwrap();
    let solution = boxes(2, [(0.8, 1.2), (-3.0, 3.0)]);
    assert!(says(&Plot::new(&model, &solution).unwrap(), "soft constraints (a sample)"));
}

#[test]
fn axes_are_chosen_by_name() {
    let variables: Vec<String> = (0..12).map(|axis| format!("v{axis}")).collect();
    let (constraints, solution) = (names(&["a", "b"]), boxes(12, [(0.0, 1.0); 12]));
    let plot = Plot::from_names(&variables, &constraints, &solution).unwrap();
    assert!(says(&plot, "8 of 12 variables") && !says(&plot, "v11"));
    let chosen = plot.clone().with_axes(&["v11", "v2"]).unwrap();
    assert!(says(&chosen, "v11") && !says(&chosen, "v0"));

    let refusal = |names: &[&str]| plot.clone().with_axes(names).unwrap_err();
    assert_eq!(refusal(&["v1", "w"]), PlotError::UnknownVariable("w".to_owned()));
    assert_eq!([refusal(&["v1"]), refusal(&["v1", "v1"])], [PlotError::Axes, PlotError::Axes]);
}

#[test]
fn foreign_solutions_and_unknown_formats_are_refused() {
    let (solution, two) = (boxes(2, [(0.0, 1.0); 2]), names(&["a", "b"]));
    assert_eq!(Plot::from_names(&two[..1], &two, &solution).unwrap_err(), PlotError::OtherModel);
    assert_eq!(Plot::from_names(&two, &two[..1], &solution).unwrap_err(), PlotError::OtherModel);
    assert_eq!(PlotFormat::from_path("a.b/Picture.PNG"), Ok(PlotFormat::Png));
    assert_eq!(PlotFormat::from_path("picture.pdf"), Err(PlotError::UnknownFormat));
}

#[test]
fn a_plane_with_distances_has_equal_scales_and_shows_what_is_given_up() {
    let mut model = Model::new();
    let (x, y) = (model.var("x", -9.0, 9.0).unwrap(), model.var("y", -2.0, 2.0).unwrap());
    model.add(Constraint::soft(x.hypot(y).le(1.9)).with_weight(2)).unwrap();
    model.add(Constraint::soft((x - 5.0).hypot(y).le(1.0)).named("far")).unwrap();
    let solution = solve(&model, &Settings::default().with_epsilon(0.2)).unwrap();
    let plot = Plot::new(&model, &solution).unwrap();
    assert!(says(&plot, "constraints given up") && says(&plot, "far"));

    let image = Pixmap::decode_png(&plot.to_png()).unwrap();
    let in_first_panel = |pixel: &(usize, usize)| pixel.0 < 1000 && (180..960).contains(&pixel.1);
    let disc: Vec<_> = pixels(&image, FIRST_COLOUR).into_iter().filter(in_first_panel).collect();
    let (left, right) =
        disc.iter().fold((usize::MAX, 0), |(low, high), pixel| (low.min(pixel.0), high.max(pixel.0)));
    let tall = disc[disc.len() - 1].1 - disc[0].1;
    assert!(tall > 100 && tall.abs_diff(right - left) < 12, "{tall} against {}", right - left);
}
