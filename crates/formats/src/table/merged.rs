//! Merged ranges. A sheet shows one value over the whole range, and stores it in the first cell alone.

use std::cmp::Reverse;
use std::io;

use calamine::Dimensions;

use super::record::{Record, Storage};
use super::workbook::MOST_COLUMNS;
use crate::limits::ROW_BYTES;

/// Takes the parts of a workbook, and notices whether any may list merged ranges.
#[derive(Default)]
pub struct MergeDetector {
    pub found: bool,
    /// The end of what came before, in which the tag may have started.
    window: Vec<u8>,
}

impl io::Write for MergeDetector {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const TAG: &str = "mergeCell";
        if !self.found {
            self.window.extend_from_slice(bytes);
            // UTF-16 would hide the tag.
            self.found = self.window.contains(&0) || String::from_utf8_lossy(&self.window).contains(TAG);
            self.window.drain(..self.window.len().saturating_sub(TAG.len()));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct MergedRanges {
    /// Off down to the header, where a name over two columns would otherwise be there twice.
    pub fills_across: bool,
    /// The ranges that start further down, the next one last.
    waiting: Vec<Dimensions>,
    /// Those that reach the present row, each with its first cell.
    open: Vec<(Dimensions, String, Storage)>,
}

impl MergedRanges {
    pub fn new(ranges: &[Dimensions]) -> Self {
        let mut waiting = ranges.to_vec();
        // Only a damaged sheet has two that start in one cell.
        waiting.sort_by_key(|range| Reverse(range.start));
        waiting.dedup_by_key(|range| range.start);
        Self { fills_across: false, waiting, open: Vec::new() }
    }

    /// Gives each covered cell of the row its range's value. Returns the work done, in cells.
    pub fn fill(&mut self, record: &mut Record) -> usize {
        let row = (record.line - 1) as u32;
        self.open.retain(|(range, ..)| range.end.0 >= row);
        while let Some(range) = self.waiting.pop_if(|range| range.start.0 <= row) {
            let first = range.start.1 as usize;
            if range.start.0 == row && first < record.len() {
                self.open.push((range, record.cell(first).to_owned(), record.storage(first)));
            }
        }
        if self.open.is_empty() {
            return 0;
        }
        self.open.sort_by_key(|(range, ..)| range.start.1);
        let own = record.clone();
        record.restart(own.line);
        record.has_aggregate = own.has_aggregate;
        let copy_up_to = |end: usize, record: &mut Record| {
            (record.len()..end)
                .for_each(|column| record.push_stored(own.cell(column), 0, own.storage(column)));
        };
        for (range, text, storage) in &self.open {
            let last = if self.fills_across { range.end.1 } else { range.start.1 };
            copy_up_to(range.start.1 as usize, record);
            while record.len() <= (last as usize).min(MOST_COLUMNS - 1) && record.bytes() <= ROW_BYTES {
                let is_merged = (row, record.len() as u32) != range.start;
                record.push_stored(text, 0, Storage { is_merged, ..*storage });
            }
        }
        copy_up_to(own.len(), record);
        self.open.len() + record.len() + record.bytes() / 16
    }
}
