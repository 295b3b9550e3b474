//! A drawing as a list of shapes, which SVG and PNG both render. Lengths are pixels, from the top left.

use std::{fmt, sync::LazyLock};

use ttf_parser::{Face, GlyphId};

use super::view::{Frame, Span};

pub static FONT: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is valid"));

pub const INK: Colour = Colour(0x222222);
pub const FAINT_INK: Colour = Colour(0x5c5c5c);
pub const PAPER: Colour = Colour(0xffffff);

pub type Point = [f64; 2];

#[derive(Clone, Copy, PartialEq)]
pub struct Colour(pub u32);

impl Colour {
    pub fn channels(self) -> [u8; 3] {
        let [_, red, green, blue] = self.0.to_be_bytes();
        [red, green, blue]
    }

    pub fn lighter(self) -> Self {
        let [red, green, blue] = self.channels().map(|channel| channel.midpoint(u8::MAX));
        Self(u32::from_be_bytes([0, red, green, blue]))
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:06x}", self.0)
    }
}

#[derive(Clone, Copy)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The length of a dash and of a gap.
    pub dashes: Option<[f32; 2]>,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: None }
    }

    pub const fn dotted(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: Some([1.5, 2.5]) }
    }
}

pub enum Shape {
    Rectangles {
        rectangles: Vec<Frame>,
        fill: Option<Colour>,
        edge: Option<Pen>,
    },
    Lines {
        lines: Vec<Vec<Point>>,
        pen: Pen,
    },
    /// What lies within an odd number of the rings.
    Area {
        rings: Vec<Vec<Point>>,
        fill: Colour,
        opacity: f64,
    },
    Dots {
        centres: Vec<Point>,
        radius: f64,
        colour: Colour,
    },
    Circle {
        centre: Point,
        radius: f64,
        fill: Option<Colour>,
        edge: Pen,
    },
    Text(Text),
}

pub struct Text {
    pub text: String,
    /// A point of the baseline.
    pub at: Point,
    pub size: f64,
    pub colour: Colour,
    pub anchor: Anchor,
    /// Whether it reads upward.
    pub upright: bool,
}

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Text {
    pub fn new(text: &str, at: Point, size: f64, anchor: Anchor) -> Self {
        Self { text: text.to_owned(), at, size, colour: INK, anchor, upright: false }
    }
}

#[derive(Default)]
pub struct Scene {
    pub width: f64,
    pub height: f64,
    /// What a screen reader says.
    pub title: String,
    pub shapes: Vec<Shape>,
}

impl Scene {
    pub fn text(&mut self, text: Text) {
        self.shapes.push(Shape::Text(text));
    }

    pub fn lines(&mut self, lines: Vec<Vec<Point>>, pen: Pen) {
        if !lines.is_empty() {
            self.shapes.push(Shape::Lines { lines, pen });
        }
    }

    pub fn rectangles(&mut self, rectangles: Vec<Frame>, fill: Option<Colour>, edge: Option<Pen>) {
        if !rectangles.is_empty() {
            self.shapes.push(Shape::Rectangles { rectangles, fill, edge });
        }
    }
}

/// A character's glyph, and its advance as a share of the font's size.
pub fn glyph(character: char) -> (GlyphId, f64) {
    let glyph = FONT.glyph_index(character);
    // A viewer finds a missing glyph in another font, where it is often a full square.
    let advance = glyph.and_then(|glyph| FONT.glyph_hor_advance(glyph)).unwrap_or(FONT.units_per_em());
    (glyph.unwrap_or(GlyphId(0)), f64::from(advance) / f64::from(FONT.units_per_em()))
}

pub fn text_width(text: &str, size: f64) -> f64 {
    text.chars().map(|character| glyph(character).1 * size).sum()
}

/// What a label of this width covers.
pub fn text_area([x, y]: Point, width: f64) -> Frame {
    [Span { low: x, high: x + width }, Span { low: y - 10.0, high: y + 2.5 }]
}

/// `text` on one line, without the characters that XML forbids or that reorder their neighbours.
pub fn plain(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|character| match character {
        '\t' | '\n' | '\r' | '\u{2028}' | '\u{2029}' => ' ',
        '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if crate::text::steers_display(character) => '\u{fffd}',
        _ => character,
    })
}

/// The start of [`plain`] text that fits in `room`.
pub fn fitted(text: &str, size: f64, room: f64) -> String {
    const MOST_CHARACTERS: usize = 300;
    let mut kept: String = plain(text).take(MOST_CHARACTERS).collect();
    if text_width(&kept, size) > room {
        while text_width(&kept, size) + size > room && kept.pop().is_some() {}
        kept.push('…');
    }
    kept
}
