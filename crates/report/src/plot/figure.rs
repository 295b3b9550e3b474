//! Lays out the headline, the panels and the legend.

use super::{
    answer::{Answer, Plane},
    axes,
    legend::{self, Entry, Key},
    panel::Panel,
    scene::{self, Anchor, FAINT_INK, Scene, Text},
    viewport::Viewport,
    zoom,
};

/// The room left of a panel for its labels.
pub const LEFT: f64 = 90.0;
const RIGHT: f64 = 28.0;
const BELOW: f64 = 52.0;
pub const TOP: f64 = 68.0;

pub fn draw(answer: &Answer) -> Scene {
    let mut scene = blank(answer.headline());
    let mut key = Key::default();
    let mut caption = answer.caption();
    match answer.axes[..] {
        [] => {}
        [x] => draw_steps(answer, Plane { x, y: None }, &mut scene, &mut key),
        [x, y] => draw_steps(answer, Plane { x, y: Some(y) }, &mut scene, &mut key),
        _ => draw_pairs(answer, &mut scene, &mut key),
    }
    match (answer.axes.len(), answer.variables.len()) {
        (_, ..=2) => {}
        (shown, all) if shown == all => caption += " Projected on each pair of variables.",
        (shown, all) => caption += &format!(" Projected on {shown} of {all} variables."),
    }
    finish(scene, &caption, &key.entries(answer))
}

pub fn blank(headline: String) -> Scene {
    Scene { width: 640.0, height: TOP, title: headline, shapes: Vec::new() }
}

/// Writes the headline and the caption above the panels, and the legend below them.
pub fn finish(mut scene: Scene, caption: &str, legend: &[Entry]) -> Scene {
    let margin = 24.0;
    scene.width = scene.width.max(scene::text_width(caption, 12.0).min(900.0).ceil() + 2.0 * margin);
    let room = scene.width - 2.0 * margin;
    scene.text(Text::new(&scene::fitted(&scene.title, 17.0, room), [margin, 30.0], 17.0, Anchor::Start));
    let caption = scene::fitted(caption, 12.0, room);
    scene.text(Text { colour: FAINT_INK, ..Text::new(&caption, [margin, 50.0], 12.0, Anchor::Start) });
    let corner = [margin, scene.height];
    scene.height += legend::draw(legend, &mut scene, corner, room) + 18.0;
    scene
}

/// One plane, ever closer: side by side, or one above the other for the score along an axis.
fn draw_steps(answer: &Answer, plane: Plane, scene: &mut Scene, key: &mut Key) {
    let steps = zoom::steps(answer, plane);
    let size = match (plane.y, steps.len()) {
        (None, 1) => [700.0, 300.0],
        (None, _) => [700.0, 190.0],
        (_, 1) => [534.0; 2],
        (_, 2) => [400.0; 2],
        _ => [320.0; 2],
    };
    let heading = if steps.len() > 1 { 20.0 } else { 0.0 };
    for (index, &(title, frame)) in steps.iter().enumerate() {
        let (column, row) = if plane.y.is_some() { (index as f64, 0.0) } else { (0.0, index as f64) };
        let corner = [LEFT + column * (size[0] + LEFT), TOP + heading + row * (size[1] + BELOW + heading)];
        let viewport = Viewport { frame, corner, size };
        let panel = Panel { plane, viewport, closer: steps.get(index + 1).map(|step| step.1) };
        if steps.len() > 1 {
            write_title(title, &viewport, scene);
        }
        place(&panel, [true; 2], answer, scene, key);
    }
}

/// Each pair of variables: three in a row, or more as a triangle that shares its axes.
fn draw_pairs(answer: &Answer, scene: &mut Scene, key: &mut Key) {
    let axes = &answer.axes;
    let (last, spans) = (axes.len() - 1, zoom::shared_spans(answer));
    let size = if last == 2 { 280.0 } else { (780.0 / last as f64).max(150.0).floor() };
    for (row, column) in (1..=last).flat_map(|row| (0..row).map(move |column| (row, column))) {
        let (x, y) = (axes[column], axes[row]);
        let (corner, labelled) = match last {
            2 => ([LEFT + (row + column - 1) as f64 * (size + LEFT), TOP], [true; 2]),
            _ => {
                let corner = [LEFT + column as f64 * (size + 22.0), TOP + (row - 1) as f64 * (size + 22.0)];
                (corner, [row == last, column == 0])
            }
        };
        let plane = Plane { x, y: Some(y) };
        let viewport = Viewport { frame: [spans[x], spans[y]], corner, size: [size; 2] };
        let panel = Panel { plane, viewport, closer: None };
        place(&panel, labelled, answer, scene, key);
    }
}

fn place(panel: &Panel, labelled: [bool; 2], answer: &Answer, scene: &mut Scene, key: &mut Key) {
    panel.draw(answer, scene, key);
    axes::draw(&panel.viewport, &panel.axes(answer), labelled, scene);
    make_room(&panel.viewport, scene);
}

pub fn write_title(title: &str, &Viewport { corner, size, .. }: &Viewport, scene: &mut Scene) {
    let title = scene::fitted(title, 12.0, size[0]);
    scene.text(Text::new(&title, [corner[0], corner[1] - 8.0], 12.0, Anchor::Start));
}

/// Grows the scene until it holds a panel and its labels.
pub fn make_room(&Viewport { corner, size, .. }: &Viewport, scene: &mut Scene) {
    scene.width = scene.width.max(corner[0] + size[0] + RIGHT);
    scene.height = scene.height.max(corner[1] + size[1] + BELOW);
}
