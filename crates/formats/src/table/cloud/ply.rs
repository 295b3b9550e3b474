//! The header of a `.ply` file.

use super::encoding::{Encoding, NumberType};
use super::{Element, Input, Layout, MOST_PROPERTIES, Property};
use crate::error::Result;
use crate::limits;
use crate::words::quote;

pub fn header(input: &mut Input<'_>) -> Result<Layout> {
    let (mut encoding, mut elements, mut vertices) = (None, Vec::<Element>::new(), None);
    for _ in 0..MOST_PROPERTIES {
        let line = input.header_line()?;
        let words: Vec<&str> = line.split_whitespace().take(6).collect();
        match (&words[..], elements.last_mut()) {
            (["ply"] | ["comment" | "obj_info", ..], _) => {}
            (["format", "ascii", _], _) => encoding = Some(Encoding::Text),
            (["format", "binary_little_endian", _], _) => {
                encoding = Some(Encoding::Binary { is_big_endian: false })
            }
            (["format", "binary_big_endian", _], _) => {
                encoding = Some(Encoding::Binary { is_big_endian: true })
            }
            (&["element", name, count], _) => {
                vertices = vertices.or((name == "vertex").then_some(elements.len()));
                elements.push(Element { count: input.count(count)?, properties: Vec::new() });
            }
            (&["property", "list", length, number, name], Some(element)) => {
                let (number, length) = (number_type(number, input)?, Some(number_type(length, input)?));
                element.properties.push(Property { name: name.to_owned(), number, length });
            }
            (&["property", number, name], Some(element)) => {
                element.properties.push(Property {
                    name: name.to_owned(),
                    number: number_type(number, input)?,
                    length: None,
                });
            }
            (["end_header"], _) => {
                let encoding = encoding.ok_or_else(|| input.error("the header states no `format`"))?;
                let place = vertices.ok_or_else(|| input.error("the header has no `element vertex`"))?;
                let is_last = elements[place + 1..].iter().all(|element| element.count == 0);
                let points = elements.drain(place..).next().unwrap_or_default();
                return Ok(Layout { encoding, skipped: elements, points, is_last });
            }
            _ => {
                return Err(
                    input.error(format!("{} does not belong in the header of a .ply file", quote(&line)))
                );
            }
        }
    }
    Err(input.error(limits::exceeded("lines in the header", MOST_PROPERTIES)))
}

fn number_type(word: &str, input: &Input<'_>) -> Result<NumberType> {
    Ok(match word {
        "char" | "int8" => NumberType::Signed(1),
        "short" | "int16" => NumberType::Signed(2),
        "int" | "int32" => NumberType::Signed(4),
        "int64" => NumberType::Signed(8),
        "uchar" | "uint8" => NumberType::Unsigned(1),
        "ushort" | "uint16" => NumberType::Unsigned(2),
        "uint" | "uint32" => NumberType::Unsigned(4),
        "uint64" => NumberType::Unsigned(8),
        "float" | "float32" => NumberType::Float(4),
        "double" | "float64" => NumberType::Float(8),
        _ => return Err(input.error(format!("{} is not a type of number", quote(word)))),
    })
}
