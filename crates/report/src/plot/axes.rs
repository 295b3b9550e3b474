//! Draws a panel's border, its ticks and the names of its axes.

use super::{
    dates,
    scene::{self, Anchor, FAINT_INK, INK, Pen, Scene, Text},
    ticks::Ticks,
    view::Span,
    viewport::{TICK_SIZE, Viewport},
};

const NAME_SIZE: f64 = 13.0;

#[derive(Clone, PartialEq)]
pub struct Axis {
    pub name: String,
    /// Whether only whole numbers get a tick.
    pub is_whole: bool,
    /// Whether its numbers are seconds since 1970-01-01.
    pub is_date: bool,
}

impl Axis {
    pub fn named(name: &str) -> Self {
        Self { name: name.to_owned(), is_whole: false, is_date: false }
    }

    fn ticks(&self, span: Span, most: f64) -> Ticks {
        let dates = self.is_date.then(|| dates::marks(span, most)).flatten();
        dates.map_or_else(|| Ticks::new(span, most, f64::from(self.is_whole)), Ticks::from)
    }

    /// As many ticks as leave room between labels that stand side by side.
    fn ticks_across(&self, span: Span, length: f64) -> Ticks {
        let ticks = |most: usize| self.ticks(span, most as f64);
        let fits = |ticks: &Ticks| {
            let room = widest(ticks) + 8.0;
            ticks.marks.windows(2).all(|pair| (pair[1].0 - pair[0].0) / span.width() * length > room)
        };
        (3..=(length as usize / 48).max(5)).rev().map(ticks).find(fits).unwrap_or_else(|| ticks(2))
    }
}

fn widest(ticks: &Ticks) -> f64 {
    ticks.marks.iter().map(|(_, text)| scene::text_width(text, TICK_SIZE)).fold(0.0, f64::max)
}

/// Writes labels along the bottom and the left if asked.
pub fn draw(viewport: &Viewport, axes: &[Axis; 2], labelled: [bool; 2], scene: &mut Scene) {
    let Viewport { frame, size, .. } = *viewport;
    let [x, y] = viewport.place_frame(frame);
    let across = axes[0].ticks_across(frame[0], size[0]);
    let up = axes[1].ticks(frame[1], (size[1] / 48.0).max(5.0));
    let label = |text: &str, at, anchor| Text { colour: FAINT_INK, ..Text::new(text, at, TICK_SIZE, anchor) };

    let mut marks = Vec::new();
    for (value, text) in &across.marks {
        let at = viewport.place([*value, 0.0])[0];
        marks.push(vec![[at, y.high], [at, y.high + 4.0]]);
        if labelled[0] {
            scene.text(label(text, [at, y.high + 17.0], Anchor::Middle));
        }
    }
    for (value, text) in &up.marks {
        let at = viewport.place([0.0, *value])[1];
        marks.push(vec![[x.low, at], [x.low - 4.0, at]]);
        if labelled[1] {
            scene.text(label(text, [x.low - 7.0, at + 4.0], Anchor::End));
        }
    }
    scene.lines(marks, Pen::solid(FAINT_INK, 1.0));
    scene.rectangles(vec![[x, y]], None, Some(Pen::solid(FAINT_INK, 1.0)));

    let name = |name: &str, ticks: &Ticks, room: f64, at| {
        let shift = ticks.shift();
        let size = if shift.is_empty() { NAME_SIZE } else { TICK_SIZE };
        let name = scene::fitted(name, size, (room - scene::text_width(&shift, size)).max(40.0));
        Text { colour: INK, ..Text::new(&(name + &shift), at, size, Anchor::Middle) }
    };
    if labelled[0] {
        scene.text(name(&axes[0].name, &across, x.width(), [x.at(0.5), y.high + 36.0]));
    }
    if labelled[1] {
        let at = [x.low - widest(&up) - 16.0, y.at(0.5)];
        scene.text(Text { upright: true, ..name(&axes[1].name, &up, y.width(), at) });
    }
}
