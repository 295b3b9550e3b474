//! Says what each colour and mark stands for.

use super::{
    answer::{Answer, BOUNDARY, COLOURS, OTHERS, grouped},
    scene::{self, Anchor, Colour, INK, PAPER, Pen, Point, Scene, Shape, Text},
    view::Span,
};

pub const SOFT_PEN: Pen = Pen::solid(Colour(0x41566b), 1.0);
pub const HARD_PEN: Pen = Pen { colour: INK, width: 1.2, dashed: true };
pub const SCORE_PEN: Pen = Pen::solid(INK, 1.3);
pub const RULED_OUT: Colour = Colour(0xe9e9e9);
const SIZE: f64 = 12.0;

pub fn best_point(centre: Point) -> Shape {
    Shape::Circle { centre, radius: 3.0, fill: Some(PAPER), edge: Pen::solid(INK, 1.5) }
}

pub fn root(centre: Point) -> Shape {
    Shape::Circle { centre, radius: 2.2, fill: Some(INK), edge: Pen::solid(INK, 1.0) }
}

pub fn near_point(centre: Point) -> Shape {
    Shape::Circle { centre, radius: 5.0, fill: None, edge: Pen::solid(COLOURS[1], 1.5) }
}

pub fn ring(centre: Point) -> Shape {
    Shape::Circle { centre, radius: 7.0, fill: None, edge: Pen::solid(INK, 0.8) }
}

/// Which marks the panels have used.
#[derive(Default)]
pub struct Key {
    pub soft: bool,
    pub hard: bool,
    pub is_sample: bool,
    pub score: bool,
    pub ruled_out: bool,
    pub rings: bool,
    pub best_point: bool,
    pub roots: bool,
    pub near_point: bool,
}

enum Symbol {
    Swatch(Colour),
    Line(Pen),
    Mark(fn(Point) -> Shape),
}

/// Draws the legend in rows from `corner`, and returns the height that it took.
pub fn draw(answer: &Answer, key: &Key, scene: &mut Scene, corner: Point, room: f64) -> f64 {
    let soft = if key.is_sample { "soft constraints (a sample)" } else { "soft constraints" };
    let marks = [
        (key.soft, Symbol::Line(SOFT_PEN), soft),
        (key.hard, Symbol::Line(HARD_PEN), "hard constraints"),
        (key.score, Symbol::Line(SCORE_PEN), "score"),
        (key.ruled_out, Symbol::Swatch(RULED_OUT), "ruled out"),
        (key.rings, Symbol::Mark(ring), "boxes too small to see"),
        (key.best_point, Symbol::Mark(best_point), "a best point"),
        (key.roots, Symbol::Mark(root), "other proved solutions"),
        (key.near_point, Symbol::Mark(near_point), "a point that holds to within rounding"),
    ];
    let marks = marks.into_iter().filter(|mark| mark.0).map(|(_, symbol, text)| (symbol, text.to_owned()));
    let swatches = swatches(answer).into_iter().map(|(colour, text)| (Symbol::Swatch(colour), text));

    let [mut x, mut y] = corner;
    for (symbol, text) in swatches.chain(marks) {
        let text = scene::fitted(&text, SIZE, room - 24.0);
        let width = 24.0 + scene::text_width(&text, SIZE);
        if x + width > corner[0] + room && x > corner[0] {
            (x, y) = (corner[0], y + 21.0);
        }
        match symbol {
            Symbol::Swatch(colour) => {
                let swatch = [Span { low: x, high: x + 18.0 }, Span { low: y, high: y + 12.0 }];
                scene.rectangles(vec![swatch], Some(colour), None);
            }
            Symbol::Line(pen) => scene.lines(vec![vec![[x, y + 6.0], [x + 18.0, y + 6.0]]], pen),
            Symbol::Mark(shape) => scene.shapes.push(shape([x + 9.0, y + 6.0])),
        }
        scene.text(Text::new(&text, [x + 24.0, y + 10.5], SIZE, Anchor::Start));
        x += width + 20.0;
    }
    y + 12.0 - corner[1]
}

/// Each colour of the boxes, with its meaning.
pub fn swatches(answer: &Answer) -> Vec<(Colour, String)> {
    let named = if answer.ranked.len() > OTHERS { &answer.ranked[..OTHERS - 1] } else { &answer.ranked[..] };
    let mut swatches: Vec<_> = (named.iter().zip(&COLOURS[1..]))
        .map(|(&subset, &colour)| (colour, format!("inner: {}", describe(answer, subset, named))))
        .collect();
    if named.len() < answer.ranked.len() {
        swatches.push((
            COLOURS[OTHERS],
            format!("inner: {} other subsets", grouped(answer.ranked.len() - named.len())),
        ));
    }
    if answer.solution.boundary().len() > 0 {
        swatches.push((COLOURS[BOUNDARY], "boundary".to_owned()));
    }
    swatches
}

/// A subset by its members, by those that it lacks, or by what sets it apart from its `peers`.
fn describe(answer: &Answer, subset: usize, peers: &[usize]) -> String {
    const FEW: usize = 3;
    let subsets = answer.solution.subsets();
    let (members, total) = (&subsets[subset], answer.constraints.len());
    let lacks = |subset: usize, constraint: &usize| subsets[subset].binary_search(constraint).is_err();
    let names = |constraints: &mut dyn Iterator<Item = usize>| {
        constraints
            .map(|index| scene::fitted(&answer.constraints[index], SIZE, 150.0))
            .collect::<Vec<_>>()
            .join(", ")
    };
    match (members.len(), total.saturating_sub(members.len())) {
        (0, _) => "no soft constraint".to_owned(),
        (kept, missing) if kept <= FEW && kept <= missing + 1 => names(&mut members.iter().copied()),
        (_, 0) => "every soft constraint".to_owned(),
        (_, 1..=FEW) => format!("all but {}", names(&mut (0..total).filter(|index| lacks(subset, index)))),
        (kept, _) => {
            let mut own: Vec<_> = (members.iter())
                .map(|member| (peers.iter().filter(|&&peer| !lacks(peer, member)).count(), *member))
                .filter(|&(sharing, _)| sharing < peers.len())
                .collect();
            own.sort_unstable();
            let with = if own.is_empty() { "" } else { ", with " };
            let own = names(&mut own.into_iter().take(2).map(|(_, member)| member));
            format!("{} of {}{with}{own}", grouped(kept), grouped(total))
        }
    }
}
