//! Writes the page: the answer as data, and the script that draws it.

use std::collections::HashMap;

use maxncsp_interval::{Interval, IntervalBox};
use maxncsp_operators::{Classifier, ps};
use serde_json::{Value, json};

use super::{
    answer::{Answer, BOUNDARY, COLOURS, Plane, grouped},
    data::Charts,
    legend::{self, Key, Symbol},
    merge::{Merged, merge},
    outline, profile,
    scene::{Pen, Point, Shape, plain},
    svg::Escaped,
    view::{self, Frame},
    zoom,
};

/// The sides of boxes that a page holds, which keeps it near two megabytes. Beside data it holds a quarter.
const MOST_SIDES: usize = 50_000;
/// The names in all notes together, and the tests of constraints that are spent on them.
const MOST_NAMES: usize = 40_000;
const MOST_TESTS: usize = 20_000_000;
/// The variables among which planes of equal scales are looked for.
const MOST_COORDINATES: usize = 64;

/// A window is seldom square, so lines are traced over this many times the width of their frame.
pub const SPREAD: f64 = 2.0;

pub fn write(answer: &Answer, charts: Option<Charts>) -> String {
    let dimension = answer.variables.len();
    let most_sides = if charts.is_some() { MOST_SIDES / 4 } else { MOST_SIDES };
    let merged = merge(answer, most_sides / dimension.max(2));
    let mut notes = Notes::new(answer, &merged);
    let ends = merged.iter().flat_map(|group| &group.sides).flat_map(|side| [side.lo(), side.hi()]);
    let mut caption = answer.caption();
    if merged.iter().any(|group| group.count > 1) {
        caption += &format!(" Neighbours are merged into {} boxes here.", grouped(merged.len()));
    }
    let mut spans: Vec<_> = answer.spans.clone();
    let mut witness = answer.solution.witness().map(|witness| witness.point().to_vec());
    let roots = answer.solution.roots().iter().take(super::answer::MOST_ROOTS);
    let mut roots: Vec<_> = roots.map(|root| root.point().to_vec()).collect();
    let mut near = answer.solution.near().map(|near| near.point().to_vec());
    let mut domain: Vec<_> = (0..dimension).map(|axis| answer.domain(axis).unwrap_or(spans[axis])).collect();
    let mut variables: Vec<String> = answer.variables.iter().map(|name| shortened(name)).collect();
    let mut heights = Vec::new();
    if dimension == 1 {
        variables.push("score".to_owned());
        spans.push(answer.score_span());
        domain.push(answer.score_span());
        let plane = Plane { x: 0, y: None };
        (witness, near) = (answer.best_point(plane).map(Vec::from), answer.near_point(plane).map(Vec::from));
        roots = answer.roots(plane).map(Vec::from).collect();
        heights = merged.iter().map(|group| answer.height(group.subset)).collect();
    }
    let pairs = |spans: &[view::Span]| spans.iter().map(|span| [span.low, span.high]).collect::<Vec<_>>();
    let (best_point, near_point) = (witness.is_some(), near.is_some());
    let mut key = Key { best_point, near_point, roots: !roots.is_empty(), ..Key::default() };
    let layers = layers(answer, &mut key);
    let coordinates = (0..dimension.min(MOST_COORDINATES)).flat_map(|y| (0..y).map(move |x| [x, y]));
    let coordinates: Vec<_> = coordinates.filter(|&[x, y]| answer.are_coordinates(x, y)).collect();
    let data = json!({
        "caption": caption,
        "dimension": dimension,
        "variables": variables,
        "axes": [answer.axes.first(), answer.axes.get(1).or(Some(&1))],
        "answer": pairs(&spans),
        "domain": pairs(&domain),
        "witness": witness,
        "roots": roots,
        "near": near,
        "colours": COLOURS.map(|colour| colour.to_string()),
        "legend": entries(&key.entries(answer)),
        "layers": layers,
        "coordinates": coordinates,
        "charts": charts.map(|charts| charts.to_json()).unwrap_or_default(),
        // JSON has no infinity: it becomes null, which the script reads by its place.
        "ends": ends.collect::<Vec<_>>(),
        "heights": heights,
        "classes": merged.iter().map(|group| group.class).collect::<Vec<_>>(),
        "counts": merged.iter().map(|group| group.count).collect::<Vec<_>>(),
        "noteOf": merged.iter().map(|group| notes.index(group)).collect::<Vec<_>>(),
        "notes": notes.texts,
    });
    format!(
        include_str!("page.html"),
        headline = Escaped(&answer.headline()),
        style = include_str!("page.css"),
        data = data.to_string().replace('<', "\\u003c"),
        script = concat!(
            include_str!("page.js"),
            include_str!("boxes.js"),
            include_str!("data/chart.js"),
            "start();\n"
        ),
    )
}

/// How the script draws a symbol.
pub fn style(symbol: Symbol) -> Value {
    let stroke =
        |pen: Pen| json!({"stroke": pen.colour.to_string(), "width": pen.width, "dashes": pen.dashes});
    match (symbol, symbol.at([0.0; 2])) {
        (Symbol::Swatch(colour), _) => json!({"fill": colour.to_string()}),
        (Symbol::Wash(colour), _) => json!({"fill": colour.to_string(), "opacity": legend::WASH}),
        (Symbol::Line(pen), _) => stroke(pen),
        (Symbol::Dot(colour), _) => json!({"fill": colour.to_string(), "radius": 3}),
        (Symbol::Cross(colour), _) => json!({"stroke": colour.to_string(), "width": 1.4, "arm": 3}),
        (Symbol::Mark(_), Shape::Circle { radius, fill, edge, .. }) => {
            let mut style = stroke(edge);
            (style["radius"], style["fill"]) = (radius.into(), fill.map(|fill| fill.to_string()).into());
            style
        }
        (Symbol::Mark(_), _) => Value::Null,
    }
}

pub fn entries(legend: &[legend::Entry]) -> Vec<Value> {
    legend.iter().map(|(symbol, meaning)| json!([style(*symbol), meaning])).collect()
}

pub fn shortened(name: &str) -> String {
    const MOST_CHARACTERS: usize = 60;
    let cut = name.chars().nth(MOST_CHARACTERS).map(|_| '…');
    plain(name).take(MOST_CHARACTERS).chain(cut).collect()
}

/// The outlines or the score in each frame of the still picture, in ten-thousandths of that frame.
fn layers(answer: &Answer, key: &mut Key) -> Vec<Value> {
    let plane = match answer.variables.len() {
        1 => Plane { x: 0, y: None },
        2 => Plane { x: 0, y: Some(1) },
        _ => return Vec::new(),
    };
    let packed = |line: &Vec<Point>| {
        line.iter().flatten().map(|share| (share * 1e4).round() as i32).collect::<Vec<_>>()
    };
    let mut layer = |mut frame: Frame| {
        if plane.y.is_some() {
            frame = frame.map(|span| span.widened(SPREAD * span.width()));
        }
        let outlines = outline::outlines(answer, plane, frame);
        let mark = |outline: &outline::Outline| {
            json!({
                "style": style(Symbol::Line(outline.kind.pen(outlines.is_crowded()))),
                "name": shortened(&outline.name),
                "meaning": outline.kind.state(),
                "lines": outline.lines.iter().map(packed).collect::<Vec<_>>(),
            })
        };
        let profile = profile::profile(answer, frame[0]);
        outlines.drawn.iter().for_each(|outline| key.outlines[outline.kind as usize] = true);
        key.is_sample |= outlines.is_sample;
        key.score |= !profile.lines.is_empty();
        key.ruled_out |= !profile.ruled_out.is_empty();
        let in_shares =
            |line: &Vec<Point>| line.iter().map(|&[x, score]| [x, frame[1].fraction(score)]).collect();
        json!({
            "frame": frame.map(|span| [span.low, span.high]),
            "outlines": outlines.drawn.iter().map(mark).collect::<Vec<_>>(),
            "score": profile.lines.iter().map(|line| packed(&in_shares(line))).collect::<Vec<_>>(),
            "ruledOut": profile.ruled_out.iter().map(|span| [span.low, span.high]).collect::<Vec<_>>(),
        })
    };
    zoom::steps(answer, plane).into_iter().map(|(_, frame)| layer(frame)).collect()
}

/// What hovering over each box says of its constraints. Equal notes are kept once.
struct Notes<'a> {
    answer: &'a Answer<'a>,
    texts: Vec<String>,
    known: HashMap<(Option<usize>, Vec<u32>), usize>,
    /// The soft constraints, those on which subsets differ first.
    order: Vec<usize>,
    names_in_a_list: usize,
    /// Tests boundary boxes against the constraints that cross them, if that is cheap.
    tester: Option<(Classifier<'a>, Vec<u32>)>,
}

impl<'a> Notes<'a> {
    fn new(answer: &'a Answer<'a>, merged: &[Merged]) -> Self {
        let mut holders = vec![0; answer.constraints.len()];
        answer
            .ranked
            .iter()
            .flat_map(|&subset| &answer.solution.subsets()[subset])
            .for_each(|&kept| holders[kept] += 1);
        let mut order: Vec<usize> = (0..holders.len()).collect();
        order.sort_by_key(|&constraint| {
            holders[constraint] == 0 || holders[constraint] == answer.ranked.len()
        });

        let boundary = merged.iter().filter(|group| group.class == BOUNDARY);
        let hull =
            boundary.clone().map(|group| IntervalBox::from(&group.sides[..])).reduce(|a, b| a.hull(&b));
        let tester = hull.and_then(|hull| {
            let model = answer.compiled()?;
            let mut classifier = Classifier::new(model);
            let crossing = ps(&mut classifier, &(0..model.len()).collect::<Vec<_>>(), &hull);
            (crossing.len().saturating_mul(boundary.count()) <= MOST_TESTS).then_some((classifier, crossing))
        });
        let names_in_a_list = (MOST_NAMES / (2 * answer.ranked.len() + 1)).clamp(1, 12);
        Self { answer, texts: Vec::new(), known: HashMap::new(), order, names_in_a_list, tester }
    }

    fn index(&mut self, group: &Merged) -> usize {
        let undecided = if group.class == BOUNDARY { self.undecided(&group.sides) } else { Vec::new() };
        let key = (group.subset, undecided);
        if let Some(&index) = self.known.get(&key) {
            return index;
        }
        self.texts.push(match group.subset {
            Some(subset) => self.of_subset(subset),
            None => self.of_undecided(&key.1),
        });
        self.known.insert(key, self.texts.len() - 1);
        self.texts.len() - 1
    }

    fn undecided(&mut self, sides: &[Interval]) -> Vec<u32> {
        let found = self.tester.as_mut().map(|(classifier, crossing)| ps(classifier, crossing, sides));
        found.unwrap_or_default()
    }

    fn of_subset(&self, subset: usize) -> String {
        let members = &self.answer.solution.subsets()[subset];
        let list = |title: &str, kept: bool, count: usize| {
            let listed =
                self.order.iter().filter(|constraint| members.binary_search(constraint).is_ok() == kept);
            let names = listed
                .take(self.names_in_a_list.min(count))
                .map(|&index| shortened(&self.answer.constraints[index]));
            line(title, names.collect(), count)
        };
        let score =
            self.answer.score(subset).map_or(String::new(), |score| format!("Score: at least {score}\n"));
        let others = self.order.len().saturating_sub(members.len());
        score + &list("Satisfied", true, members.len()) + &list("Not counted", false, others)
    }

    fn of_undecided(&self, constraints: &[u32]) -> String {
        let Some(model) = self.answer.compiled().filter(|_| !constraints.is_empty()) else {
            return String::new();
        };
        let name = |&constraint: &u32| match model.soft_index(constraint).or(model.hard_index(constraint)) {
            Some(index) => shortened(&self.answer.constraint_name(model.is_hard(constraint), index)),
            None => "a bound of the domain".to_owned(),
        };
        let most = if self.texts.len() < 2000 { 6 } else { 2 };
        line("Undecided", constraints.iter().take(most).map(name).collect(), constraints.len())
    }
}

fn line(title: &str, names: Vec<String>, count: usize) -> String {
    match count - names.len() {
        _ if count == 0 => String::new(),
        0 => format!("{title}: {}\n", names.join(", ")),
        more => format!("{title}: {} and {} more\n", names.join(", "), grouped(more)),
    }
}
