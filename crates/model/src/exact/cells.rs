//! The decimals behind a column's enclosures, at almost no cost in memory.
//!
//! Two neighbouring floats have at most one decimal of 15 digits between them, so such a cell is recovered
//! from its enclosure. Only longer ones are stored.

use maxncsp_interval::Interval;

use super::Fraction;

const SHORT_DIGITS: usize = 15;
/// Long cells beyond these limits keep only their enclosures, so that a large table is read no slower.
const MOST_ROWS: usize = 5_000;
const LONGEST: usize = 60;

/// A cell that cannot be recovered from its enclosure, with its value if that is not too large.
#[derive(Clone, Debug)]
pub struct LongCell(pub Option<Fraction>);

/// Says that a column's cells are decimals, and which.
#[derive(Clone, Debug, Default)]
pub struct DecimalCells {
    /// Ascending by row.
    long: Vec<(usize, Option<Fraction>)>,
    /// From this row on, only the enclosures are known.
    unknown_from: Option<usize>,
}

impl DecimalCells {
    /// What has to be stored of a well-formed decimal with this tightest enclosure in `row`, if anything.
    #[must_use]
    pub fn long(decimal: &str, enclosure: Interval, row: usize) -> Option<LongCell> {
        let digits = || {
            let mantissa = decimal.split(['e', 'E']).next().unwrap_or(decimal);
            mantissa.trim_matches(['+', '-', '0', '.']).bytes().filter(u8::is_ascii_digit).count()
        };
        let is_short = decimal.len() <= SHORT_DIGITS || digits() <= SHORT_DIGITS;
        let is_normal = enclosure.lo().is_normal() && enclosure.hi().is_normal();
        let value =
            || (row < MOST_ROWS && decimal.len() <= LONGEST).then(|| Fraction::from_decimal(decimal))?;
        (!(enclosure.is_point() || (is_short && is_normal))).then(|| LongCell(value()))
    }

    /// Takes note of the cell of the next row.
    pub fn note(&mut self, row: usize, cell: Option<LongCell>) {
        match cell {
            Some(LongCell(value)) if self.long.len() < MOST_ROWS => self.long.push((row, value)),
            Some(_) => _ = self.unknown_from.get_or_insert(row),
            None => {}
        }
    }

    /// What is stored of a row.
    #[must_use]
    pub fn stored(&self, row: usize) -> Option<LongCell> {
        match self.long.binary_search_by_key(&row, |(row, _)| *row) {
            Ok(index) => Some(LongCell(self.long[index].1.clone())),
            Err(_) => self.unknown_from.filter(|&first| row >= first).map(|_| LongCell(None)),
        }
    }

    pub(crate) fn value(&self, row: usize, enclosure: Interval) -> Option<Fraction> {
        match self.stored(row) {
            _ if enclosure.is_point() || enclosure.is_empty() => None,
            Some(LongCell(value)) => value,
            None => format!("{:.*e}", SHORT_DIGITS - 1, enclosure.lo()).parse().ok(),
        }
    }
}

/// From what is stored of each row in turn.
impl FromIterator<Option<LongCell>> for DecimalCells {
    fn from_iter<I: IntoIterator<Item = Option<LongCell>>>(cells: I) -> Self {
        let mut decimals = Self::default();
        cells.into_iter().enumerate().for_each(|(row, cell)| decimals.note(row, cell));
        decimals
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::Expr;

    #[test]
    fn a_cell_gives_back_the_decimal_that_was_typed() {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut texts =
            ["0.1", "1e-320", "999999999999999e-3", "1.0000000000000001", "1e23"].map(String::from).to_vec();
        texts.extend((0..1000).map(|_| {
            format!("{}e{}", rng.random::<i64>() >> rng.random_range(0..60), rng.random_range(-40..20))
        }));
        let cells: Vec<Interval> = texts.iter().map(|text| Interval::from_decimal(text).unwrap()).collect();
        let mut decimals = DecimalCells::default();
        for (row, text) in texts.iter().enumerate() {
            decimals.note(row, DecimalCells::long(text, cells[row], row));
        }
        assert!(decimals.long.len() < texts.len() / 3);
        let column = Expr::decimal_column(cells, Some(decimals));
        for (row, text) in texts.iter().enumerate() {
            assert_eq!(column.leaf_value(row).unwrap().exact(), Some(&text.parse().unwrap()), "{text}");
        }
    }
}
