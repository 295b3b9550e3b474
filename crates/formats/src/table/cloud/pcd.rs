//! The header of a `.pcd` file, and its compressed form.

use rustc_hash::FxHashMap;

use super::encoding::{Encoding, NumberType};
use super::{Element, Input, Layout, MOST_PROPERTIES, Property};
use crate::error::{LoadError, Result};
use crate::limits::{self, NAME_BYTES, TABLE_BYTES};
use crate::words::quote;

const KEYS: [&str; 10] =
    ["VERSION", "FIELDS", "SIZE", "TYPE", "COUNT", "WIDTH", "HEIGHT", "VIEWPOINT", "POINTS", "DATA"];

pub fn header(input: &mut Input<'_>) -> Result<Layout> {
    let mut lines = FxHashMap::<&str, Vec<String>>::default();
    while !lines.contains_key("DATA") {
        let line = input.header_line()?;
        let mut words = line.split_whitespace();
        match words.next().and_then(|first| KEYS.into_iter().find(|&key| key == first)) {
            Some(key) => _ = lines.insert(key, words.take(MOST_PROPERTIES + 1).map(str::to_owned).collect()),
            None if line.starts_with('#') => {}
            None => {
                return Err(
                    input.error(format!("{} does not belong in the header of a .pcd file", quote(&line)))
                );
            }
        }
    }
    let words = |key| lines.get(key).map_or(&[][..], Vec::as_slice);
    let stated = |key| words(key).first().map(|word| input.count(word)).transpose();
    let grid =
        stated("WIDTH")?.map(|width| Ok(width.saturating_mul(stated("HEIGHT")?.unwrap_or(1)))).transpose()?;
    let count = stated("POINTS")?.or(grid).ok_or_else(|| input.error("the header states no `POINTS`"))?;
    let (properties, field_sizes) = fields(["FIELDS", "TYPE", "SIZE", "COUNT"].map(words), input)?;
    let binary = Encoding::Binary { is_big_endian: false };
    let encoding = match words("DATA").first().map(String::as_str) {
        Some("ascii") => Encoding::Text,
        Some("binary") => binary,
        Some("binary_compressed") => unpack(input, &field_sizes, count).map(|()| binary)?,
        _ => return Err(input.error("`DATA` is `ascii`, `binary` or `binary_compressed`")),
    };
    // Binary files are often padded to the end of a page.
    Ok(Layout {
        encoding,
        skipped: Vec::new(),
        points: Element { count, properties },
        is_last: encoding == Encoding::Text,
    })
}

/// The properties, and the bytes of each field. A field of several numbers gives `name_1`, `name_2` and so on.
fn fields(
    [names, types, sizes, counts]: [&[String]; 4],
    input: &Input<'_>,
) -> Result<(Vec<Property>, Vec<usize>)> {
    if names.is_empty()
        || [types, sizes].iter().any(|list| list.len() != names.len())
        || ![0, names.len()].contains(&counts.len())
    {
        return Err(input.error("`FIELDS`, `SIZE`, `TYPE` and `COUNT` must have an entry for each field"));
    }
    let (mut properties, mut field_sizes) = (Vec::new(), Vec::new());
    for (index, name) in names.iter().enumerate() {
        let number = match (types[index].as_str(), input.count(&sizes[index])?) {
            ("I", size @ (1 | 2 | 4 | 8)) => NumberType::Signed(size),
            ("U", size @ (1 | 2 | 4 | 8)) => NumberType::Unsigned(size),
            ("F", size @ (4 | 8)) => NumberType::Float(size),
            _ => {
                return Err(
                    input.error(format!("the `TYPE` and `SIZE` of {} are no type of number", quote(name)))
                );
            }
        };
        let count = counts.get(index).map_or(Ok(1), |word| input.count(word))?;
        if count == 0 || count > MOST_PROPERTIES - properties.len() || name.len() > NAME_BYTES {
            return Err(input.error(format!("the field {} is empty, or too large", quote(name))));
        }
        let numbered = |place| if count == 1 { name.clone() } else { format!("{name}_{place}") };
        properties.extend((1..=count).map(|place| Property { name: numbered(place), number, length: None }));
        field_sizes.push(count * number.size());
    }
    Ok((properties, field_sizes))
}

/// Replaces the input with its points, as they would be in a file that is not compressed.
fn unpack(input: &mut Input<'_>, field_sizes: &[usize], count: usize) -> Result<()> {
    let point_size: usize = field_sizes.iter().sum();
    let size = point_size.saturating_mul(count);
    if size as u64 > TABLE_BYTES {
        return Err(LoadError::new(
            input.name,
            None,
            limits::too_large("the unpacked point cloud", TABLE_BYTES),
        ));
    }
    let by_field = || {
        let rest = &input.bytes[input.at..];
        let length = |at| usize::try_from(NumberType::Unsigned(4).bits(rest.get(at..)?, false)?).ok();
        expand_lzf(rest.get(8..)?.get(..length(0)?)?, size).filter(|_| length(4) == Some(size))
    };
    let by_field = by_field()
        .ok_or_else(|| LoadError::new(input.name, None, "the compressed points are damaged or cut short"))?;
    let mut by_point = Vec::with_capacity(size);
    for point in 0..count {
        let mut start = 0;
        for &field_size in field_sizes {
            by_point.extend_from_slice(&by_field[start + point * field_size..][..field_size]);
            start += count * field_size;
        }
    }
    (input.bytes, input.at) = (by_point.into(), 0);
    Ok(())
}

/// LZF: a control byte starts either a run of literal bytes, or a copy of earlier output.
fn expand_lzf(mut packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut out = Vec::new();
    while let Some(&control) = packed.split_off_first().filter(|_| out.len() <= size) {
        let (length, low_bits) = (usize::from(control >> 5), usize::from(control & 31));
        if length == 0 {
            out.extend_from_slice(packed.split_off(..=low_bits)?);
            continue;
        }
        let length = 2 + length + if length == 7 { usize::from(*packed.split_off_first()?) } else { 0 };
        let start = out.len().checked_sub((low_bits << 8) + usize::from(*packed.split_off_first()?) + 1)?;
        // The copy may overlap what it writes.
        (start..start + length).for_each(|from| out.push(out[from]));
    }
    (out.len() == size).then_some(out)
}
