//! Writes a scene as SVG.

use std::fmt::{self, Write};

use super::scene::{Anchor, Colour, Pen, Point, Scene, Shape, Text, plain};

/// Coordinates are whole tenths of a pixel, which keeps paths short.
fn tenths(length: f64) -> i64 {
    (length * 10.0).round() as i64
}

pub fn write(scene: &Scene) -> String {
    Svg(scene).to_string()
}

struct Svg<'a>(&'a Scene);

impl fmt::Display for Svg<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Scene { width, height, title, shapes } = self.0;
        writeln!(
            out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {} {}\" role=\"img\" font-family=\"DejaVu Sans,Verdana,sans-serif\" \
             stroke-linejoin=\"round\">\n<title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>",
            tenths(*width),
            tenths(*height),
            Escaped(title)
        )?;
        for shape in shapes {
            match shape {
                Shape::Rectangles { rectangles, fill, edge } => {
                    write!(out, "<path{} d=\"M0 0", Paint(*fill, *edge))?;
                    let mut pen = [0, 0];
                    for [x, y] in rectangles {
                        write!(out, "m{}", step(&mut pen, [x.low, y.low]))?;
                        let (wide, tall) = (tenths(x.high) - pen[0], tenths(y.high) - pen[1]);
                        write!(out, "h{wide}v{tall}h{}z", -wide)?;
                    }
                    out.write_str("\"/>\n")?;
                }
                Shape::Lines { lines, pen } => {
                    write!(out, "<path{}", Paint(None, Some(*pen)))?;
                    write_path(out, lines.iter().map(Vec::as_slice), "")?;
                }
                Shape::Area { rings, fill, opacity } => {
                    write!(out, "<path fill=\"{fill}\" fill-opacity=\"{opacity}\" fill-rule=\"evenodd\"")?;
                    write_path(out, rings.iter().map(Vec::as_slice), "")?;
                }
                Shape::Dots { centres, radius, colour } => {
                    // A stroke of no length with round ends is the shortest way to write a dot.
                    write!(
                        out,
                        "<path{} stroke-linecap=\"round\"",
                        Paint(None, Some(Pen::solid(*colour, 2.0 * radius)))
                    )?;
                    write_path(out, centres.chunks(1), "h0")?;
                }
                Shape::Circle { centre, radius, fill, edge } => {
                    let [x, y, radius] = [centre[0], centre[1], *radius].map(tenths);
                    writeln!(
                        out,
                        "<circle cx=\"{x}\" cy=\"{y}\" r=\"{radius}\"{}/>",
                        Paint(*fill, Some(*edge))
                    )?;
                }
                Shape::Text(text) => write_text(out, text)?,
            }
        }
        out.write_str("</svg>\n")
    }
}

/// Ends a path's tag with its lines, each of which is followed by `ending`.
fn write_path<'a>(
    out: &mut fmt::Formatter<'_>,
    lines: impl Iterator<Item = &'a [Point]>,
    ending: &str,
) -> fmt::Result {
    out.write_str(" d=\"M0 0")?;
    let mut pen = [0, 0];
    for line in lines {
        for (index, &point) in line.iter().enumerate() {
            write!(out, "{}{}", if index == 0 { 'm' } else { 'l' }, step(&mut pen, point))?;
        }
        out.write_str(ending)?;
    }
    out.write_str("\"/>\n")
}

/// Moves the pen to a point, and gives the move as a path writes it.
fn step(pen: &mut [i64; 2], to: Point) -> String {
    let from = std::mem::replace(pen, to.map(tenths));
    let (right, down) = (pen[0] - from[0], pen[1] - from[1]);
    format!("{right}{}{down}", if down < 0 { "" } else { " " })
}

fn write_text(out: &mut fmt::Formatter<'_>, text: &Text) -> fmt::Result {
    let [x, y] = text.at.map(tenths);
    write!(out, "<text x=\"{x}\" y=\"{y}\" font-size=\"{}\" fill=\"{}\"", tenths(text.size), text.colour)?;
    out.write_str(match text.anchor {
        Anchor::Start => "",
        Anchor::Middle => " text-anchor=\"middle\"",
        Anchor::End => " text-anchor=\"end\"",
    })?;
    if text.upright {
        write!(out, " transform=\"rotate(-90 {x} {y})\"")?;
    }
    writeln!(out, ">{}</text>", Escaped(&text.text))
}

struct Paint(Option<Colour>, Option<Pen>);

impl fmt::Display for Paint {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(fill) => write!(out, " fill=\"{fill}\"")?,
            None => out.write_str(" fill=\"none\"")?,
        }
        let Some(pen) = self.1 else { return Ok(()) };
        write!(out, " stroke=\"{}\" stroke-width=\"{}\"", pen.colour, tenths(pen.width))?;
        let Some([on, off]) = pen.dashes.map(|dashes| dashes.map(|length| tenths(length.into()))) else {
            return Ok(());
        };
        write!(out, " stroke-dasharray=\"{on} {off}\"")
    }
}

/// Text that stays text between the tags of XML or HTML.
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        plain(self.0).try_for_each(|character| match character {
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '&' => out.write_str("&amp;"),
            _ => out.write_char(character),
        })
    }
}
