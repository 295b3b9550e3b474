//! Times of day, time zones and durations, in ticks.

use super::{DAY, Fault, Kind, PLACES, SECOND, Scanner};

const MINUTE: i128 = 60 * SECOND;
const HOUR: i128 = 60 * MINUTE;

/// Takes a whole number. It has nine digits at most, so that no sum overflows.
fn count(text: &mut Scanner<'_>) -> Option<i128> {
    Some(text.digits()).filter(|digits| digits.len() <= 9)?.parse().ok()
}

/// Takes a decimal mark and its digits, if they are there, as that part of a second.
fn fraction(text: &mut Scanner<'_>) -> Option<i128> {
    if !text.take(&[".", ","]) {
        return Some(0);
    }
    let digits = text.digits();
    Some(
        digits.parse::<i128>().ok().filter(|_| digits.len() <= PLACES)?
            * 10_i128.pow((PLACES - digits.len()) as u32),
    )
}

/// Takes two digits under 60.
fn sixtieths(text: &mut Scanner<'_>) -> Option<i128> {
    let (digits, rest) = text.0.split_at_checked(2)?;
    text.0 = rest;
    count(&mut Scanner(digits))
        .filter(|&value| value < 60 && digits.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Takes `8:30`, `36:00:00.25` or `8:30 PM`.
fn clock(text: &mut Scanner<'_>) -> Option<i128> {
    let hours = count(text).filter(|_| text.take(&[":"]))?;
    let mut within_hour = sixtieths(text)? * MINUTE;
    if text.take(&[":"]) {
        within_hour += sixtieths(text)? * SECOND + fraction(text)?;
    }
    text.skip_spaces();
    let half_day = [["am", "a.m."], ["pm", "p.m."]].iter().position(|words| text.take(words));
    match half_day {
        Some(half) => {
            (1..=12).contains(&hours).then(|| (hours % 12 + 12 * half as i128) * HOUR + within_hour)
        }
        None => Some(hours * HOUR + within_hour),
    }
}

/// Takes `083000`, as it follows the `T` of a date without separators.
fn compact_clock(text: &mut Scanner<'_>) -> Option<i128> {
    Some(sixtieths(text)? * HOUR + sixtieths(text)? * MINUTE + sixtieths(text)? * SECOND + fraction(text)?)
}

/// What follows a date: nothing, or a time of day and perhaps its zone. Gives the time since midnight UTC.
pub fn time_after_date(mut text: Scanner<'_>) -> Option<(i128, Kind)> {
    if text.0.is_empty() {
        return Some((0, Kind::Date));
    }
    let has_mark = text.take(&["T"]);
    text.run(|c| c == ',' || c.is_whitespace());
    let is_compact = has_mark && { text }.digits().len() == 6;
    let time =
        if is_compact { compact_clock(&mut text) } else { clock(&mut text) }.filter(|&time| time <= DAY)?;
    text.skip_spaces();
    if text.0.is_empty() {
        return Some((time, Kind::Date));
    }
    let (is_utc, is_behind) = (text.take(&["Z", "UTC", "GMT"]), text.take_minus());
    let offset = if is_behind || text.take(&["+"]) {
        let hours = sixtieths(&mut text).filter(|&hours| hours < 24)?;
        let has_minutes = text.take(&[":"]) || !text.0.is_empty();
        hours * HOUR + if has_minutes { sixtieths(&mut text)? * MINUTE } else { 0 }
    } else {
        is_utc.then_some(0)?
    };
    text.0.is_empty().then_some((if is_behind { time + offset } else { time - offset }, Kind::ZonedDate))
}

/// `08:30`, `-36:00:00`, `2 days 03:00:00` or `P2DT3H`. `None` if the text is none of these.
pub fn duration(whole: &str) -> Option<Result<i128, Fault>> {
    let mut text = Scanner(whole);
    let sign = if text.take_minus() { -1 } else { 1 };
    if text.take(&["P"]) {
        return iso_duration(text).map(|ticks| Ok(sign * ticks));
    }
    let mut rest = text;
    let first = count(&mut rest)?;
    rest.skip_spaces();
    let ticks = if rest.take(&["days", "day"]) {
        // As Python and pandas write it, the sign is that of the days alone.
        rest.run(|c| ", +".contains(c));
        text = rest;
        sign * first * DAY + if text.0.is_empty() { 0 } else { clock(&mut text)? }
    } else if whole.matches(':').count() == 1
        && rest.take(&[":"])
        && sixtieths(&mut rest).is_some()
        && (first > 24 || rest.0.starts_with(['.', ',']))
    {
        return Some(Err(Fault::HoursOrMinutes));
    } else {
        sign * clock(&mut text)?
    };
    text.0.is_empty().then_some(Ok(ticks))
}

/// What follows the `P`. Years and months have no fixed length, so they are not read.
fn iso_duration(mut text: Scanner<'_>) -> Option<i128> {
    let (mut total, mut is_in_time) = (None, false);
    for (unit, seconds) in [("W", 604_800), ("D", 86_400), ("H", 3_600), ("M", 60), ("S", 1)] {
        is_in_time |= unit == "H" && text.take(&["T"]);
        let mut rest = text;
        if let Some(amount) = count(&mut rest).and_then(|whole| Some(whole * SECOND + fraction(&mut rest)?))
            && (is_in_time || seconds >= 86_400)
            && rest.take(&[unit])
        {
            (total, text) = (Some(total.unwrap_or(0) + amount * seconds), rest);
        }
    }
    total.filter(|_| text.0.is_empty())
}
