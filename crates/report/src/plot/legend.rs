//! Says what each colour and mark stands for.

use super::{
    answer::{Answer, BOUNDARY, COLOURS, OTHERS, grouped},
    outline::Kind,
    scene::{self, Anchor, Colour, INK, PAPER, Pen, Point, Scene, Shape, Text},
    view::Span,
};

pub const SCORE_PEN: Pen = Pen::solid(INK, 1.3);
pub const RULED_OUT: Colour = Colour(0xe9e9e9);
/// The opacity of a colour that lets the points under it show.
pub const WASH: f64 = 0.5;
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

pub fn crosses(centres: impl IntoIterator<Item = Point>, radius: f64, colour: Colour) -> Shape {
    let strokes =
        |[x, y]: Point| [radius, -radius].map(|rise| vec![[x - radius, y - rise], [x + radius, y + rise]]);
    let pen = Pen::solid(colour, 0.2 + 0.4 * radius);
    Shape::Lines { lines: centres.into_iter().flat_map(strokes).collect(), pen }
}

/// Which marks the panels have used.
#[derive(Default)]
pub struct Key {
    pub outlines: [bool; Kind::ALL.len()],
    pub is_sample: bool,
    pub score: bool,
    pub ruled_out: bool,
    pub rings: bool,
    pub best_point: bool,
    pub roots: bool,
    pub near_point: bool,
}

#[derive(Clone, Copy)]
pub enum Symbol {
    Swatch(Colour),
    /// A colour with the opacity [`WASH`].
    Wash(Colour),
    Line(Pen),
    Dot(Colour),
    Cross(Colour),
    Mark(fn(Point) -> Shape),
}

/// A symbol, and what it stands for.
pub type Entry = (Symbol, String);

impl Symbol {
    pub fn at(self, [x, y]: Point) -> Shape {
        let rectangles = vec![[Span { low: x - 9.0, high: x + 9.0 }, Span { low: y - 6.0, high: y + 6.0 }]];
        match self {
            Self::Swatch(colour) => Shape::Rectangles { rectangles, fill: Some(colour), edge: None },
            Self::Wash(colour) => Shape::Rectangles { rectangles, fill: Some(colour.lighter()), edge: None },
            Self::Line(pen) => Shape::Lines { lines: vec![vec![[x - 9.0, y], [x + 9.0, y]]], pen },
            Self::Dot(colour) => Shape::Dots { centres: vec![[x, y]], radius: 3.0, colour },
            Self::Cross(colour) => crosses([[x, y]], 3.0, colour),
            Self::Mark(shape) => shape([x, y]),
        }
    }
}

impl Key {
    /// The colours of the boxes, and then the marks that were used.
    pub fn entries(&self, answer: &Answer) -> Vec<Entry> {
        let outlines = Kind::ALL.into_iter().filter(|&kind| self.outlines[kind as usize]).map(|kind| {
            let some = if self.is_sample && kind != Kind::Hard { " (a sample)" } else { "" };
            (Symbol::Line(kind.pen(false)), kind.meaning().to_owned() + some)
        });
        let marks = [
            (self.score, Symbol::Line(SCORE_PEN), "score"),
            (self.ruled_out, Symbol::Swatch(RULED_OUT), "ruled out"),
            (self.rings, Symbol::Mark(ring), "boxes too small to see"),
            (self.best_point, Symbol::Mark(best_point), "a best point"),
            (self.roots, Symbol::Mark(root), "other proved solutions"),
            (self.near_point, Symbol::Mark(near_point), "a point that holds to within rounding"),
        ];
        let marks =
            marks.into_iter().filter(|mark| mark.0).map(|(_, symbol, text)| (symbol, text.to_owned()));
        let swatches = swatches(answer).into_iter().map(|(colour, text)| (Symbol::Swatch(colour), text));
        swatches.chain(outlines).chain(marks).collect()
    }
}

/// Draws the legend in rows from `corner`, and returns the height that it took.
pub fn draw(entries: &[Entry], scene: &mut Scene, corner: Point, room: f64) -> f64 {
    let [mut x, mut y] = corner;
    for (symbol, text) in entries {
        let text = scene::fitted(text, SIZE, room - 24.0);
        let width = 24.0 + scene::text_width(&text, SIZE);
        if x + width > corner[0] + room && x > corner[0] {
            (x, y) = (corner[0], y + 21.0);
        }
        scene.shapes.push(symbol.at([x + 9.0, y + 6.0]));
        scene.text(Text::new(&text, [x + 24.0, y + 10.5], SIZE, Anchor::Start));
        x += width + 20.0;
    }
    y + 12.0 - corner[1]
}

/// Each colour of the boxes, with its meaning.
fn swatches(answer: &Answer) -> Vec<(Colour, String)> {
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
