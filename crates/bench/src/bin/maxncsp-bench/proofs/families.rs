//! Small random models of each kind that the search treats in a way of its own.

use std::fmt;

use clap::ValueEnum;

use super::writer::Writer;

const BOUNDED: &str = "-3, 3";
const ANY_DOMAIN: [&str; 5] = [BOUNDED, "0, 3", "-0.1, 2.7", "0, inf", "-inf, inf"];

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Family {
    /// Any function, under `and`, `or` and `not`
    Expressions,
    /// Discs, rings and balls
    Discs,
    /// Groups of variables that share at most a budget
    Parts,
    /// Bands and other conditions on endless axes
    Unbounded,
    /// Linear rows of every kind, in up to seven variables
    Linear,
    /// Bounds on sums, products and squares that conflict only in combination
    Designs,
    /// Curves through data with outliers, near the origin or far from it
    Fits,
    /// Distances and coordinates that must be exact, and mostly agree
    Equalities,
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}

impl Family {
    /// Whether its models are bounded and have few variables, as a paving to an epsilon needs.
    pub fn suits_the_paper(self) -> bool {
        matches!(self, Self::Expressions | Self::Discs)
    }

    pub fn write(self, writer: &mut Writer) {
        match self {
            Self::Expressions => _ = expressions(writer),
            Self::Discs => _ = discs(writer, 3),
            Self::Parts => parts(writer),
            Self::Unbounded => unbounded(writer),
            Self::Linear => linear(writer),
            Self::Designs => designs(writer),
            Self::Fits => fits(writer),
            Self::Equalities => equalities(writer),
        }
    }
}

fn expressions(writer: &mut Writer) -> Vec<String> {
    let domains = Vec::from_iter((0..writer.count(1..=2)).map(|_| writer.pick(&ANY_DOMAIN[..3])));
    let names = writer.variables(&domains);
    for _ in 0..writer.count(1..=5) {
        let condition = writer.condition(&names, 2);
        writer.constraint(&condition);
    }
    names
}

fn discs(writer: &mut Writer, most_axes: usize) -> Vec<String> {
    let axes = writer.count(2..=most_axes);
    let names = writer.variables(&vec![BOUNDED; axes]);
    for _ in 0..writer.count(3..=12) {
        let offsets = Vec::from_iter(names.iter().map(|name| format!("{name} - {}", writer.number(3.0))));
        let (radius, length) = (0.3 + writer.number(2.0).abs(), format!("hypot({})", offsets.join(", ")));
        let condition = match writer.random.below(4) {
            0 => format!("({})^2 <= {radius:.2}^2", offsets.join(")^2 + (")),
            1 => format!("abs({length} - {radius:.2}) <= 0.2"),
            _ => format!("{length} {} {radius:.2}", writer.pick(&["<=", "<=", "<", ">"])),
        };
        writer.constraint(&condition);
    }
    names
}

fn parts(writer: &mut Writer) {
    let groups = (0..2).map(|_| if writer.chance(50) { discs(writer, 2) } else { expressions(writer) });
    let names = Vec::from_iter(groups).concat();
    if writer.chance(50) {
        let budget = format!("{} <= {}", names.join(" + "), writer.number(3.0));
        writer.constraint(&budget);
    }
}

fn unbounded(writer: &mut Writer) {
    let domains = [(); 2].map(|()| writer.pick(&["-inf, inf", "-inf, inf", "0, inf", "-inf, 1.5"]));
    let names = writer.variables(&domains);
    for _ in 0..writer.count(3..=8) {
        let (time, reading) = (writer.number(3.0), writer.number(3.0));
        writer.soft(&format!("abs(x1 * {time} + x2 - {reading}) <= 0.37"));
    }
    for _ in 0..writer.count(0..=2) {
        let condition = writer.condition(&names, 0);
        writer.constraint(&condition);
    }
}

fn linear(writer: &mut Writer) {
    let domains = Vec::from_iter((0..writer.count(2..=7)).map(|_| writer.pick(&ANY_DOMAIN)));
    let names = writer.variables(&domains);
    for _ in 0..writer.count(4..=14) {
        let (terms, relation) = (writer.count(1..=3), writer.pick(&["<=", "<=", ">=", ">=", ">", "=="]));
        let row = format!("{} {relation} {}", writer.linear(&names, terms), writer.number(2.0));
        writer.constraint(&row);
    }
}

fn designs(writer: &mut Writer) {
    let axes = writer.count(3..=4);
    let names = writer.variables(&vec![BOUNDED; axes]);
    for _ in 0..writer.count(5..=10) {
        let (a, b) = (writer.one_of(&names), writer.one_of(&names));
        let curve = [format!("0.2 * {a} * {b}"), format!("0.3 * {a}^2"), format!("exp({b} / 4)")];
        let curve = writer.one_of(&curve);
        let row = format!("{} - {curve} >= {}", writer.linear(&names, axes), writer.number(2.0).abs());
        writer.constraint(&row);
    }
}

fn fits(writer: &mut Writer) {
    let (shape, shift) = (writer.random.below(5), writer.pick(&[0.0, 0.0, 50.0, 500_000.0]));
    let wide = writer.pick(&["-10, 10", "-1000, 1000"]);
    writer.variables(&match shape {
        0 => vec![wide, "-1e7, 1e7"],
        1 => vec!["0, 3.2", "-1e6, 1e6"],
        _ => vec![wide; 3],
    });
    let is_squared = writer.chance(30);
    for _ in 0..writer.count(6..=16) {
        let x = (writer.random.uniform(0.0..=4.0) * 100.0).round() / 100.0;
        let (far, reach) = (x + shift, if writer.chance(25) { 1.5 } else { 0.09 });
        let noise = writer.random.uniform(-reach..=reach);
        let residual = match shape {
            0 => format!("x1 * {far:.2} + x2 - {:.3}", 0.5 * x + 1.0 + noise),
            1 => format!("cos(x1) * {far:.2} + sin(x1) * {:.3} - x2", 0.5 * x + noise),
            2 => format!(
                "(x1 * {x} + x2) / (x3 * {x} + 1) - {:.3}",
                (2.0 * x + 1.0) / (0.25 * x + 1.0) + noise
            ),
            3 => format!("hypot({x} - x1, {:.3} - x2) - x3", (4.0 * x - x * x).sqrt() + noise),
            _ => format!("x1 * exp(x2 * {x}) + x3 - {:.3}", 9.0 * (-0.8 * x).exp() + 1.0 + noise),
        };
        writer.soft(&if is_squared {
            format!("({residual})^2 <= 0.0107")
        } else {
            format!("abs({residual}) <= 0.1037")
        });
    }
}

fn equalities(writer: &mut Writer) {
    let axes = writer.count(1..=3);
    let names = writer.variables(&vec!["-4, 4"; axes]);
    let truth = Vec::from_iter(names.iter().map(|_| writer.number(2.0)));
    for _ in 0..writer.count(axes..=axes + 2) {
        let (a, b) = (writer.random.below(axes), writer.random.below(axes));
        let (p, q) = (writer.number(2.0), writer.number(2.0));
        let ((x, at_x), (y, at_y)) = ((&names[a], truth[a]), (&names[b], truth[b]));
        let (left, value) = match writer.random.below(5) {
            0 => (format!("{x} + {q} * {y}"), at_x + q * at_y),
            1 => (format!("{x} * {y} + {p} * {x}"), at_x * at_y + p * at_x),
            2 => (format!("{x} + sin({y})"), at_x + at_y.sin()),
            _ => (format!("({x} - {p})^2 + ({y} - {q})^2"), (at_x - p).powi(2) + (at_y - q).powi(2)),
        };
        let miss = if writer.chance(20) { writer.number(1.0) } else { 0.0 };
        writer.constraint(&format!("{left} == {:.4}", value + miss));
    }
}
