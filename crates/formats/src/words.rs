//! How messages quote, list and suggest.

use std::fmt::{self, Write};

/// The start of a user's text, short enough for a message.
pub fn clip(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// A user's text in backquotes.
pub fn quote(text: &str) -> String {
    format!("`{}`", clip(text))
}

/// The first `most` items with commas between them, and how many more there are.
pub fn list(items: impl IntoIterator<Item = impl fmt::Display>, most: usize) -> String {
    let (mut items, mut text) = (items.into_iter(), String::new());
    for (i, item) in items.by_ref().take(most).enumerate() {
        let _ = write!(text, "{}{item}", if i == 0 { "" } else { ", " });
    }
    match items.count() {
        0 => text,
        more => format!("{text} and {more} more"),
    }
}

/// The ending of a noun that is counted.
pub fn plural(count: usize) -> &'static str {
    if count == 1 { "" } else { "s" }
}

/// "did you mean ...?", if one of the candidates is a likely spelling of `name`.
pub fn suggest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let (lower, length) = (name.to_lowercase(), name.chars().count());
    let allowed = (length + 1) / 3;
    let similar = |other: &&str| length <= 60 && other.chars().count().abs_diff(length) <= allowed;
    let distances = candidates
        .into_iter()
        .filter(similar)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other));
    let (distance, nearest) = distances.min()?;
    (distance <= allowed).then(|| format!("did you mean {}?", quote(nearest)))
}
