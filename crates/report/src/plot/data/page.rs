//! The charts as data for the page's script.

use serde_json::{Value, json};

use super::{
    Charts,
    chart::{Chart, INLIER, Mark, OUTLIER},
};
use crate::plot::{
    page::{entries, shortened, style},
    scene::Point,
};

/// Lines are kept in whole parts of this many across a chart's extent.
const PARTS: f64 = 1e5;

impl Charts<'_> {
    pub fn to_json(&self) -> Vec<Value> {
        self.charts.iter().map(|chart| self.chart_to_json(chart)).collect()
    }

    fn chart_to_json(&self, chart: &Chart) -> Value {
        let pack = |line: &Vec<Point>| {
            let parts = |point: &Point| {
                [0, 1].map(|side| (chart.extent[side].fraction(point[side]) * PARTS).round() as i32)
            };
            line.iter().flat_map(parts).collect::<Vec<_>>()
        };
        let mark = |mark: &Mark| {
            let lines: Vec<_> = mark.lines.iter().map(pack).collect();
            json!({
                "style": style(mark.symbol),
                "isBelow": chart.is_below(mark),
                "meaning": mark.meaning,
                "name": mark.name.as_deref().map(shortened),
                "lines": lines,
            })
        };
        let legend = self.legend(std::slice::from_ref(chart));
        let title = if self.charts.len() > 1 { &chart.title } else { "The data" };
        // More digits than a table has would only be rounding.
        let rounded = |value: f64| format!("{value:.11e}").parse::<f64>().ok();
        json!({
            "title": title,
            "caption": self.caption(),
            "names": chart.axes.each_ref().map(|axis| shortened(&axis.name)),
            "areDates": chart.axes.each_ref().map(|axis| axis.is_date),
            "frame": chart.frame.map(|span| [span.low, span.high]),
            "extent": chart.extent.map(|span| [span.low, span.high]),
            "parts": PARTS,
            "hasEqualScales": chart.has_equal_scales,
            "legend": entries(&legend),
            "marks": chart.marks.iter().map(mark).collect::<Vec<_>>(),
            "colours": [OUTLIER.to_string(), INLIER.to_string()],
            "radii": chart.radii(),
            "outliers": chart.dots.iter().filter(|dot| !dot.is_kept).count(),
            "points": chart.dots.iter().flat_map(|dot| dot.at.map(rounded)).collect::<Vec<_>>(),
            "rows": chart.dots.iter().map(|dot| shortened(&dot.name())).collect::<Vec<_>>(),
        })
    }
}
