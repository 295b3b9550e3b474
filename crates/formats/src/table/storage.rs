//! The used cells of a workbook whose values are in doubt: merged ones, and formulas.

use super::Request;
use super::cells::Table;
use super::record::SavedResult;
use crate::error::{Result, Warning};
use crate::words::quote;

const CALCULATE: &str = "open the workbook in a spreadsheet, recalculate it and save it";

pub fn check(table: &Table, request: &Request<'_>, warnings: &mut Vec<Warning>) -> Result<()> {
    for (index, (column, used)) in table.columns.iter().zip(request.columns).enumerate() {
        let name = quote(&column.name);
        let mut warn = |rows: &mut dyn Iterator<Item = usize>, what: String| {
            warnings.extend(table.lines_of(rows).warning(table.name(), &what));
        };
        warn(
            &mut (0..table.rows()).filter(|&row| column.storage(row).is_merged),
            format!("merged cells in column {name} were read as the same value in each row and column"),
        );
        let result = |row: usize| column.storage(row).formula;
        let formulas = || (0..table.rows()).filter(|&row| result(row).is_some());
        // Zero is what a library saves in place of a result.
        let are_zero = formulas().all(|row| matches!(column.cell(row), "0" | "00:00:00" | ""));
        let is_uncalculated = |row: &usize| match result(*row) {
            Some(SavedResult::Absent) => true,
            Some(SavedResult::Stale) => are_zero,
            _ => false,
        };
        if let Some(row) = formulas().find(is_uncalculated).filter(|_| used.has_values()) {
            return Err(table
                .cell_error(index, row, "this formula was never calculated")
                .with_help(CALCULATE));
        }
        let is_doubtful = |row: &usize| {
            result(*row) != Some(SavedResult::Calculated) || (are_zero && !column.cell(*row).is_empty())
        };
        warn(
            &mut formulas().filter(is_doubtful),
            format!(
                "formulas in column {name} were read as saved, but may not be calculated; to be sure, {CALCULATE}"
            ),
        );
    }
    Ok(())
}
