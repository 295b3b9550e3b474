//! Builds the slabs of a table on an anchor box, from affine forms.

use maxncsp_interval::{BATCH, Interval, internal::AffineEvaluator};
use maxncsp_model::internal::{Band, Logic, Tape};

use crate::core::{
    Evaluators, MOST_AXES, Table,
    lanes::{self, LANES, Lanes, Octet, Processor, Routine},
    table::{EXTRA_FIELDS, LARGEST, LEAST_SLOPE, SMALLEST, Scale, rounding_pad},
};

/// Beyond the reach of any scaled row.
const FAR: f32 = 4.0;
pub(crate) struct Lineariser {
    processor: Processor,
    /// The slabs of each band in one batch, field by field.
    fields: Vec<[f32; BATCH]>,
    verdicts: Vec<(u64, u64)>,
}

impl Lineariser {
    pub fn new(processor: Processor) -> Self {
        Self { processor, fields: Vec::new(), verdicts: Vec::new() }
    }

    /// Gives every row of `table` its slab on `anchor`, which has at most [`MOST_AXES`] sides.
    pub fn linearise(
        &mut self,
        evaluators: &mut Evaluators,
        table: &mut Table,
        anchor: &[Interval],
        work: &mut u64,
    ) {
        table.set_anchor(anchor);
        let mut cells = std::mem::take(&mut table.cells);
        cells.resize(table.blocks() * table.fields(), Octet::default());
        let mut first = 0;
        for (index, tape, run) in evaluators.model().runs(table.ids()) {
            let evaluator = evaluators.affine(index);
            evaluator.set_box(anchor);
            for rows in run.chunks(BATCH) {
                evaluator.run(tape.table(), rows, tape.constraints().start);
                let (scales, fields, verdicts) = (&table.scales[..], &mut self.fields, &mut self.verdicts);
                let batch = Batch {
                    tape,
                    evaluator,
                    scales,
                    rows: rows.len(),
                    first,
                    fields,
                    verdicts,
                    cells: &mut cells,
                };
                self.processor.run(anchor.len(), batch);
                first += rows.len();
                *work += (100 + tape.program().steps().len() * (8 + rows.len())) as u64;
            }
        }
        table.cells = cells;
    }
}

/// The rows of one run of an evaluator, on their way into a table.
struct Batch<'b> {
    tape: &'b Tape,
    evaluator: &'b AffineEvaluator,
    scales: &'b [Scale],
    rows: usize,
    first: usize,
    fields: &'b mut Vec<[f32; BATCH]>,
    verdicts: &'b mut Vec<(u64, u64)>,
    cells: &'b mut [Octet],
}

impl Routine for Batch<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes, const N: usize>(self, _: L) {
        let (bands, rows) = (self.tape.bands(), self.rows.min(BATCH));
        let width = lanes::axes::<N>(self.scales.len()) + EXTRA_FIELDS;
        // The first group of fields is for the row, where that is not simply its only band.
        let is_one_band = matches!(self.tape.logic(), Logic::Band(_));
        let skipped = usize::from(!is_one_band);
        if self.fields.len() < (skipped + bands.len()) * width {
            self.fields.resize((skipped + bands.len()) * width, [0.0; BATCH]);
        }
        for (band, fields) in bands.iter().zip(self.fields.chunks_exact_mut(width).skip(skipped)) {
            enclose_band(self.evaluator, Range::of(self.tape, band), self.scales, rows, fields);
        }
        if !is_one_band {
            let (row, bands) = self.fields[..(1 + bands.len()) * width].split_at_mut(width);
            join_bands(self.tape.logic(), bands, rows, self.verdicts, row);
        }
        let mut lane = 0;
        while lane < rows {
            let (block, start) = ((self.first + lane) / LANES, (self.first + lane) % LANES);
            let count = (LANES - start).min(rows - lane);
            for (cell, field) in self.cells[block * width..][..width].iter_mut().zip(&self.fields[..width]) {
                match count {
                    LANES => cell.0.copy_from_slice(&field[lane..lane + LANES]),
                    1 => cell.0[start] = field[lane],
                    _ => cell.0[start..start + count].copy_from_slice(&field[lane..lane + count]),
                }
            }
            lane += count;
        }
    }
}

/// A value, and the slot and the sign of its lower and its upper end. Whatever an end varies by is error.
#[derive(Clone, Copy)]
struct Range {
    value: usize,
    ends: [Option<(usize, f64)>; 2],
}

impl Range {
    /// The size of a residual has a kink in every undecided box, so the residual itself is taken.
    #[inline(always)]
    fn of(tape: &Tape, band: &Band) -> Self {
        match tape.strip(band) {
            Some((value, reach)) => Self { value, ends: [Some((reach, -1.0)), Some((reach, 1.0))] },
            None => {
                Self { value: band.value, ends: [band.low, band.high].map(|edge| Some((edge?.slot, 1.0))) }
            }
        }
    }
}

/// Writes the slab of one band for each row. Where there is no finite form, it decides nothing.
#[inline(always)]
fn enclose_band(
    evaluator: &AffineEvaluator,
    range: Range,
    scales: &[Scale],
    rows: usize,
    fields: &mut [[f32; BATCH]],
) {
    let form = evaluator.form(range.value);
    let centre = &form.centre()[..rows];
    let (mut error, mut total) = ([0.0; BATCH], [0.0; BATCH]);
    let (error, total) = (&mut error[..rows], &mut total[..rows]);
    let (own, spread) = (&form.error()[..rows], &form.spread()[..rows]);
    for lane in 0..rows {
        (error[lane], total[lane]) = (own[lane], own[lane] + spread[lane]);
    }
    for (index, _) in form.axes().iter().enumerate().filter(|&(_, &axis)| scales[axis].inverse == 0.0) {
        error.iter_mut().zip(form.slope(index)).for_each(|(error, slope)| *error += slope.abs());
    }
    // A bound's own error counts only if the bound is within reach. A NaN spreads to the total.
    for (slot, sign) in range.ends.into_iter().flatten() {
        let bound = evaluator.form(slot);
        let (at, own, spread) = (&bound.centre()[..rows], &bound.error()[..rows], &bound.spread()[..rows]);
        for lane in 0..rows {
            let (distance, own) = ((sign * at[lane] - centre[lane]).abs(), own[lane] + spread[lane]);
            let added = if distance > 16.0 * (total[lane] + own) { 0.0 } else { own } + 0.0 * distance;
            error[lane] += added;
            total[lane] += added;
        }
    }
    let scale = total;
    for scale in scale.iter_mut() {
        *scale = if *scale < LARGEST { 1.0 / (*scale + SMALLEST) } else { 0.0 };
    }

    let (slopes, rest) = fields.split_at_mut(scales.len());
    let mut used = form.axes().iter().enumerate().peekable();
    for (axis, field) in slopes.iter_mut().enumerate() {
        let Some((index, _)) =
            used.next_if(|&(_, &next)| next == axis).filter(|_| scales[axis].inverse != 0.0)
        else {
            field[..rows].fill(0.0);
            continue;
        };
        for ((cell, slope), &scale) in field.iter_mut().zip(form.slope(index)).zip(scale.iter()) {
            let slope = (slope * scale) as f32;
            *cell = if slope.abs() > LEAST_SLOPE { slope } else { LEAST_SLOPE };
        }
    }
    for ((end, open), field) in range.ends.into_iter().zip([-FAR, FAR]).zip(rest.iter_mut()) {
        let Some((slot, sign)) = end else {
            field[..rows].fill(open);
            continue;
        };
        let bound = evaluator.form(slot);
        let (at, field) = (&bound.centre()[..rows], &mut field[..rows]);
        for lane in 0..rows {
            let distance = ((sign * at[lane] - centre[lane]) * scale[lane]) as f32;
            field[lane] = if scale[lane] == 0.0 { 0.0 } else { distance.clamp(-FAR, FAR) };
        }
    }
    let pad = rounding_pad(scales.len());
    for ((cell, error), &scale) in rest[2].iter_mut().zip(error.iter()).zip(scale.iter()) {
        *cell = if scale == 0.0 { 1.0 } else { (error * scale) as f32 + pad };
    }
}

/// Writes one slab for each row from those of its bands, where the undecided bands must all hold.
fn join_bands(
    logic: &Logic,
    bands: &[[f32; BATCH]],
    rows: usize,
    verdicts: &mut Vec<(u64, u64)>,
    joined: &mut [[f32; BATCH]],
) {
    let axes = joined.len() - EXTRA_FIELDS;
    let bands = bands.chunks_exact(joined.len());
    verdicts.clear();
    verdicts.extend(bands.clone().map(|band| {
        (0..rows).fold((0, 0), |(holds, fails), lane| {
            let reach =
                band[..axes].iter().fold(band[axes + 2][lane], |reach, slope| reach + slope[lane].abs());
            let (low, high) = (band[axes][lane], band[axes + 1][lane]);
            (
                holds | u64::from(low < -reach && reach < high) << lane,
                fails | u64::from(reach < low || high < -reach) << lane,
            )
        })
    }));
    let (holds, fails) = (logic.lanes(&|band| verdicts[band].0), !logic.lanes(&|band| !verdicts[band].1));
    let (mut needed, mut open) = (vec![0; verdicts.len()], !holds & !fails);
    open &= needed_bands(logic, verdicts, open, &mut needed);

    for lane in 0..rows {
        let mut slab = Slab { slopes: [0.0; MOST_AXES], low: 0.0, high: 0.0, error: 1.0 };
        if open >> lane & 1 == 1 {
            let parts = bands.clone().zip(&needed).filter(|(_, needed)| *needed >> lane & 1 == 1);
            let parts = parts.map(|(band, _)| Slab::read(band, lane));
            slab = parts.reduce(|first, next| first.and(&next, axes)).unwrap_or(slab);
        } else if (holds | fails) >> lane & 1 == 1 {
            (slab.low, slab.high) = (if holds >> lane & 1 == 1 { -FAR } else { FAR }, FAR);
        }
        let values = slab.slopes[..axes].iter().copied().chain([slab.low, slab.high, slab.error]);
        joined.iter_mut().zip(values).for_each(|(field, value)| field[lane] = value);
    }
}

/// Marks the undecided bands that `logic` needs in the undecided `lanes`. Returns the lanes in which it is
/// just their conjunction, because no `or` has two undecided parts.
fn needed_bands(logic: &Logic, verdicts: &[(u64, u64)], lanes: u64, needed: &mut [u64]) -> u64 {
    let parts = match logic {
        Logic::Band(band) => {
            needed[*band] |= lanes;
            return u64::MAX;
        }
        Logic::All(parts) | Logic::Any(parts) => parts,
    };
    let (mut simple, mut seen) = (u64::MAX, 0);
    for part in parts {
        let open = lanes & !part.lanes(&|band| verdicts[band].0) & part.lanes(&|band| !verdicts[band].1);
        if open != 0 {
            simple &= needed_bands(part, verdicts, open, needed);
        }
        if matches!(logic, Logic::Any(_)) {
            simple &= !(seen & open);
        }
        seen |= open;
    }
    simple
}

struct Slab {
    slopes: [f32; MOST_AXES],
    low: f32,
    high: f32,
    error: f32,
}

impl Slab {
    fn read(fields: &[[f32; BATCH]], lane: usize) -> Self {
        let axes = fields.len() - EXTRA_FIELDS;
        let slopes = std::array::from_fn(|axis| if axis < axes { fields[axis][lane] } else { 0.0 });
        Self { slopes, low: fields[axes][lane], high: fields[axes + 1][lane], error: fields[axes + 2][lane] }
    }

    /// The slab of both, along the slopes of the first; what the second's differ by becomes error.
    /// That is small for the two sides of a band such as `f - t <= y <= f + t`.
    fn and(self, other: &Self, axes: usize) -> Self {
        let pairs = || self.slopes[..axes].iter().zip(&other.slopes[..axes]);
        let (same, opposite) =
            pairs().fold((0.0, 0.0), |sums, (a, b)| (sums.0 + (a - b).abs(), sums.1 + (a + b).abs()));
        let (apart, low, high) = if same <= opposite {
            (same, other.low, other.high)
        } else {
            (opposite, -other.high, -other.low)
        };
        let error = self.error.max(other.error + apart + rounding_pad(axes));
        if error > 0.5 {
            return Self { slopes: [0.0; MOST_AXES], low: 0.0, high: 0.0, error: 1.0 };
        }
        Self { slopes: self.slopes, low: self.low.max(low), high: self.high.min(high), error }
    }
}
