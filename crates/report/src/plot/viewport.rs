//! Where a panel lies, and how its frame maps to pixels.

use super::{
    scene::Point,
    view::{Frame, Span},
};

pub const TICK_SIZE: f64 = 11.0;

/// A frame, and the place where it is drawn.
#[derive(Clone, Copy)]
pub struct Viewport {
    pub frame: Frame,
    pub corner: Point,
    pub size: [f64; 2],
}

impl Viewport {
    pub fn at_share(&self, [x, y]: Point) -> Point {
        [self.corner[0] + x * self.size[0], self.corner[1] + (1.0 - y) * self.size[1]]
    }

    /// The pixel of a point, or the nearest one in the panel.
    pub fn place(&self, point: Point) -> Point {
        self.at_share([0, 1].map(|side| self.frame[side].fraction(point[side]).clamp(0.0, 1.0)))
    }

    pub fn place_frame(&self, [x, y]: Frame) -> Frame {
        let (from, to) = (self.place([x.low, y.high]), self.place([x.high, y.low]));
        [0, 1].map(|side| Span { low: from[side], high: to[side] })
    }

    pub fn shows(&self, shadow: Frame) -> bool {
        (0..2).all(|side| shadow[side].meets(self.frame[side]))
    }
}

pub fn shifted(rectangle: Frame, by: Point) -> Frame {
    [0, 1].map(|side| Span { low: rectangle[side].low + by[side], high: rectangle[side].high + by[side] })
}
