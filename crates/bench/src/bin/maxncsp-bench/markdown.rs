//! Tables and figures for people to read.

use std::io::{self, Write};

/// Writes a table whose first column is text and whose others are figures.
pub fn table(
    out: &mut dyn Write,
    header: &[&str],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> io::Result<()> {
    writeln!(out, "| {} |\n| --- |{}", header.join(" | "), " ---: |".repeat(header.len() - 1))?;
    rows.into_iter().try_for_each(|row| writeln!(out, "| {} |", row.join(" | ")))
}

/// Three significant digits, or all the whole ones, with no exponent.
pub fn figure(value: f64) -> String {
    let decimals = if value.is_normal() { (2.0 - value.abs().log10().floor()).max(0.0) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}
