//! Round numbers along an axis.

use super::view::Span;

/// The marks of an axis.
pub struct Ticks {
    /// Each mark's value and label.
    pub marks: Vec<(f64, String)>,
    /// What has been taken from every label, if they would share many digits.
    offset: Option<f64>,
}

impl From<Vec<(f64, String)>> for Ticks {
    fn from(marks: Vec<(f64, String)>) -> Self {
        Self { marks, offset: None }
    }
}

impl Ticks {
    /// At most `most` marks or so, at multiples of 1, 2 or 5 times a power of ten.
    pub fn new(span: Span, most: f64, smallest_step: f64) -> Self {
        let rough = (span.width() / most).max(smallest_step);
        let mut exponent = rough.log10().floor() as i32;
        let mut digit =
            [1, 2, 5, 10].into_iter().find(|&digit| decimal(digit, exponent) >= rough).unwrap_or(10);
        if digit == 10 {
            (digit, exponent) = (1, exponent + 1);
        }
        let step = decimal(digit, exponent);
        let (first, last) = ((span.low / step).ceil() as i64, (span.high / step).floor() as i64);
        let base = if first.abs().max(last.abs()) * digit >= 100_000 {
            (first.midpoint(last) * digit + 50).div_euclid(100) * 100
        } else {
            0
        };
        let largest = decimal((first * digit - base).abs().max((last * digit - base).abs()), exponent);
        let label = |units: i64| match decimal(units, exponent) {
            0.0 => "0".to_owned(),
            value if exponent < -5 || largest >= 1e6 => format!("{value:e}").replace('-', "−"),
            value => format!("{value:.*}", (-exponent).max(0) as usize).replace('-', "−"),
        };
        Self {
            marks: (first..=last)
                .map(|mark| (decimal(mark * digit, exponent), label(mark * digit - base)))
                .collect(),
            offset: (base != 0).then(|| decimal(base, exponent)),
        }
    }

    /// What follows the axis's name to say how its labels are shifted.
    pub fn shift(&self) -> String {
        self.offset.map_or(String::new(), |offset| {
            let (sign, size) = (if offset < 0.0 { '+' } else { '−' }, offset.abs());
            if (1e-4..1e15).contains(&size) { format!(" {sign} {size}") } else { format!(" {sign} {size:e}") }
        })
    }
}

/// The float nearest to a decimal, which prints as that decimal.
fn decimal(units: i64, exponent: i32) -> f64 {
    format!("{units}e{exponent}").parse().unwrap_or(f64::NAN)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(low: f64, high: f64) -> String {
        let ticks = Ticks::new(Span { low, high }, 5.0, 0.0);
        ticks.marks.iter().map(|(_, label)| label.as_str()).collect::<Vec<_>>().join(" ") + &ticks.shift()
    }

    #[test]
    fn labels_are_short_and_round() {
        assert_eq!(labels(-3.3, 3.3), "−2 0 2");
        assert_eq!(labels(0.09, 0.52), "0.1 0.2 0.3 0.4 0.5");
        assert_eq!(labels(1e-9, 4.2e-9), "1e−9 2e−9 3e−9 4e−9");
        assert_eq!(labels(1.414_213_558, 1.414_213_592), "−4.4e−7 −4.3e−7 −4.2e−7 −4.1e−7 − 1.414214");
    }

    #[test]
    fn every_range_gets_distinct_marks_inside_it() {
        let ends = [0.0, 5e-324, 1e-300, 1e-20, 0.1, 1.0, 1.0f64.next_up(), 12_345.678, 1e22, f64::MAX];
        let ends: Vec<f64> = ends.iter().flat_map(|&end| [end, -end]).collect();
        for (low, high) in ends.iter().flat_map(|&a| ends.iter().map(move |&b| (a.min(b), a.max(b)))) {
            let span = Span::around(low, high);
            let marks = Ticks::new(span, 6.0, 0.0).marks;
            assert!((2..=7).contains(&marks.len()), "{span:?}: {marks:?}");
            assert!(marks.iter().all(|mark| (-0.01..1.01).contains(&span.fraction(mark.0))), "{span:?}");
            assert!(marks.windows(2).all(|pair| pair[0].1 != pair[1].1), "{marks:?}");
        }
    }
}
