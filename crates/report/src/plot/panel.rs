//! Draws one frame of a plane: constraints, boxes and marks.

use super::{
    answer::{Answer, BOUNDARY, COLOURS, Plane},
    axes::Axis,
    cover::{self, Grid},
    labels,
    legend::{Key, RULED_OUT, SCORE_PEN, best_point, near_point, ring, root},
    outline::{self, Kind},
    profile,
    scene::{Colour, Pen, Point, Scene},
    view::{self, Frame, Span},
    viewport::{Viewport, shifted},
};

/// Up to this many boxes of a panel are drawn one by one; the others are merged on a grid of pixels.
const MOST_RECTANGLES: usize = 3000;

/// A plane of the variables, and the place where a frame of it is drawn.
#[derive(Clone, Copy)]
pub struct Panel {
    pub plane: Plane,
    pub viewport: Viewport,
    /// The part that the next panel enlarges.
    pub closer: Option<Frame>,
}

impl Panel {
    /// Draws what is inside the frame, and tells `key` what needs explaining.
    pub fn draw(&self, answer: &Answer, scene: &mut Scene, key: &mut Key) {
        scene.rectangles(
            self.closer_mark().into_iter().collect(),
            None,
            Some(Pen::solid(Colour(0x999999), 0.8)),
        );
        let outlines = outline::outlines(answer, self.plane, self.viewport.frame);
        key.is_sample |= outlines.is_sample;
        for kind in Kind::ALL {
            let drawn = outlines.drawn.iter().filter(|outline| outline.kind == kind);
            let in_pixels =
                |line: &Vec<Point>| line.iter().map(|&point| self.viewport.at_share(point)).collect();
            let lines: Vec<_> = drawn.flat_map(|outline| &outline.lines).map(in_pixels).collect();
            key.outlines[kind as usize] |= !lines.is_empty();
            scene.lines(lines, kind.pen(outlines.is_crowded()));
        }
        let profile = profile::profile(answer, self.viewport.frame[0]);
        let shade = |span: &Span| {
            let x =
                Span { low: self.viewport.frame[0].at(span.low), high: self.viewport.frame[0].at(span.high) };
            self.viewport.place_frame([x, self.viewport.frame[1]])
        };
        scene.rectangles(profile.ruled_out.iter().map(shade).collect(), Some(RULED_OUT), None);

        self.draw_boxes(answer, scene);

        let on_panel =
            |&[share, score]: &Point| self.viewport.place([self.viewport.frame[0].at(share), score]);
        scene
            .lines(profile.lines.iter().map(|line| line.iter().map(on_panel).collect()).collect(), SCORE_PEN);
        key.score |= !profile.lines.is_empty();
        key.ruled_out |= !profile.ruled_out.is_empty();
        if outlines.drawn.len() <= 12 {
            labels::draw(self, answer, &outlines.drawn, scene);
        }
        for piece in cover::pieces(answer.shadows(self.plane).map(|(_, shadow)| shadow), self.viewport.frame)
        {
            let [x, y] = self.viewport.place_frame(piece);
            if x.width().max(y.width()) < 3.0 {
                scene.shapes.push(ring([x.at(0.5), y.at(0.5)]));
                key.rings = true;
            }
        }
        let is_inside = |point: &Point| view::holds(self.viewport.frame, *point);
        for point in answer.roots(self.plane).filter(is_inside) {
            scene.shapes.push(root(self.viewport.place(point)));
            key.roots = true;
        }
        if let Some(point) = answer.near_point(self.plane).filter(is_inside) {
            scene.shapes.push(near_point(self.viewport.place(point)));
            key.near_point = true;
        }
        if let Some(point) = answer.best_point(self.plane).filter(is_inside) {
            scene.shapes.push(best_point(self.viewport.place(point)));
            key.best_point = true;
        }
    }

    fn draw_boxes(&self, answer: &Answer, scene: &mut Scene) {
        let shadows = answer.shadows(self.plane).filter(|&(_, shadow)| self.viewport.shows(shadow));
        let are_few = shadows.clone().nth(MOST_RECTANGLES).is_none();
        // In a projection boxes hide each other, so their edges would say nothing.
        let has_edges = answer.variables.len() == 2;
        let cells = self.viewport.size[0].max(self.viewport.size[1]) as usize;
        let mut layers: [(Vec<Frame>, Vec<Frame>, Option<Grid>); COLOURS.len()] = Default::default();
        let mut edged = 0;
        for (class, shadow) in shadows {
            let mut pixels = self.viewport.place_frame(shadow);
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
                grid.get_or_insert_with(|| Grid::new(cells))
                    .mark(shifted(pixels, self.viewport.corner.map(|at| -at)));
            }
        }
        for (class, (large, mut small, grid)) in painting_order(layers.into_iter().enumerate()) {
            small.extend(
                grid.iter().flat_map(Grid::rectangles).map(|cells| shifted(cells, self.viewport.corner)),
            );
            let colour = COLOURS[class];
            scene.rectangles(small, Some(colour), None);
            scene.rectangles(large, Some(colour), Some(Pen::solid(colour.lighter(), 0.4)));
        }
    }

    /// What is written along the bottom and the left.
    pub fn axes(&self, answer: &Answer) -> [Axis; 2] {
        let is_whole = answer.solution.upper().is_some_and(|upper| upper.to_f64().fract() == 0.0);
        let up = self.plane.y.map(|axis| Axis::named(answer.variables[axis]));
        [Axis::named(answer.variables[self.plane.x]), up.unwrap_or(Axis { is_whole, ..Axis::named("score") })]
    }

    /// The mark round the part that the next panel enlarges, in pixels.
    pub fn closer_mark(&self) -> Option<Frame> {
        Some(self.viewport.place_frame(self.closer?).map(|span| span.widened(20.0)))
    }
}

/// The boundary, then the unnamed subsets, then the named ones from the largest, so that none is buried.
fn painting_order<T>(layers: impl Iterator<Item = T>) -> Vec<T> {
    let mut layers: Vec<T> = layers.collect();
    layers[1..].rotate_right(1);
    layers
}
