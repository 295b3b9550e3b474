//! A place, from its distances to known ones.

use super::Data;
use crate::draft::{Draft, sides};

pub(super) fn location(draft: &mut Draft, data: &Data) {
    // Any place that is further out meets no row.
    let furthest = data.partners().magnitude() + draft.terms.tolerance;
    draft.var("position", &[data.dimension], &sides(data.points().hull(furthest)), "");
    draft.show("position", &[data.dimension]);
    draft.condition =
        format!("abs(norm(position - {}) - {}) <= within", data.point(), data.cells[data.dimension]);
    draft.rule = format!(
        "A row holds where its range is within {} of its distance to the position.",
        draft.terms.within
    );
}
