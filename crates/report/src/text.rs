//! Users' text, made safe to show.

use std::borrow::Cow;

/// `text` with each character that could steer a terminal written as an escape, such as `\u{1b}`.
#[must_use]
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.chars().any(steers_display) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        match steers_display(character) {
            true => shown.extend(character.escape_default()),
            false => shown.push(character),
        }
    }
    shown.into()
}

/// Control characters, line separators, and the marks that reorder the text around them.
pub(crate) fn steers_display(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Printable, and without its middle if it has more than `most` characters.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    if characters.len() <= most {
        return characters.into_iter().collect();
    }
    let (head, tail) = (&characters[..most * 2 / 3], &characters[characters.len() - most / 4..]);
    head.iter().chain(&['.'; 3]).chain(tail).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_only_what_steers_a_terminal() {
        assert_eq!(printable("Zürich <b>& 東京"), "Zürich <b>& 東京");
        assert_eq!(printable("a\u{1b}[2J\r\n\u{9b}\u{202e}"), r"a\u{1b}[2J\r\n\u{9b}\u{202e}");
    }

    #[test]
    fn a_long_name_keeps_both_ends() {
        assert_eq!(shortened("abcdefghijklmnopqrstuvwxyz", 12), "abcdefgh...xyz");
    }
}
