//! Turns any number of rectangles into a few, on a grid.

use std::ops::Range;

use super::view::{Frame, Span};

/// A square grid on which marking a rectangle takes the same time whatever its size.
pub struct Grid {
    size: usize,
    /// The count of rectangles on a cell is the sum of the entries above it and to its left.
    differences: Vec<i32>,
}

impl Grid {
    pub fn new(size: usize) -> Self {
        Self { size, differences: vec![0; (size + 1) * (size + 1)] }
    }

    /// Marks the cells from the nearest line of the grid to the nearest, and at least one.
    pub fn mark(&mut self, rectangle: Frame) {
        let [x, y] = rectangle.map(|span| self.cells(span));
        let stride = self.size + 1;
        self.differences[y.start * stride + x.start] += 1;
        self.differences[y.start * stride + x.end] -= 1;
        self.differences[y.end * stride + x.start] -= 1;
        self.differences[y.end * stride + x.end] += 1;
    }

    fn cells(&self, span: Span) -> Range<usize> {
        let line = |value: f64| ((value + 0.5) as usize).min(self.size);
        let (start, end) = (line(span.low), line(span.high));
        let middle = (span.low.midpoint(span.high) as usize).min(self.size - 1);
        if start < end { start..end } else { middle..middle + 1 }
    }

    /// Whether each cell is marked, row after row.
    fn marked(&self) -> Vec<bool> {
        let mut counts = vec![0; self.size];
        let mut marked = Vec::with_capacity(self.size * self.size);
        for row in self.differences.chunks(self.size + 1).take(self.size) {
            let mut sum = 0;
            for (count, difference) in counts.iter_mut().zip(row) {
                sum += difference;
                *count += sum;
                marked.push(*count > 0);
            }
        }
        marked
    }

    /// The marked cells, as runs along the rows; equal runs of neighbouring rows are one rectangle.
    pub fn rectangles(&self) -> Vec<Frame> {
        let mut rectangles: Vec<Frame> = Vec::new();
        let mut last_from = vec![usize::MAX; self.size];
        for (y, row) in self.marked().chunks(self.size).enumerate() {
            let mut start = 0;
            for run in row.chunk_by(|a, b| a == b) {
                let x = Span { low: start as f64, high: (start + run.len()) as f64 };
                match rectangles.get_mut(last_from[start]) {
                    _ if !run[0] => {}
                    Some(above) if above[0] == x && above[1].high == y as f64 => above[1].high += 1.0,
                    _ => {
                        last_from[start] = rectangles.len();
                        rectangles.push([x, Span { low: y as f64, high: (y + 1) as f64 }]);
                    }
                }
                start += run.len();
            }
        }
        rectangles
    }
}

/// The hull of each group of rectangles that looks connected in `frame`.
pub fn pieces(rectangles: impl Iterator<Item = Frame> + Clone, frame: Frame) -> Vec<Frame> {
    const SIZE: usize = 64;
    let rectangles = rectangles.filter(|rectangle| (0..2).all(|side| rectangle[side].meets(frame[side])));
    let on_grid = |rectangle: Frame| {
        [0, 1].map(|side| {
            let place = |value| frame[side].fraction(value).clamp(0.0, 1.0) * SIZE as f64;
            Span { low: place(rectangle[side].low), high: place(rectangle[side].high) }
        })
    };
    let mut grid = Grid::new(SIZE);
    let mut hulls = vec![[Span::NOTHING; 2]; SIZE * SIZE];
    let join = |a: Frame, b: Frame| [a[0].hull(b[0]), a[1].hull(b[1])];
    for rectangle in rectangles {
        let placed = on_grid(rectangle);
        grid.mark(placed);
        let cell = grid.cells(placed[1]).start * SIZE + grid.cells(placed[0]).start;
        hulls[cell] = join(hulls[cell], rectangle);
    }

    let mut unvisited = grid.marked();
    let mut pieces = Vec::new();
    for first in 0..SIZE * SIZE {
        if !std::mem::take(&mut unvisited[first]) {
            continue;
        }
        let (mut hull, mut pending) = ([Span::NOTHING; 2], vec![first]);
        while let Some(cell) = pending.pop() {
            hull = join(hull, hulls[cell]);
            let near = |index: usize| index.saturating_sub(1)..(index + 2).min(SIZE);
            let neighbours = near(cell / SIZE).flat_map(|y| near(cell % SIZE).map(move |x| y * SIZE + x));
            pending.extend(neighbours.filter(|&neighbour| std::mem::take(&mut unvisited[neighbour])));
        }
        pieces.push(hull);
    }
    pieces
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn rectangles_cover_each_marked_cell_once_and_no_other() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for count in 0..60 {
            let mut span = || {
                let low = random.random_range(0..20);
                Span { low: f64::from(low), high: f64::from(random.random_range(low + 1..=20.min(low + 6))) }
            };
            let given: Vec<Frame> = (0..count).map(|_| [span(), span()]).collect();
            let mut grid = Grid::new(20);
            given.iter().for_each(|&rectangle| grid.mark(rectangle));
            let merged = grid.rectangles();
            for cell in 0..400 {
                let centre = [cell % 20, cell / 20].map(|index| f64::from(index) + 0.5);
                let holds =
                    |frame: &&Frame| (0..2).all(|s| (frame[s].low..frame[s].high).contains(&centre[s]));
                assert_eq!(merged.iter().filter(holds).count(), given.iter().filter(holds).count().min(1));
            }
        }
    }

    #[test]
    fn touching_rectangles_are_one_piece_and_a_far_point_is_another() {
        let square = |low, high| [Span { low, high }; 2];
        let given = [square(0.0, 1.0), square(9.0, 9.0), square(1.0, 2.0), square(20.0, 30.0)];
        assert_eq!(pieces(given.into_iter(), square(0.0, 10.0)), [square(0.0, 2.0), square(9.0, 9.0)]);
    }
}
