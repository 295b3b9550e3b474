//! Round dates and times along an axis of seconds since 1970-01-01.

use super::view::Span;

const MINUTE: i64 = 60;
const HOUR: i64 = 60 * MINUTE;
const DAY: i64 = 24 * HOUR;
/// The mean month of the Gregorian calendar.
const MONTH: i64 = 2_629_746;
const YEAR: i64 = 12 * MONTH;

/// Each unit, and the multiples of it that make round steps.
const STEPS: [(i64, &[i64]); 6] = [
    (1, &[1, 2, 5, 15, 30]),
    (MINUTE, &[1, 2, 5, 15, 30]),
    (HOUR, &[1, 2, 3, 6, 12]),
    (DAY, &[1, 2, 4, 7, 14]),
    (MONTH, &[1, 2, 3, 6]),
    (YEAR, &[1, 2, 5, 10, 20, 50, 100, 200, 500, 1000]),
];

/// At most `most` marks or so, with their labels. `None` if the span is too short or too far for a calendar.
pub fn marks(span: Span, most: f64) -> Option<Vec<(f64, String)>> {
    if span.width() < 2.0 || span.low.abs().max(span.high.abs()) > 1e12 {
        return None;
    }
    let mut steps =
        STEPS.iter().flat_map(|&(unit, counts)| counts.iter().map(move |count| (unit, unit * count)));
    let (unit, step) = steps.find(|&(_, step)| step as f64 * most >= span.width())?;
    // Years are counted from the year 0, so that decades are round.
    let origin = if unit == YEAR { -1970 * YEAR } else { 0 };
    let [first, last] = [span.low, span.high].map(|end| (end as i64 - origin).div_euclid(step));
    let mark = |count: i64| {
        let mut time = origin + count * step;
        if unit >= MONTH {
            let middle = (time + MONTH / 2).div_euclid(DAY);
            time = (middle + 1 - date(middle)[2]) * DAY;
        }
        (time as f64, label(time, unit))
    };
    Some((first..=last + 1).map(mark).filter(|(time, _)| (span.low..=span.high).contains(time)).collect())
}

fn label(time: i64, unit: i64) -> String {
    let ([year, month, day], clock) = (date(time.div_euclid(DAY)), time.rem_euclid(DAY));
    let (hour, minute, second) = (clock / HOUR, clock % HOUR / MINUTE, clock % MINUTE);
    match unit {
        YEAR => format!("{year}"),
        MONTH => format!("{year}-{month:02}"),
        DAY => format!("{year}-{month:02}-{day:02}"),
        1 => format!("{hour:02}:{minute:02}:{second:02}"),
        _ => format!("{month:02}-{day:02} {hour:02}:{minute:02}"),
    }
}

/// The year, month and day that lie so many days after 1970-01-01.
fn date(days: i64) -> [i64; 3] {
    // With years that start in March the leap day comes last, and each five months have 153 days.
    let start = |year: i64| 365 * year + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    let days = days + start(1969) + 306;
    let guess = (days * DAY).div_euclid(YEAR) + 1;
    let year = if start(guess) <= days { guess } else { guess - 1 };
    let day = days - start(year);
    let months = (5 * day + 2) / 153;
    [year + months / 10, (months + 2) % 12 + 1, day - (153 * months + 2) / 5 + 1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_day_follows_the_one_before() {
        let mut expected = [1600, 1, 1];
        for days in -135_140..160_000 {
            assert_eq!(date(days), expected);
            let [year, month, day] = expected;
            let february = 28 + i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
            let length = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month as usize - 1];
            expected =
                if day < length { [year, month, day + 1] } else { [year + month / 12, month % 12 + 1, 1] };
        }
    }

    #[test]
    fn labels_suit_the_span() {
        // 2012-01-01 is day 15,340.
        let labels = |days: f64| {
            let span = Span { low: 15_339.9 * 86_400.0, high: (15_340.0 + days) * 86_400.0 };
            marks(span, 4.0).unwrap().into_iter().map(|mark| mark.1).collect::<Vec<_>>().join(", ")
        };
        assert_eq!(labels(1400.0), "2012, 2013, 2014, 2015");
        assert_eq!(labels(92.0), "2012-01, 2012-02, 2012-03, 2012-04");
        assert_eq!(labels(2.5), "2012-01-01, 2012-01-02, 2012-01-03");
        assert_eq!(labels(0.3), "01-01 00:00, 01-01 03:00, 01-01 06:00");
    }
}
