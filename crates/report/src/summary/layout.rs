//! Paragraphs, tables and lists of plain text.

use unicode_width::UnicodeWidthStr;

use crate::{digits::grouped, text::shortened};

const LINE_WIDTH: usize = 100;
const LONGEST_NAME: usize = 60;

/// A name from the model, safe to print and not too long.
pub(super) fn name(text: &str) -> String {
    shortened(text, LONGEST_NAME)
}

/// A count with the right form of its noun.
pub(super) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{} {}", grouped(count as u64), if count == 1 { one } else { many })
}

/// The first `most` of `count` names, and how many more there are.
pub(super) fn series(names: impl Iterator<Item = String>, count: usize, most: usize) -> String {
    let shown = names.take(most).collect::<Vec<_>>().join(", ");
    match count.saturating_sub(most) {
        0 => shown,
        more => format!("{shown} and {} more", grouped(more as u64)),
    }
}

/// Breaks `text` into lines at spaces.
pub(super) fn paragraph(text: &str) -> String {
    let (mut lines, mut width) = (String::new(), 0);
    for word in text.split(' ') {
        if width > 0 {
            let fits = width + 1 + word.width() <= LINE_WIDTH;
            lines.push(if fits { ' ' } else { '\n' });
            width = if fits { width + 1 } else { 0 };
        }
        lines.push_str(word);
        width += word.width();
    }
    lines + "\n"
}

/// Indented rows with their columns lined up.
pub(super) fn table(rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widest =
        |column| rows.iter().filter_map(|row| row.get(column)).map(|cell: &String| cell.width()).max();
    let widths: Vec<usize> = (0..columns).map(|column| widest(column).unwrap_or(0)).collect();
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell}{}", " ".repeat(width + 3 - cell.width())));
        format!("  {}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect()
}

/// The line that ends a table which was cut short.
pub(super) fn rest(count: usize, shown: usize) -> String {
    match count.saturating_sub(shown) {
        0 => String::new(),
        more => format!("  ... and {} more\n", grouped(more as u64)),
    }
}
