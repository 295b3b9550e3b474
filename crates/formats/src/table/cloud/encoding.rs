//! How a point cloud stores its numbers.

use std::fmt::Write;

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Text,
    Binary { is_big_endian: bool },
}

/// With the size in bytes: 1, 2, 4 or 8, and for a float 4 or 8.
#[derive(Clone, Copy)]
pub enum NumberType {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl NumberType {
    pub fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }

    /// The number at the start of `bytes`, if they are enough.
    pub fn bits(self, bytes: &[u8], is_big_endian: bool) -> Option<u64> {
        let (bytes, append) = (bytes.get(..self.size())?.iter(), |bits, &byte| bits << 8 | u64::from(byte));
        Some(if is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }

    /// Writes the number, and says whether it is finite. A float's text is the shortest that gives it.
    pub fn spell(self, bits: u64, out: &mut String) -> bool {
        let _ = match self {
            Self::Signed(size) => {
                write!(out, "{}", (bits << (64 - 8 * size)).cast_signed() >> (64 - 8 * size))
            }
            Self::Unsigned(_) => write!(out, "{bits}"),
            Self::Float(4) => write!(out, "{}", f32::from_bits(bits as u32)),
            Self::Float(_) => write!(out, "{}", f64::from_bits(bits)),
        };
        out.ends_with(|c: char| c.is_ascii_digit())
    }
}
