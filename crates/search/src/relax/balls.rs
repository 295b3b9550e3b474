//! Builds *balls*: slabs for the components of a length, and not for the length itself.
//!
//! On a box that moves a residual by more than its tolerance, the length has its kink within reach of every
//! undecided row, so its slab is blurred at once. The components stay sharp.
//!
//! A row's fields are, for each component and then for the radius, a value and a slope for each axis; then an
//! outer and an inner error. The row fails where its length passes its radius by more than the outer error,
//! and holds where it falls short by more than the inner one. Each row is scaled so that the sizes of its
//! values and slopes sum to at most 1, and both errors include the rounding of any test in `f32`.

use maxncsp_interval::{BATCH, Interval, internal::AffineEvaluator};
use maxncsp_model::{
    Compiled,
    internal::{Band, Logic, Norm, Reach, Tape},
};

use super::{parts::Parts, residuals::is_fit};
use crate::core::{
    Table,
    lanes::{LANES, Octet},
    table::{LARGEST, LEAST_SLOPE, SMALLEST, Scale, rounding_pad},
};

/// Residuals in the plane and in space.
pub(crate) const MOST_COMPONENTS: usize = 3;
/// An error that keeps a row undecided.
const UNKNOWN: f32 = 4.0;

pub(crate) struct BallBuilder<'a> {
    model: &'a Compiled,
    components: usize,
    tapes: Vec<Option<Parts>>,
    /// The fields of one batch, before they are scaled.
    fields: Vec<[f64; BATCH]>,
}

impl<'a> BallBuilder<'a> {
    /// `None` unless the model is a fit that bounds lengths, and has no `or`.
    pub fn new(model: &'a Compiled) -> Option<Self> {
        let is_plain = |tape: &Tape| match tape.logic() {
            Logic::All(parts) => !parts.is_empty() && parts.iter().all(|part| matches!(part, Logic::Band(_))),
            whole => matches!(whole, Logic::Band(_)),
        };
        if !is_fit(model) || !model.tapes().iter().all(is_plain) {
            return None;
        }
        let longest = model.tapes().iter().max_by_key(|tape| tape.constraints().len())?;
        let components = longest
            .bands()
            .iter()
            .find_map(|band| Some(length(&longest.norm(band), MOST_COMPONENTS)?.0.len()))?;
        let tapes = model.tapes().iter().map(|_| None).collect();
        (components > 1).then(|| Self { model, components, tapes, fields: Vec::new() })
    }

    /// Gives every row of `table` its ball on `anchor`.
    pub fn build(&mut self, table: &mut Table, anchor: &[Interval], work: &mut u64) {
        table.set_anchor(anchor);
        table.components = self.components;
        let (mut cells, width, mut first) = (std::mem::take(&mut table.cells), table.fields(), 0);
        cells.resize(table.blocks() * width, Octet::default());
        self.fields.resize(width, [0.0; BATCH]);
        // Each component rounds like a slab, and so do the radius and the steps that join them.
        let pad = (self.components + 2) as f32 * rounding_pad(anchor.len());
        for (index, tape, run) in self.model.runs(table.ids()) {
            let parts = self.tapes[index]
                .get_or_insert_with(|| Parts::new(tape, |norm| length(norm, self.components).is_some()));
            parts.evaluator.set_box(anchor);
            for rows in run.chunks(BATCH) {
                parts.evaluator.run(tape.table(), rows, tape.constraints().start);
                *work += (100 + (tape.program().steps().len() + width / 2) * (8 + rows.len())) as u64;
                let batch = Batch { evaluator: &parts.evaluator, scales: &table.scales, rows: rows.len() };
                batch.enclose(&parts.bands, self.components, &mut self.fields);
                store(&self.fields, rows.len(), pad, first, &mut cells);
                first += rows.len();
            }
        }
        table.cells = cells;
    }
}

/// The components, if they are at most so many, and the slot of the radius.
fn length(norm: &Option<Norm>, most: usize) -> Option<(&[usize], usize)> {
    match norm {
        Some(Norm { components, reach: Reach::Length(radius) }) if components.len() <= most => {
            Some((components, *radius))
        }
        _ => None,
    }
}

struct Batch<'b> {
    evaluator: &'b AffineEvaluator,
    scales: &'b [Scale],
    rows: usize,
}

impl Batch<'_> {
    /// The first length of a row is its ball. Its other bands are decided on the anchor or not at all.
    fn enclose(&self, bands: &[(Band, Option<Norm>)], components: usize, fields: &mut [[f64; BATCH]]) {
        let (width, rows) = (self.scales.len() + 1, self.rows);
        fields.iter_mut().for_each(|field| field[..rows].fill(0.0));
        let (forms, [outer, inner]) = fields.split_last_chunk_mut().expect("there are two errors");
        let (vector, radius) = forms.split_at_mut(components * width);
        let fits = |norm| length(norm, components);
        let main = bands.iter().position(|(_, norm)| fits(norm).is_some()).unwrap_or(0);
        if let Some((parts, reach)) = fits(&bands[main].1) {
            for (&part, fields) in parts.iter().zip(vector.chunks_mut(width)) {
                let error = self.copy(part, fields);
                outer
                    .iter_mut()
                    .zip(&error[..rows])
                    .for_each(|(sum, error)| *sum += (error + 1e-150).powi(2));
            }
            let error = self.copy(reach, radius);
            outer.iter_mut().zip(&error[..rows]).for_each(|(sum, error)| *sum = sum.sqrt() + error);
        } else {
            let (band, error) = (bands[main].0, self.copy(bands[main].0.value, &mut vector[..width]));
            for lane in 0..rows {
                // A bound that is absent or far off is as good as one just out of reach.
                let (reach, [low, high]) = self.room(&band, lane);
                let low = if low.0 + low.1 < -2.0 * reach { (-2.0 * reach, 0.0) } else { low };
                let high = if high.0 - high.1 > 2.0 * reach { (2.0 * reach, 0.0) } else { high };
                let (doubt, low, high) = (low.1.max(high.1), low.0, high.0);
                (vector[0][lane], radius[0][lane]) = (-0.5 * (low + high), 0.5 * (high - low));
                outer[lane] = error[lane] + doubt + 0.0 * reach;
            }
        }
        inner[..rows].copy_from_slice(&outer[..rows]);
        for (_, (band, _)) in bands.iter().enumerate().filter(|(index, _)| *index != main) {
            for lane in 0..rows {
                let (reach, [(low, low_doubt), (high, high_doubt)]) = self.room(band, lane);
                if low - low_doubt > reach || high + high_doubt < -reach {
                    forms.iter_mut().for_each(|field| field[lane] = 0.0);
                    (forms[components * width][lane], outer[lane], inner[lane]) = (-1.0, 0.0, 0.0);
                } else if !(low + low_doubt < -reach && reach < high - high_doubt) {
                    inner[lane] = f64::INFINITY;
                }
            }
        }
    }

    /// Writes a slot's value and slopes, and gives its error, with the slopes on ignored axes.
    fn copy(&self, slot: usize, fields: &mut [[f64; BATCH]]) -> [f64; BATCH] {
        let (form, mut error) = (self.evaluator.form(slot), [0.0; BATCH]);
        fields[0][..self.rows].copy_from_slice(form.centre());
        error[..self.rows].copy_from_slice(form.error());
        for (index, &axis) in form.axes().iter().enumerate() {
            if self.scales[axis].inverse == 0.0 {
                error.iter_mut().zip(form.slope(index)).for_each(|(error, slope)| *error += slope.abs());
            } else {
                // A slope of exactly 0 would say that the row does not use the axis.
                fields[1 + axis]
                    .iter_mut()
                    .zip(form.slope(index))
                    .for_each(|(cell, &slope)| *cell = if slope == 0.0 { SMALLEST } else { slope });
            }
        }
        error
    }

    /// How far a band's value can be from its centre; and each bound, from that centre, with its error.
    /// The first is NaN if any of them is unknown.
    fn room(&self, band: &Band, lane: usize) -> (f64, [(f64, f64); 2]) {
        let form = self.evaluator.form(band.value);
        let mut reach = (0..form.axes().len())
            .fold(form.error()[lane], |reach, index| reach + form.slope(index)[lane].abs());
        let bounds = [(band.low, f64::NEG_INFINITY), (band.high, f64::INFINITY)].map(|(edge, absent)| {
            let Some(bound) = edge.map(|edge| self.evaluator.form(edge.slot)) else { return (absent, 0.0) };
            let at = bound.centre()[lane] - form.centre()[lane];
            reach += 0.0 * (at + bound.error()[lane]);
            (at, bound.error()[lane] * (1.0 + 1e-12) + 1e-12 * at.abs())
        });
        (reach * (1.0 + 1e-12) + SMALLEST + 0.0 * reach, bounds)
    }
}

/// Scales each row, and writes it from the table's row `first` on.
fn store(fields: &[[f64; BATCH]], rows: usize, pad: f32, first: usize, cells: &mut [Octet]) {
    let (forms, [outer, _]) = fields.split_last_chunk().expect("there are two errors");
    let (mut scales, mut scaled) = (*outer, [0.0; BATCH]);
    for field in forms {
        scales.iter_mut().zip(&field[..rows]).for_each(|(total, cell)| *total += cell.abs());
    }
    scales[..rows]
        .iter_mut()
        .for_each(|total| *total = if *total < LARGEST { 1.0 / (*total + SMALLEST) } else { 0.0 });
    for (index, field) in fields.iter().enumerate() {
        let lanes = scaled.iter_mut().zip(&field[..rows]).zip(&scales);
        if index < forms.len() {
            for ((scaled, &cell), &scale) in lanes {
                let value = (cell * scale) as f32;
                *scaled = if scale == 0.0 || cell == 0.0 {
                    0.0
                } else if value.abs() > LEAST_SLOPE {
                    value
                } else {
                    LEAST_SLOPE
                };
            }
        } else {
            for ((scaled, &cell), &scale) in lanes {
                *scaled = if scale == 0.0 { UNKNOWN } else { ((cell * scale) as f32 + pad).min(UNKNOWN) };
            }
        }
        let mut lane = 0;
        while lane < rows {
            let (cell, start) =
                (&mut cells[(first + lane) / LANES * fields.len() + index].0, (first + lane) % LANES);
            let count = (LANES - start).min(rows - lane);
            match count {
                LANES => cell.copy_from_slice(&scaled[lane..lane + LANES]),
                _ => cell[start..start + count].copy_from_slice(&scaled[lane..lane + count]),
            }
            lane += count;
        }
    }
}
