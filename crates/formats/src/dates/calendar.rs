//! The day that a date names, in the Gregorian calendar.

use super::{Fault, Order, Scanner};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A part of a date, told by how it is written.
#[derive(Clone, Copy)]
pub enum Field {
    Year(i64),
    /// One or two digits.
    Short(i64),
    Month(i64),
}

use Field::{Month, Short, Year};

/// Takes one of the names, or three or more of its first letters, and gives its number.
fn name(text: &mut Scanner<'_>, names: &[&str]) -> Option<i64> {
    let mut rest = *text;
    let word = Some(rest.run(|c| c.is_ascii_alphabetic())).filter(|word| word.len() >= 3)?;
    let (number, _) = (1..).zip(names).find(|(_, name)| Scanner(name).take(&[word]))?;
    *text = rest;
    Some(number)
}

fn is_separator(c: char) -> bool {
    c.is_whitespace() || "-/.,‐‑–−年月".contains(c)
}

/// Takes the three fields of a date. A month alone stands for its first day.
pub fn fields(text: &mut Scanner<'_>) -> Option<[Field; 3]> {
    let whole = text.0;
    if name(text, &WEEKDAYS).is_some() {
        text.run(is_separator);
    }
    let mut rest = *text;
    if let Some(number) =
        Some(rest.digits()).filter(|digits| digits.len() == 8).and_then(|digits| digits.parse::<i64>().ok())
    {
        *text = rest;
        return Some([Year(number / 10_000), Short(number / 100 % 100), Short(number % 100)]);
    }
    let (first, second) = (field(text)?, next_field(text)?);
    match (first, second) {
        _ if !text.0.is_empty() => {}
        // `2024.5` is a number, and no month.
        (Year(_), Short(_)) if whole.len() == 7 && whole.contains('-') => {
            return Some([first, second, Short(1)]);
        }
        (Year(_), Month(_)) => return Some([first, second, Short(1)]),
        (Month(_), Year(_)) => return Some([second, first, Short(1)]),
        _ => {}
    }
    let third = next_field(text)?;
    text.take(&["日"]);
    Some([first, second, third])
}

fn next_field(text: &mut Scanner<'_>) -> Option<Field> {
    text.run(is_separator);
    field(text)
}

fn field(text: &mut Scanner<'_>) -> Option<Field> {
    if let Some(month) = name(text, &MONTHS) {
        return Some(Month(month));
    }
    let digits = text.digits();
    text.take(&["st", "nd", "rd", "th"]);
    match digits.len() {
        1 | 2 => digits.parse().ok().map(Short),
        4 => digits.parse().ok().map(Year),
        _ => None,
    }
}

/// The days since 1970-01-01, and the order that was used if the form has two.
pub fn days(fields: &[Field; 3], stated: Option<Order>) -> Result<(i64, Option<Order>), Fault> {
    let (year, month, day, order) = match *fields {
        [Year(year), Short(month) | Month(month), Short(day)]
        | [Short(day), Month(month), Year(year)]
        | [Month(month), Short(day), Year(year)] => (year, month, day, None),
        [Short(a), Short(b), Year(year)] if a == b => (year, a, a, None),
        [Short(a), Short(b), Year(year)] => {
            let evident = match (a > 12, b > 12) {
                (true, true) => return Err(Fault::NoSuchDay),
                (true, false) => Some(Order::DayFirst),
                (false, true) => Some(Order::MonthFirst),
                (false, false) => None,
            };
            match stated.or(evident).ok_or(Fault::Swappable)? {
                order if evident.is_some_and(|evident| evident != order) => return Err(Fault::OtherOrder),
                Order::DayFirst => (year, b, a, Some(Order::DayFirst)),
                Order::MonthFirst => (year, a, b, Some(Order::MonthFirst)),
            }
        }
        [Short(_) | Month(_), Short(_) | Month(_), Short(_)] => return Err(Fault::ShortYear),
        _ => return Err(Fault::Unknown),
    };
    let first = days_before(year, month);
    match year >= 1 && (1..=12).contains(&month) && (1..=days_before(year, month + 1) - first).contains(&day)
    {
        true => Ok((first + day - 1 - days_before(1970, 1), order)),
        false => Err(Fault::NoSuchDay),
    }
}

/// The days from the start of March in the year 0 to the start of a month, which may be the 13th.
fn days_before(year: i64, month: i64) -> i64 {
    // With years that start in March the leap day comes last, and each five months have 153 days.
    let (year, months) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    365 * year + year / 4 - year / 100 + year / 400 + (153 * months + 2) / 5
}
