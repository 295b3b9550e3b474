//! Draws the charts side by side, for SVG and PNG.

use super::{
    Charts,
    chart::{Chart, INLIER, Mark, OUTLIER},
};
use crate::plot::{
    axes,
    figure::{self, LEFT, TOP},
    legend::{self, Symbol},
    scene::{self, Anchor, FAINT_INK, Point, Scene, Shape, Text},
    view::{self, Frame, Span},
    viewport::{TICK_SIZE, Viewport},
};

/// A row of charts is no wider than this.
const WIDEST: f64 = 1250.0;
const HEADING: f64 = 20.0;
/// Up to this many places have their names beside them.
const MOST_NAMES: usize = 20;

impl Charts<'_> {
    pub fn draw(&self, headline: String) -> Scene {
        let mut scene = figure::blank(headline);
        let heading = if self.charts.len() > 1 { HEADING } else { 0.0 };
        let mut corner = [LEFT, TOP + heading];
        for chart in &self.charts {
            if corner[0] + chart.size[0] > WIDEST {
                corner = [LEFT, scene.height + heading];
            }
            let viewport = Viewport { frame: chart.frame, corner, size: chart.size };
            if self.charts.len() > 1 {
                figure::write_title(&chart.title, &viewport, &mut scene);
            }
            draw(chart, &viewport, &mut scene);
            axes::draw(&viewport, &chart.axes, [true; 2], &mut scene);
            figure::make_room(&viewport, &mut scene);
            corner[0] += chart.size[0] + LEFT;
        }
        figure::finish(scene, &self.caption(), &self.legend(&self.charts))
    }
}

fn draw(chart: &Chart, viewport: &Viewport, scene: &mut Scene) {
    let (below, above): (Vec<&Mark>, Vec<&Mark>) = chart.marks.iter().partition(|mark| chart.is_below(mark));
    below.into_iter().for_each(|mark| draw_mark(mark, viewport, scene));
    let places = |is_kept| {
        chart.dots.iter().filter(move |dot| dot.is_kept == is_kept).map(|dot| viewport.place(dot.at))
    };
    let [arm, radius] = chart.radii();
    scene.shapes.push(legend::crosses(places(false), arm, OUTLIER));
    scene.shapes.push(Shape::Dots { centres: places(true).collect(), radius, colour: INLIER });
    above.into_iter().for_each(|mark| draw_mark(mark, viewport, scene));
    if chart.marks.iter().any(|mark| mark.name.is_some()) && chart.dots.len() <= MOST_NAMES {
        write_names(chart, viewport, scene);
    }
}

fn draw_mark(mark: &Mark, viewport: &Viewport, scene: &mut Scene) {
    let lines: Vec<Vec<Point>> =
        mark.lines.iter().map(|line| line.iter().map(|&point| viewport.place(point)).collect()).collect();
    match mark.symbol {
        Symbol::Swatch(fill) => scene.shapes.push(Shape::Area { rings: lines, fill, opacity: 1.0 }),
        Symbol::Wash(fill) => scene.shapes.push(Shape::Area { rings: lines, fill, opacity: legend::WASH }),
        Symbol::Line(pen) => scene.lines(lines, pen),
        symbol => scene.shapes.extend(lines.into_iter().flatten().map(|point| symbol.at(point))),
    }
}

/// Writes each dot's name beside it, where there is room.
fn write_names(chart: &Chart, viewport: &Viewport, scene: &mut Scene) {
    let inside = viewport.place_frame(viewport.frame);
    let around = |at: Point| at.map(|at| Span { low: at - 4.0, high: at + 4.0 });
    let mut taken: Vec<Frame> = chart.dots.iter().map(|dot| around(viewport.place(dot.at))).collect();
    for dot in &chart.dots {
        let name = scene::fitted(&dot.label(), TICK_SIZE, 120.0);
        let ([x, y], width) = (viewport.place(dot.at), scene::text_width(&name, TICK_SIZE));
        let starts = [
            [x - width / 2.0, y - 8.0],
            [x - width / 2.0, y + 16.0],
            [x + 7.0, y + 4.0],
            [x - width - 7.0, y + 4.0],
        ];
        let is_free = |area: &Frame| view::encloses(inside, *area) && !view::overlaps(&taken, *area);
        if let Some(start) = starts.into_iter().find(|&start| is_free(&scene::text_area(start, width))) {
            taken.push(scene::text_area(start, width));
            scene.text(Text { colour: FAINT_INK, ..Text::new(&name, start, TICK_SIZE, Anchor::Start) });
        }
    }
}
