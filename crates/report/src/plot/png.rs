//! Writes a scene as PNG.

use tiny_skia::{Color, FillRule, LineJoin, Paint, PathBuilder, Pixmap, Rect, Stroke, StrokeDash, Transform};
use ttf_parser::OutlineBuilder;

use super::scene::{self, Anchor, Colour, FONT, Point, Scene, Shape, Text};

const SCALE: f32 = 2.0;

pub fn write(scene: &Scene) -> Vec<u8> {
    let [width, height] = [scene.width, scene.height].map(|length| (length as f32 * SCALE) as u32);
    let mut image = Pixmap::new(width, height).expect("a figure is neither empty nor huge");
    image.fill(Color::WHITE);
    for shape in &scene.shapes {
        let (mut path, mut rule, mut alpha) = (PathBuilder::new(), FillRule::Winding, u8::MAX);
        let (fill, pen) = match shape {
            Shape::Rectangles { rectangles, fill, edge } => {
                for [x, y] in rectangles {
                    if let Some(rect) =
                        Rect::from_ltrb(x.low as f32, y.low as f32, x.high as f32, y.high as f32)
                    {
                        path.push_rect(rect);
                    }
                }
                (*fill, *edge)
            }
            Shape::Lines { lines, pen } => {
                trace_lines(&mut path, lines);
                (None, Some(*pen))
            }
            Shape::Area { rings, fill, opacity } => {
                trace_lines(&mut path, rings);
                (rule, alpha) = (FillRule::EvenOdd, (opacity * 255.0) as u8);
                (Some(*fill), None)
            }
            Shape::Dots { centres, radius, colour } => {
                centres.iter().for_each(|&[x, y]| path.push_circle(x as f32, y as f32, *radius as f32));
                (Some(*colour), None)
            }
            Shape::Circle { centre, radius, fill, edge } => {
                path.push_circle(centre[0] as f32, centre[1] as f32, *radius as f32);
                (*fill, Some(*edge))
            }
            Shape::Text(text) => {
                trace_text(&mut path, text);
                (Some(text.colour), None)
            }
        };
        let Some(path) = path.finish() else { continue };
        let enlarge = Transform::from_scale(SCALE, SCALE);
        if let Some(fill) = fill {
            image.fill_path(&path, &paint(fill, alpha), rule, enlarge, None);
        }
        if let Some(pen) = pen {
            let dash = pen.dashes.and_then(|dashes| StrokeDash::new(dashes.to_vec(), 0.0));
            let stroke =
                Stroke { width: pen.width as f32, line_join: LineJoin::Bevel, dash, ..Stroke::default() };
            image.stroke_path(&path, &paint(pen.colour, u8::MAX), &stroke, enlarge, None);
        }
    }
    image.encode_png().expect("encoding to memory cannot fail")
}

fn paint(colour: Colour, alpha: u8) -> Paint<'static> {
    let [red, green, blue] = colour.channels();
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, alpha);
    paint
}

fn trace_lines(path: &mut PathBuilder, lines: &[Vec<Point>]) {
    for (index, &[x, y]) in lines.iter().flat_map(|line| line.iter().enumerate()) {
        let draw = if index == 0 { PathBuilder::move_to } else { PathBuilder::line_to };
        draw(path, x as f32, y as f32);
    }
}

fn trace_text(path: &mut PathBuilder, text: &Text) {
    let width = scene::text_width(&text.text, text.size);
    let mut along = match text.anchor {
        Anchor::Start => 0.0,
        Anchor::Middle => -width / 2.0,
        Anchor::End => -width,
    };
    let origin = Transform::from_translate(text.at[0] as f32, text.at[1] as f32);
    let baseline = origin.pre_rotate(if text.upright { -90.0 } else { 0.0 });
    let scale = text.size as f32 / f32::from(FONT.units_per_em());
    for (glyph, advance) in text.text.chars().map(scene::glyph) {
        let mut outline = Outline(PathBuilder::new());
        FONT.outline_glyph(glyph, &mut outline);
        let place = baseline.pre_translate(along as f32, 0.0).pre_scale(scale, -scale);
        if let Some(outline) = outline.0.finish().and_then(|outline| outline.transform(place)) {
            path.push_path(&outline);
        }
        along += advance * text.size;
    }
}

struct Outline(PathBuilder);

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
