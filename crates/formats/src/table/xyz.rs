//! `.xyz` files, whose columns are `x`, `y` and `z` without a header that says so.

use super::{ColumnUse, Request, find_in_text};
use crate::error::{Result, Warning};
use crate::load::has_extension;
use crate::text::Source;

const AXES: [&str; 3] = ["x", "y", "z"];

/// The request's columns by number, if this is such a file and they are its coordinates.
pub fn numbered_columns(
    source: Source<'_>,
    request: &Request<'_>,
    warnings: &mut Vec<Warning>,
) -> Result<Option<Vec<ColumnUse>>> {
    if !has_extension(source.name, &["xyz", "xyzn", "xyzrgb", "pts"]) {
        return Ok(None);
    }
    // In a chemist's file, the element comes first.
    for first in [0, 1] {
        let coordinates = [0, 1, 2].map(|axis| ColumnUse {
            name: AXES[axis].to_owned(),
            position: Some(first + axis),
            is_number: true,
            dates: None,
            span: request.span,
        });
        let found = find_in_text(source, &Request { columns: &coordinates, ..*request })?;
        let Some((_, header)) = found.filter(|(_, header)| header.has_data() && header.is_absent) else {
            continue;
        };
        if first == 0 && header.names.len() == 4 {
            let cause = "the first three of four columns were taken for x, y and z; to be sure, read them as `r[1]`, `r[2]` and `r[3]`";
            warnings.push(Warning::new(source.name, None, cause));
        }
        let numbered = |column: &ColumnUse| {
            let axis = || AXES.iter().position(|axis| column.name.eq_ignore_ascii_case(axis));
            Some(ColumnUse {
                position: Some(column.position.or_else(|| Some(first + axis()?))?),
                ..column.clone()
            })
        };
        return Ok(request.columns.iter().map(numbered).collect());
    }
    Ok(None)
}
