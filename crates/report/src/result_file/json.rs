//! Streams JSON with the layout and the numbers that result files need.

use std::io::{self, Write};

use maxncsp_interval::Interval;
use maxncsp_model::Score;

use crate::text::steers_display;

const CHUNK_BYTES: usize = 1 << 16;

/// A buffered writer that keeps its first error until [`finish`](Self::finish).
pub(super) struct Json<'w> {
    out: &'w mut dyn Write,
    buffer: Vec<u8>,
    state: io::Result<()>,
}

pub(super) trait Value {
    fn write(self, json: &mut Json);
}

impl<'w> Json<'w> {
    pub fn new(out: &'w mut dyn Write) -> Self {
        Self { out, buffer: Vec::new(), state: Ok(()) }
    }

    #[inline]
    pub fn raw(&mut self, text: &str) -> &mut Self {
        self.buffer.extend_from_slice(text.as_bytes());
        self
    }

    /// Writes the punctuation and key `before`, then a value.
    #[inline]
    pub fn put(&mut self, before: &str, value: impl Value) -> &mut Self {
        value.write(self.raw(before));
        self
    }

    /// Writes `before`, then an array on one line.
    pub fn list(&mut self, before: &str, values: impl IntoIterator<Item = impl Value>) -> &mut Self {
        self.raw(before).raw("[").separated(", ", values, |json, value| value.write(json)).raw("]")
    }

    /// Writes `before`, then an array with a line for each item.
    pub fn lines<T>(
        &mut self,
        before: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        let mut end = "]";
        self.raw(before).raw("[").separated(",", items, |json, item| {
            write(json.raw("\n    "), item);
            end = "\n  ]";
        });
        self.raw(end)
    }

    pub fn separated<T>(
        &mut self,
        separator: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        for (index, item) in items.into_iter().enumerate() {
            if self.buffer.len() >= CHUNK_BYTES {
                self.drain();
            }
            if self.state.is_err() {
                break;
            }
            write(if index > 0 { self.raw(separator) } else { self }, item);
        }
        self
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.drain();
        self.state.and_then(|()| self.out.flush())
    }

    fn drain(&mut self) {
        if self.state.is_ok() {
            self.state = self.out.write_all(&self.buffer);
        }
        self.buffer.clear();
    }
}

impl Value for f64 {
    #[inline]
    fn write(self, json: &mut Json) {
        match self.is_finite() {
            true => json.raw(zmij::Buffer::new().format_finite(self)),
            false => json.raw(if self < 0.0 { "\"-inf\"" } else { "\"inf\"" }),
        };
    }
}

impl Value for u64 {
    #[inline]
    fn write(self, json: &mut Json) {
        json.raw(itoa::Buffer::new().format(self));
    }
}

impl Value for usize {
    #[inline]
    fn write(self, json: &mut Json) {
        (self as u64).write(json);
    }
}

impl Value for bool {
    fn write(self, json: &mut Json) {
        json.raw(if self { "true" } else { "false" });
    }
}

impl Value for Score {
    fn write(self, json: &mut Json) {
        json.raw(&self.to_string());
    }
}

/// Escapes more than JSON asks, because the file is often printed on a terminal.
impl Value for &str {
    fn write(self, json: &mut Json) {
        json.raw("\"");
        let mut start = 0;
        for (index, special) in
            self.char_indices().filter(|&(_, c)| c == '"' || c == '\\' || steers_display(c))
        {
            json.raw(&self[start..index]).raw(&match special {
                '"' | '\\' => format!("\\{special}"),
                _ => format!("\\u{:04x}", u32::from(special)),
            });
            start = index + special.len_utf8();
        }
        json.raw(&self[start..]).raw("\"");
    }
}

impl Value for String {
    fn write(self, json: &mut Json) {
        self.as_str().write(json);
    }
}

impl Value for &[Interval] {
    #[inline]
    fn write(self, json: &mut Json) {
        json.raw("[");
        for (axis, side) in self.iter().enumerate() {
            json.put(if axis == 0 { "[" } else { ", [" }, side.lo()).put(", ", side.hi()).raw("]");
        }
        json.raw("]");
    }
}

impl<T: Value> Value for Option<T> {
    #[inline]
    fn write(self, json: &mut Json) {
        match self {
            Some(value) => value.write(json),
            None => _ = json.raw("null"),
        }
    }
}
