//! Numbers as people write them in cells.

use crate::text::number_length;

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

/// The decimal marks under which a cell is a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// The same number under both: `12`, `1 250`.
    Either,
    /// `1.5`, `1,250,000`, `1.250,5`.
    Only(DecimalMark),
    /// Two numbers, because this mark stands before three digits: `1,250`.
    Ambiguous(DecimalMark),
    Text,
}

pub fn is_missing(cell: &str) -> bool {
    let marks = ["", "na", "n/a", "#n/a", "nan", "null"];
    cell.len() <= 4 && marks.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// The reading of a cell that is just `-12.5` or `1.25e-3`. Most are, and need no rewriting.
pub fn plain(cell: &str) -> Option<Reading> {
    let unsigned = cell.strip_prefix('-').unwrap_or(cell);
    if unsigned.is_empty() || number_length(unsigned, b"eE") != unsigned.len() {
        return None;
    }
    Some(match unsigned.as_bytes() {
        [b'1'..=b'9', .., b'.', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] if unsigned.len() <= 7 => {
            Reading::Ambiguous(DecimalMark::Point)
        }
        bytes if bytes.contains(&b'.') => Reading::Only(DecimalMark::Point),
        _ => Reading::Either,
    })
}

pub fn classify(cell: &str, scratch: &mut String) -> Reading {
    if let Some(reading) = plain(cell) {
        return reading;
    }
    match (rewrite(cell, DecimalMark::Point, scratch), rewrite(cell, DecimalMark::Comma, scratch)) {
        (true, true) if cell.contains('.') => Reading::Ambiguous(DecimalMark::Point),
        (true, true) if cell.contains(',') => Reading::Ambiguous(DecimalMark::Comma),
        (true, true) => Reading::Either,
        (true, false) => Reading::Only(DecimalMark::Point),
        (false, true) => Reading::Only(DecimalMark::Comma),
        (false, false) => Reading::Text,
    }
}

pub fn is_number(cell: &str) -> bool {
    !cell.starts_with(char::is_alphabetic) && classify(cell, &mut String::new()) != Reading::Text
}

/// Writes the cell to `out` in the form `-1234.5e6`, if it is a number under this mark.
pub fn rewrite(cell: &str, mark: DecimalMark, out: &mut String) -> bool {
    let (decimal, grouping) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    out.clear();
    let mut rest = take_sign(cell, out);
    let first = take_digits(&mut rest, out);
    let mut grouped = false;
    let is_grouping = |c: &char| *c == grouping || " \u{a0}\u{2009}\u{202f}'’".contains(*c);
    if let Some(separator) = rest.chars().next().filter(is_grouping) {
        if !(1..=3).contains(&first.len()) || first.starts_with('0') {
            return false;
        }
        let (mut pairs, mut triples) = (0, 0);
        while let Some(after) = rest.strip_prefix(separator) {
            rest = after;
            match take_digits(&mut rest, out).len() {
                3 => triples += 1,
                // Indian grouping, 12,34,567: pairs, and then one triple.
                2 if separator == ',' && triples == 0 && first.len() <= 2 => pairs += 1,
                _ => return false,
            }
        }
        if pairs > 0 && triples != 1 {
            return false;
        }
        grouped = true;
    }
    let mut fraction = "";
    if let Some(after) = rest.strip_prefix(decimal) {
        rest = after;
        out.push('.');
        fraction = take_digits(&mut rest, out);
    }
    if let Some(after) = rest.strip_prefix(['e', 'E', 'D']) {
        // Fortran writes `1.5D+03`, but `3D2` is a name.
        if grouped || (rest.starts_with('D') && fraction.is_empty()) {
            return false;
        }
        out.push('e');
        rest = take_sign(after, out);
        if take_digits(&mut rest, out).is_empty() {
            return false;
        }
    }
    rest.is_empty() && first.len() + fraction.len() > 0
}

fn take_sign<'a>(text: &'a str, out: &mut String) -> &'a str {
    match text.strip_prefix(['-', '−', '–', '‐', '‑', '‒', '－']) {
        Some(rest) => {
            out.push('-');
            rest
        }
        None => text.strip_prefix('+').unwrap_or(text),
    }
}

fn take_digits<'a>(text: &mut &'a str, out: &mut String) -> &'a str {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    out.push_str(digits);
    *text = rest;
    digits
}

/// How to mend a cell that should be a number.
pub fn advice(cell: &str) -> &'static str {
    let has_digit = cell.contains(|c: char| c.is_ascii_digit());
    if has_digit && (cell.ends_with('-') || (cell.starts_with('(') && cell.ends_with(')'))) {
        "write a negative number with its minus sign in front"
    } else if cell.trim_start_matches(['-', '+']).to_lowercase().starts_with("inf") {
        "a cell must be finite; write NA to skip the row"
    } else if cell.contains(|c: char| c.is_numeric() && !c.is_ascii()) {
        "write it with the digits 0 to 9"
    } else if cell.starts_with('#') {
        "mend the spreadsheet's formula, or write NA to skip the row"
    } else if has_digit {
        "write the number alone, without a unit, a currency or a percent sign"
    } else {
        "write a number there, or NA to skip the row; a row of units or notes can start with `# `"
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    #[test]
    fn the_shortcut_for_plain_cells_agrees_with_the_full_grammar() {
        let (mut rng, mut scratch) = (ChaCha8Rng::seed_from_u64(2), String::new());
        for _ in 0..20_000 {
            let length = rng.random_range(1..9);
            let cell: String =
                (0..length).map(|_| char::from(b"0112359..e"[rng.random_range(0..10)])).collect();
            // A plus sign changes no number, and keeps the cell off the shortcut.
            assert_eq!(classify(&cell, &mut scratch), classify(&format!("+{cell}"), &mut scratch), "{cell}");
        }
    }
}
