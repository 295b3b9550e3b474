//! Dates, times and durations as people write them, in exact seconds.

mod calendar;
mod clock;

use std::fmt;

pub const SECONDS_IN_DAY: i64 = 86_400;
/// The digits that a second's fraction may have.
const PLACES: usize = 18;
const SECOND: i128 = 10_i128.pow(PLACES as u32);
const DAY: i128 = SECONDS_IN_DAY as i128 * SECOND;

/// How `01/02/2024` is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    DayFirst,
    MonthFirst,
}

/// Times of different kinds are not on one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Date,
    ZonedDate,
    Duration,
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Date => "a date without a time zone",
            Self::ZonedDate => "a date with a time zone",
            Self::Duration => "a time without a date",
        })
    }
}

/// `Display` gives the seconds as a decimal: since 1970-01-01, for a date.
pub struct Time {
    /// In units of the last place.
    ticks: i128,
    pub kind: Kind,
    /// The order in which it was read, if its form has two.
    pub order: Option<Order>,
}

impl fmt::Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, size) = (if self.ticks < 0 { "-" } else { "" }, self.ticks.abs());
        write!(out, "{sign}{}", size / SECOND)?;
        match size % SECOND {
            0 => Ok(()),
            fraction => write!(out, ".{}", format!("{fraction:0PLACES$}").trim_end_matches('0')),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Unknown,
    Swappable,
    ShortYear,
    NoSuchDay,
    OtherOrder,
    HoursOrMinutes,
}

impl Fault {
    /// What follows the text in a message.
    pub fn cause(self) -> &'static str {
        match self {
            Self::Unknown => "is not a date, a time or a duration",
            Self::Swappable => "is ambiguous: the day or the month may come first",
            Self::ShortYear => "is ambiguous: its year has no century",
            Self::NoSuchDay => "is not in the calendar",
            Self::OtherOrder => "has its day and month in the other order",
            Self::HoursOrMinutes => "is ambiguous: it may be hours and minutes, or minutes and seconds",
        }
    }

    pub fn help(self) -> &'static str {
        match self {
            Self::Unknown => {
                "write `2024-01-31`, `2024-01-31 08:30:00`, with a zone as `+01:00`, or `36:00:00`; a plain number needs no `days`"
            }
            Self::Swappable => {
                "state the order, as in `days(r.date, \"dmy\")` or \"mdy\", or write the date as `2024-01-31`"
            }
            Self::ShortYear => "write the year with four digits, as in `2024-01-31`",
            Self::NoSuchDay => "check the day and the month",
            Self::OtherOrder => "the model or an earlier cell sets the order; write all the dates one way",
            Self::HoursOrMinutes => "write hours, minutes and seconds, as in `0:25:30`",
        }
    }
}

/// Without an `order`, a date that could be read in both is refused.
pub fn parse(text: &str, order: Option<Order>) -> Result<Time, Fault> {
    let text = text.trim();
    if let Some(ticks) = clock::duration(text) {
        return Ok(Time { ticks: ticks?, kind: Kind::Duration, order: None });
    }
    let mut rest = Scanner(text);
    let fields = calendar::fields(&mut rest).ok_or(Fault::Unknown)?;
    let (ticks, kind) = clock::time_after_date(rest).ok_or(Fault::Unknown)?;
    let (days, order) = calendar::days(&fields, order)?;
    Ok(Time { ticks: i128::from(days) * DAY + ticks, kind, order })
}

/// Whether the text is meant as a date or a time, even if it is ambiguous.
pub fn is_time(text: &str) -> bool {
    !matches!(parse(text, None), Err(Fault::Unknown))
}

/// The text that is still to be read.
#[derive(Clone, Copy)]
struct Scanner<'a>(&'a str);

impl<'a> Scanner<'a> {
    fn run(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let (run, rest) = self.0.split_at(self.0.find(|c| !belongs(c)).unwrap_or(self.0.len()));
        self.0 = rest;
        run
    }

    fn digits(&mut self) -> &'a str {
        self.run(|c| c.is_ascii_digit())
    }

    fn skip_spaces(&mut self) {
        self.run(char::is_whitespace);
    }

    /// Takes the first of the words that is there, in any case.
    fn take(&mut self, words: &[&str]) -> bool {
        let is_there =
            |word: &&&str| self.0.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
        words.iter().find(is_there).map(|word| self.0 = &self.0[word.len()..]).is_some()
    }

    fn take_minus(&mut self) -> bool {
        self.take(&["-", "−"])
    }
}
