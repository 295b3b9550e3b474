//! Time against size as SVG: two panels that share a logarithmic axis of time.

use std::fmt::{self, Display, Formatter};

const WIDTH: f64 = 860.0;
const HEIGHT: f64 = 380.0;
const PANEL_LEFTS: [f64; 2] = [70.0, 490.0];
const PANEL_WIDTH: f64 = 340.0;
/// Keeps the first and last marks off the sides of a panel.
const INSET: f64 = 18.0;
const TOP: f64 = 66.0;
const BOTTOM: f64 = 320.0;
/// Colour-blind readers can tell these apart.
const COLOURS: [&str; 3] = ["#0072b2", "#d55e00", "#009e73"];

pub struct Series {
    pub name: &'static str,
    /// Sizes, ascending, with their seconds.
    pub times: Vec<(usize, f64)>,
    /// The next size, if it passed the cap.
    pub capped: Option<usize>,
}

pub struct Panel {
    pub title: String,
    pub logarithmic: bool,
    pub series: Vec<Series>,
}

pub struct Chart {
    pub panels: [Panel; 2],
    pub cap: f64,
}

impl Panel {
    fn sizes(&self) -> Vec<usize> {
        let of = |series: &Series| series.times.iter().map(|time| time.0).chain(series.capped).collect();
        let mut sizes = self.series.iter().map(of).collect::<Vec<Vec<usize>>>().concat();
        sizes.sort_unstable();
        sizes.dedup();
        sizes
    }

    /// How far from the panel's left side a size lies.
    fn x(&self, size: usize) -> f64 {
        let scaled = |size: &usize| if self.logarithmic { (*size as f64).ln() } else { *size as f64 };
        let share = match &self.sizes()[..] {
            [first, .., last] => (scaled(&size) - scaled(first)) / (scaled(last) - scaled(first)),
            _ => 0.5,
        };
        INSET + share * (PANEL_WIDTH - 2.0 * INSET)
    }
}

impl Chart {
    /// The power of ten at the foot of the axis of time.
    fn lowest_power(&self) -> i32 {
        let times = self.panels.iter().flat_map(|panel| &panel.series).flat_map(|series| &series.times);
        times.fold(self.cap / 10.0, |least, time| least.min(time.1)).max(1e-12).log10().floor() as i32
    }

    fn y(&self, seconds: f64) -> f64 {
        let (low, high) = (f64::from(self.lowest_power()), self.cap.log10());
        BOTTOM - (seconds.log10() - low) / (high - low) * (BOTTOM - TOP)
    }

    fn axes(&self, f: &mut Formatter<'_>, panel: &Panel) -> fmt::Result {
        for power in self.lowest_power()..=self.cap.log10().floor() as i32 {
            let y = self.y(10f64.powi(power));
            writeln!(f, r##"<path d="M0 {y:.1}h{PANEL_WIDTH}" stroke="#e2e2e2"/>"##)?;
            text(f, [-8.0, y + 4.0], "end", time_label(power))?;
        }
        writeln!(f, r##"<path d="M0 {BOTTOM}h{PANEL_WIDTH}" stroke="#555"/>"##)?;
        for size in panel.sizes() {
            let x = panel.x(size);
            writeln!(f, r##"<path d="M{x:.1} {BOTTOM}v5" stroke="#555"/>"##)?;
            text(f, [x, BOTTOM + 20.0], "middle", with_commas(size))?;
        }
        if panel.series.iter().any(|series| series.capped.is_some()) {
            writeln!(f, r##"<path d="M0 {TOP}h{PANEL_WIDTH}" stroke="#555" stroke-dasharray="2 3"/>"##)?;
            text(f, [0.0, TOP - 6.0], "start", format!("○ stopped at {} s", self.cap))?;
        }
        text(f, [PANEL_WIDTH / 2.0, BOTTOM + 44.0], "middle", &panel.title)
    }

    fn curve(&self, f: &mut Formatter<'_>, panel: &Panel, series: &Series, colour: &str) -> fmt::Result {
        let times = series.times.iter().map(|&(size, seconds)| ([panel.x(size), self.y(seconds)], false));
        let mut previous: Option<[f64; 2]> = None;
        let marks: Vec<_> = times.chain(series.capped.map(|size| ([panel.x(size), TOP], true))).collect();
        writeln!(f, r#"<g stroke="{colour}" stroke-width="2">"#)?;
        for &([x, y], capped) in &marks {
            if let Some([from_x, from_y]) = previous.replace([x, y]) {
                let dashes = if capped { r#" stroke-dasharray="4 4""# } else { "" };
                writeln!(f, r#"<path d="M{from_x:.1} {from_y:.1}L{x:.1} {y:.1}"{dashes}/>"#)?;
            }
            let fill = if capped { "white" } else { colour };
            writeln!(f, r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{fill}"/>"#)?;
        }
        writeln!(f, "</g>")
    }
}

impl Display for Chart {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        const TITLE: &str = "Time to prove the optimum";
        write!(f, r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" "#)?;
        writeln!(f, r##"width="{WIDTH}" font-family="sans-serif" font-size="13" fill="#222">"##)?;
        writeln!(f, r#"<title>{TITLE}</title><rect width="100%" height="100%" fill="white"/>"#)?;
        writeln!(f, r#"<text x="16" y="28" font-size="16" font-weight="bold">{TITLE}</text>"#)?;
        let mut colours = COLOURS.into_iter().cycle();
        for (panel, left) in self.panels.iter().zip(PANEL_LEFTS) {
            writeln!(f, r#"<g transform="translate({left})">"#)?;
            self.axes(f, panel)?;
            for ((line, series), colour) in (0..).zip(&panel.series).zip(&mut colours) {
                self.curve(f, panel, series, colour)?;
                // Times rise with size, so the lower right corner is free.
                let (x, y) = (PANEL_WIDTH - 24.0, BOTTOM - 14.0 - 18.0 * f64::from(line));
                writeln!(f, r#"<path d="M{x} {y}h20" stroke="{colour}" stroke-width="3"/>"#)?;
                text(f, [x - 6.0, y + 4.0], "end", series.name)?;
            }
            writeln!(f, "</g>")?;
        }
        writeln!(f, "</svg>")
    }
}

fn text(f: &mut Formatter<'_>, [x, y]: [f64; 2], anchor: &str, words: impl Display) -> fmt::Result {
    writeln!(f, r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{words}</text>"#)
}

/// Ten to the `power` seconds.
fn time_label(power: i32) -> String {
    let (unit, shift) = match power {
        0.. => ("s", 0),
        -3.. => ("ms", 3),
        _ => ("µs", 6),
    };
    format!("{} {unit}", 10f64.powi(power + shift))
}

fn with_commas(size: usize) -> String {
    if size < 1000 { size.to_string() } else { format!("{},{:03}", with_commas(size / 1000), size % 1000) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_lie_where_their_sizes_and_times_say() {
        let panel = |logarithmic| {
            let series = Series { name: "Discs", times: vec![(10, 0.1), (100, 1.0)], capped: Some(1000) };
            Panel { title: String::new(), logarithmic, series: vec![series] }
        };
        let svg = Chart { panels: [panel(true), panel(false)], cap: 10.0 }.to_string();
        // The centre of the first panel, an eleventh of the way across the second, and a top corner.
        for part in [r#"cx="170.0" cy="193.0""#, r#"cx="45.6" cy="193.0""#, r#"cx="322.0" cy="66.0""#] {
            assert!(svg.contains(part), "{part} in {svg}");
        }
        assert!([">100 ms<", ">10 s<", ">1,000<", "stopped at 10 s"].iter().all(|label| svg.contains(label)));
    }
}
