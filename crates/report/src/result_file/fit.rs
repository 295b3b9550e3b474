//! Writes the field `fit`. Nothing reads it back: it follows from the model and the rest of the file.

use maxncsp_interval::Interval;

use super::json::Json;
use crate::fitted::{Fitted, Quantity};

pub(super) fn write_fit(fit: &Fitted, json: &mut Json) {
    let number = |json: &mut Json, &x: &f64| _ = json.put("", Some(x).filter(|x| !x.is_nan()));
    let range = |json: &mut Json, side: &Interval| match side.is_empty() {
        true => _ = json.raw("null"),
        false => _ = json.list("", [side.lo(), side.hi()]),
    };
    json.put(",\n  \"fit\": {\n    \"shape\": ", fit.shape.as_str())
        .put(", \"within\": ", fit.within.as_str());
    json.list(",\n    \"searched\": ", fit.searched.iter().map(String::as_str));
    by_name(json, "values", fit, |quantity| quantity.best.as_deref(), number);
    by_name(json, "ranges", fit, |quantity| quantity.ranges.as_deref(), range);
    by_name(json, "least_squares", fit, |quantity| quantity.refit.as_deref(), number);
    json.raw("\n  }");
}

/// An object with one part of each quantity, or `null` if they lack it.
fn by_name<T>(
    json: &mut Json,
    key: &str,
    fit: &Fitted,
    part: impl Fn(&Quantity) -> Option<&[T]>,
    write: impl Fn(&mut Json, &T) + Copy,
) {
    json.put(",\n    ", key).raw(": ");
    let parts = fit.quantities.iter().map(|quantity| Some((quantity, part(quantity)?)));
    match parts.collect::<Option<Vec<_>>>() {
        Some(parts) => json
            .raw("{")
            .separated(", ", parts, |json, (quantity, entries)| {
                nested(json.put("", quantity.name.as_str()).raw(": "), &quantity.sizes, entries, write);
            })
            .raw("}"),
        None => json.raw("null"),
    };
}

fn nested<T>(json: &mut Json, sizes: &[usize], entries: &[T], write: impl Fn(&mut Json, &T) + Copy) {
    let Some((count, rest)) = sizes.split_first() else { return write(json, &entries[0]) };
    let parts = entries.chunks(entries.len() / count);
    json.raw("[").separated(", ", parts, |json, part| nested(json, rest, part, write)).raw("]");
}
