//! Draws one frame of a plane: constraints, boxes, marks and axes.

use super::{
    answer::{Answer, BOUNDARY, COLOURS},
    cover::{self, Grid},
    labels,
    legend::{HARD_PEN, Key, RULED_OUT, SCORE_PEN, SOFT_PEN, best_point, near_point, ring, root},
    outline, profile,
    scene::{self, Anchor, Colour, FAINT_INK, INK, Pen, Point, Scene, Text},
    ticks::Ticks,
    view::{Frame, Span},
    viewport::{Panel, TICK_SIZE, shifted},
};

/// Up to this many boxes of a panel are drawn one by one; the others are merged on a grid of pixels.
const MOST_RECTANGLES: usize = 3000;
const NAME_SIZE: f64 = 13.0;

impl Panel {
    /// Draws what is inside the frame, and tells `key` what needs explaining.
    pub fn draw(&self, answer: &Answer, scene: &mut Scene, key: &mut Key) {
        scene.rectangles(
            self.closer_mark().into_iter().collect(),
            None,
            Some(Pen::solid(Colour(0x999999), 0.8)),
        );
        let outlines = outline::outlines(answer, self.plane, self.frame);
        key.is_sample |= outlines.is_sample;
        let crowded = outlines.drawn.len() > 30;
        for (hard, pen) in [(false, SOFT_PEN), (true, HARD_PEN)] {
            let lines = outlines
                .drawn
                .iter()
                .filter(|outline| outline.hard == hard)
                .flat_map(|outline| &outline.lines);
            let lines: Vec<Vec<_>> =
                lines.map(|line| line.iter().map(|&point| self.at_share(point)).collect()).collect();
            *if hard { &mut key.hard } else { &mut key.soft } |= !lines.is_empty();
            scene.lines(lines, if crowded && !hard { Pen::solid(Colour(0xa9b7c6), 0.6) } else { pen });
        }
        let profile = profile::profile(answer, self.frame[0]);
        let shade = |span: &Span| {
            let x = Span { low: self.frame[0].at(span.low), high: self.frame[0].at(span.high) };
            self.place_frame([x, self.frame[1]])
        };
        scene.rectangles(profile.ruled_out.iter().map(shade).collect(), Some(RULED_OUT), None);

        self.draw_boxes(answer, scene);

        let on_panel = |&[share, score]: &Point| self.place([self.frame[0].at(share), score]);
        scene
            .lines(profile.lines.iter().map(|line| line.iter().map(on_panel).collect()).collect(), SCORE_PEN);
        key.score |= !profile.lines.is_empty();
        key.ruled_out |= !profile.ruled_out.is_empty();
        if outlines.drawn.len() <= 12 {
            labels::draw(self, answer, &outlines.drawn, scene);
        }
        for piece in cover::pieces(answer.shadows(self.plane).map(|(_, shadow)| shadow), self.frame) {
            let [x, y] = self.place_frame(piece);
            if x.width().max(y.width()) < 3.0 {
                scene.shapes.push(ring([x.at(0.5), y.at(0.5)]));
                key.rings = true;
            }
        }
        let is_inside = |point: &Point| self.shows(point.map(|value| Span { low: value, high: value }));
        for point in answer.roots(self.plane).filter(is_inside) {
            scene.shapes.push(root(self.place(point)));
            key.roots = true;
        }
        if let Some(point) = answer.near_point(self.plane).filter(is_inside) {
            scene.shapes.push(near_point(self.place(point)));
            key.near_point = true;
        }
        if let Some(point) = answer.best_point(self.plane).filter(is_inside) {
            scene.shapes.push(best_point(self.place(point)));
            key.best_point = true;
        }
    }

    fn draw_boxes(&self, answer: &Answer, scene: &mut Scene) {
        let shadows = answer.shadows(self.plane).filter(|&(_, shadow)| self.shows(shadow));
        let are_few = shadows.clone().nth(MOST_RECTANGLES).is_none();
        // In a projection boxes hide each other, so their edges would say nothing.
        let has_edges = answer.variables.len() == 2;
        let cells = self.size[0].max(self.size[1]) as usize;
        let mut layers: [(Vec<Frame>, Vec<Frame>, Option<Grid>); COLOURS.len()] = Default::default();
        let mut edged = 0;
        for (class, shadow) in shadows {
            let mut pixels = self.place_frame(shadow);
            for (span, side) in pixels.iter_mut().zip(shadow) {
                *span = span.widened(match class {
                    BOUNDARY => 2.0,
                    _ if side.width() == 0.0 || self.plane.y.is_none() => 1.5,
                    _ => 0.3,
                });
            }
            let (large, small, grid) = &mut layers[class];
            if has_edges && pixels[0].width().min(pixels[1].width()) >= 3.0 && edged < MOST_RECTANGLES {
                edged += 1;
                large.push(pixels);
            } else if are_few && answer.variables.len() <= 2 {
                small.push(pixels);
            } else {
                grid.get_or_insert_with(|| Grid::new(cells)).mark(shifted(pixels, self.corner.map(|at| -at)));
            }
        }
        for (class, (large, mut small, grid)) in painting_order(layers.into_iter().enumerate()) {
            small.extend(grid.iter().flat_map(Grid::rectangles).map(|cells| shifted(cells, self.corner)));
            let colour = COLOURS[class];
            scene.rectangles(small, Some(colour), None);
            scene.rectangles(large, Some(colour), Some(Pen::solid(colour.lighter(), 0.4)));
        }
    }

    /// Draws the border and the ticks, with labels along the bottom and the left if asked.
    pub fn draw_axes(&self, answer: &Answer, scene: &mut Scene, labelled: [bool; 2]) {
        let [x, y] = self.place_frame(self.frame);
        let whole_scores = answer.solution.upper().is_some_and(|upper| upper.to_f64().fract() == 0.0);
        let smallest_step = if self.plane.y.is_none() && whole_scores { 1.0 } else { 0.0 };
        let across = self.ticks_across();
        let up = Ticks::new(self.frame[1], (self.size[1] / 48.0).max(5.0), smallest_step);
        let label =
            |text: &str, at, anchor| Text { colour: FAINT_INK, ..Text::new(text, at, TICK_SIZE, anchor) };

        let mut marks = Vec::new();
        for (value, text) in &across.marks {
            let at = self.place([*value, 0.0])[0];
            marks.push(vec![[at, y.high], [at, y.high + 4.0]]);
            if labelled[0] {
                scene.text(label(text, [at, y.high + 17.0], Anchor::Middle));
            }
        }
        for (value, text) in &up.marks {
            let at = self.place([0.0, *value])[1];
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
            scene.text(name(answer.variables[self.plane.x], &across, x.width(), [x.at(0.5), y.high + 36.0]));
        }
        if labelled[1] {
            let widest =
                up.marks.iter().map(|(_, text)| scene::text_width(text, TICK_SIZE)).fold(0.0, f64::max);
            let text = self.plane.y.map_or("score", |axis| answer.variables[axis]);
            scene.text(Text {
                upright: true,
                ..name(text, &up, y.width(), [x.low - widest - 16.0, y.at(0.5)])
            });
        }
    }

    /// As many ticks as leave room between their labels.
    fn ticks_across(&self) -> Ticks {
        let ticks = |most: usize| Ticks::new(self.frame[0], most as f64, 0.0);
        let fits = |ticks: &Ticks| {
            let widest =
                ticks.marks.iter().map(|(_, text)| scene::text_width(text, TICK_SIZE)).fold(0.0, f64::max);
            ticks
                .marks
                .windows(2)
                .all(|pair| (pair[1].0 - pair[0].0) / self.frame[0].width() * self.size[0] > widest + 8.0)
        };
        (3..=(self.size[0] as usize / 48).max(5)).rev().map(ticks).find(fits).unwrap_or_else(|| ticks(2))
    }
}

/// The boundary, then the unnamed subsets, then the named ones from the largest, so that none is buried.
fn painting_order<T>(layers: impl Iterator<Item = T>) -> Vec<T> {
    let mut layers: Vec<T> = layers.collect();
    layers[1..].rotate_right(1);
    layers
}
