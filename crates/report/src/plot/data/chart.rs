//! One panel of data, in the data's own coordinates. The still picture and the page both draw it.

use maxncsp_model::Constraint;
use rustc_hash::FxHashSet;

use crate::plot::{
    axes::Axis,
    legend::Symbol,
    scene::{Colour, INK, Pen, Point},
    view::{self, Frame, Span},
};

pub const INLIER: Colour = Colour(0x0072b2);
pub const OUTLIER: Colour = Colour(0xd55e00);
pub const BAND: Colour = Colour(0x009e73);
pub const TOLERANCE: Symbol = Symbol::Swatch(Colour(0xdcebf5));
pub const ERROR_BAR: Symbol = Symbol::Line(Pen::solid(Colour(0x8fb4cc), 1.0));
pub const FIT_WIDTH: f64 = 1.4;
pub const BEST_FIT: Symbol = Symbol::Line(Pen::solid(INK, FIT_WIDTH));

/// Of inliers, and of outliers.
const MOST_DOTS: usize = 6000;

/// A row, at its place in a chart.
#[derive(Clone, Copy)]
pub struct Dot<'a> {
    pub at: Point,
    pub statement: &'a Constraint,
    pub row: usize,
    pub is_kept: bool,
}

impl Dot<'_> {
    pub fn name(&self) -> String {
        self.statement.row_name(self.row)
    }

    /// What stands in the brackets of its name.
    pub fn label(&self) -> String {
        let name = self.name();
        name[self.statement.name().len() + 1..name.len() - 1].to_owned()
    }
}

/// Lines, or rings round an area, or single points, as its symbol says.
pub struct Mark {
    pub symbol: Symbol,
    /// What the legend says.
    pub meaning: String,
    /// The row that it stands for, if it is one row's.
    pub name: Option<String>,
    pub lines: Vec<Vec<Point>>,
}

pub struct Chart<'a> {
    pub title: String,
    pub axes: [Axis; 2],
    pub frame: Frame,
    /// The frame and the margin that a page may show round it. Nothing is kept outside this.
    pub extent: Frame,
    /// In pixels of the still picture.
    pub size: [f64; 2],
    pub has_equal_scales: bool,
    pub dots: Vec<Dot<'a>>,
    /// Whether some dots were left out because others cover them.
    pub is_thinned: bool,
    /// From the bottom up.
    pub marks: Vec<Mark>,
}

/// What a chart is to show, and how.
#[derive(Clone, Copy)]
pub struct Window {
    pub hull: Frame,
    pub size: [f64; 2],
    pub has_equal_scales: bool,
    /// How many times as wide as the frame the extent is.
    pub spread: f64,
}

impl Window {
    pub fn square(hull: Frame, side: f64, spread: f64) -> Self {
        Self { hull, size: [side; 2], has_equal_scales: true, spread }
    }

    pub fn with_free_scales(self) -> Self {
        Self { has_equal_scales: false, ..self }
    }
}

impl<'a> Chart<'a> {
    pub fn new(title: &str, axes: [Axis; 2], dots: &[Dot<'a>], window: Window) -> Self {
        let Window { hull, size, has_equal_scales, spread } = window;
        let hull = hull.map(|span| if span.low <= span.high { span } else { Span { low: 0.0, high: 0.0 } });
        let hull = if has_equal_scales { view::with_equal_scales(hull, size) } else { hull };
        let frame = hull.map(|span| Span::around(span.low, span.high));
        let extent = frame.map(|span| span.widened(spread * span.width()));
        let (dots, is_thinned) = thinned(dots, extent, size.map(|length| length * spread));
        let title = title.to_owned();
        Self { title, axes, frame, extent, size, has_equal_scales, dots, is_thinned, marks: Vec::new() }
    }

    pub fn mark(&mut self, symbol: Symbol, meaning: &str, lines: Vec<Vec<Point>>) {
        self.named_mark(symbol, meaning, None, lines);
    }

    pub fn named_mark(
        &mut self,
        symbol: Symbol,
        meaning: &str,
        name: Option<String>,
        mut lines: Vec<Vec<Point>>,
    ) {
        match symbol {
            Symbol::Line(_) => {
                lines = lines.iter().flat_map(|line| view::clipped(line, self.extent)).collect()
            }
            Symbol::Mark(_) => {
                lines.retain(|points| points.iter().all(|&point| view::holds(self.extent, point)))
            }
            _ => {}
        }
        if !lines.is_empty() {
            // An opaque area would hide what was drawn before it.
            let place = if let Symbol::Swatch(_) = symbol { 0 } else { self.marks.len() };
            self.marks.insert(place, Mark { symbol, meaning: meaning.to_owned(), name, lines });
        }
    }

    /// The radius of an outlier's cross and of an inlier's dot. Each is less where there are many.
    pub fn radii(&self) -> [f64; 2] {
        [false, true].map(|is_kept| {
            let count = self.dots.iter().filter(|dot| dot.is_kept == is_kept).count();
            (0.11 * (self.size[0] * self.size[1] / count as f64).sqrt()).clamp(1.1, 3.0)
        })
    }

    /// Whether a mark is drawn under the dots. A band is drawn over so many that they would hide it.
    pub fn is_below(&self, mark: &Mark) -> bool {
        match mark.symbol {
            Symbol::Wash(_) => self.dots.len() < MOST_DOTS / 2,
            symbol => matches!(symbol, Symbol::Swatch(_)),
        }
    }
}

pub fn hull<'a>(dots: impl IntoIterator<Item = &'a Dot<'a>> + Clone) -> Frame {
    [0, 1].map(|side| Span::of(dots.clone().into_iter().map(|dot| dot.at[side])))
}

pub fn inlier_hull(dots: &[Dot]) -> Frame {
    hull(dots.iter().filter(|dot| dot.is_kept))
}

/// The dots in a frame, outliers first. Of too many, one in each small square stays, so that none far from the rest is lost.
fn thinned<'a>(dots: &[Dot<'a>], frame: Frame, size: [f64; 2]) -> (Vec<Dot<'a>>, bool) {
    let (mut all, mut is_thinned) = (Vec::new(), false);
    for is_kept in [false, true] {
        let shown = dots.iter().filter(|dot| dot.is_kept == is_kept && view::holds(frame, dot.at));
        let mut shown: Vec<&Dot> = shown.collect();
        if shown.len() > MOST_DOTS {
            // Multiplying by the golden ratio shuffles the rows, so that a sorted table leaves no stripes.
            shown.sort_by_cached_key(|dot| (dot.row as u32).wrapping_mul(0x9e37_79b9));
            is_thinned = true;
        }
        let mut pixels = 1.0;
        while shown.len() > MOST_DOTS {
            let square = |dot: &Dot| {
                [0, 1].map(|side| (frame[side].fraction(dot.at[side]) * size[side] / pixels) as u32)
            };
            let mut taken = FxHashSet::default();
            shown.retain(|dot| taken.insert(square(dot)));
            pixels *= 1.25;
        }
        all.extend(shown);
    }
    (all, is_thinned)
}
