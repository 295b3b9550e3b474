//! Writes each constraint's name beside its outline, where there is room.

use super::{
    answer::Answer,
    cover::Grid,
    outline::Outline,
    panel::Panel,
    scene::{self, Anchor, PAPER, Point, Scene, Text},
    view::{self, Frame, overlaps},
    viewport::{TICK_SIZE, shifted},
};

pub fn draw(panel: &Panel, answer: &Answer, outlines: &[Outline], scene: &mut Scene) {
    if outlines.is_empty() {
        return;
    }
    let on_grid = |pixels: Frame| shifted(pixels, panel.viewport.corner.map(|at| -at));
    let mut grid = Grid::new(panel.viewport.size[0] as usize);
    for (_, shadow) in answer.shadows(panel.plane).filter(|&(_, shadow)| panel.viewport.shows(shadow)) {
        grid.mark(on_grid(panel.viewport.place_frame(shadow)));
    }
    let boxes = grid.rectangles();
    let inside = panel.viewport.place_frame(panel.viewport.frame);
    let best_point = answer.best_point(panel.plane).map(view::at);
    let mut taken: Vec<Frame> = best_point
        .iter()
        .map(|&point| panel.viewport.place_frame(point).map(|span| span.widened(12.0)))
        .collect();
    taken.extend(panel.closer_mark());

    for outline in outlines {
        let name = scene::fitted(&outline.name, TICK_SIZE, 120.0);
        let width = scene::text_width(&name, TICK_SIZE);
        let beside = |[x, y]: Point| {
            [[x - width / 2.0, y - 5.0], [x + 7.0, y], [x - width - 7.0, y], [x - width / 2.0, y + 15.0]]
        };
        let area = |start| scene::text_area(start, width);
        let is_free = |area: &Frame| {
            view::encloses(inside, *area)
                && !overlaps(&taken, *area)
                && pieces(panel, outlines).all(|piece| view::crossing(piece, *area).is_none())
        };
        let free = highest_first(panel, outline).into_iter().flat_map(beside).map(area).filter(is_free);
        let clear = free.clone().find(|&area| !overlaps(&boxes, on_grid(area)));
        let Some(area) = clear.or_else(|| free.clone().next()) else { continue };
        if clear.is_none() {
            scene.rectangles(vec![area.map(|span| span.widened(span.width() + 2.0))], Some(PAPER), None);
        }
        let at = [area[0].low, area[1].high - 2.5];
        scene.text(Text {
            colour: outline.kind.pen(false).colour,
            ..Text::new(&name, at, TICK_SIZE, Anchor::Start)
        });
        taken.push(area);
    }
}

/// The straight pieces of some outlines, in pixels.
fn pieces(panel: &Panel, outlines: &[Outline]) -> impl Iterator<Item = [Point; 2]> {
    let pairs = outlines.iter().flat_map(|outline| &outline.lines).flat_map(|line| line.windows(2));
    pairs.map(|pair| [panel.viewport.at_share(pair[0]), panel.viewport.at_share(pair[1])])
}

/// Some hundreds of points along an outline.
fn highest_first(panel: &Panel, outline: &Outline) -> Vec<Point> {
    let along = |[from, to]: [Point; 2]| {
        [0.0, 0.2, 0.5, 0.8].map(|share| [0, 1].map(|side| from[side] + share * (to[side] - from[side])))
    };
    let mut points: Vec<Point> = pieces(panel, std::slice::from_ref(outline)).flat_map(along).collect();
    points.sort_by(|a, b| a[1].total_cmp(&b[1]));
    points.iter().copied().step_by(1 + points.len() / 400).collect()
}
