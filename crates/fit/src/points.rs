//! The numbers of a table in floats, from which bounds are chosen. No guarantee rests on them.

use std::ops::Range;

use maxncsp_model::ExprKind;

use crate::{
    request::{FitError, Result},
    source::Source,
};

/// Squares of larger numbers, and their products, would overflow.
const LARGEST: f64 = 1e60;
/// A point counts toward the size if it is within this many times the distance of nine tenths of them.
const STRAY: f64 = 10.0;

/// One list for each coordinate.
#[derive(Clone)]
pub(crate) struct Points(Vec<Vec<f64>>);

impl Points {
    pub fn read(source: &Source, cells: &[String], fewest: usize) -> Result<Self> {
        let loaded = source.read_cells(cells).map_err(|error| source.blame(&error))?;
        source.check_rows(loaded.model().soft_count(), fewest)?;
        let comparisons = loaded.model().constraints()[0].condition().comparisons();
        let columns = comparisons.into_iter().filter_map(|(cell, ..)| match cell.kind() {
            ExprKind::Column(cells) => Some(cells.iter().map(|cell| cell.mid()).collect()),
            _ => None,
        });
        let points = Self(columns.collect());
        if points.magnitude() > LARGEST {
            return Err(FitError::new(format!("{} has a number beyond {LARGEST:e}", source.name))
                .with_help("a cell that stands for a missing value should be empty"));
        }
        Ok(points)
    }

    pub fn len(&self) -> usize {
        self.0[0].len()
    }

    pub fn dimension(&self) -> usize {
        self.0.len()
    }

    pub fn point(&self, row: usize) -> impl Iterator<Item = f64> {
        self.0.iter().map(move |column| column[row])
    }

    pub fn columns(&self, axes: Range<usize>) -> Self {
        Self(self.0[axes].to_vec())
    }

    pub fn rows(&self, rows: &[usize]) -> Self {
        Self(self.0.iter().map(|column| rows.iter().map(|&row| column[row]).collect()).collect())
    }

    pub fn magnitude(&self) -> f64 {
        self.0.iter().flatten().fold(0.0, |most, x| x.abs().max(most))
    }

    /// The box round all points, widened by `margin`.
    pub fn hull(&self, margin: f64) -> Vec<[f64; 2]> {
        let ends = |column: &Vec<f64>| {
            column.iter().fold([column[0]; 2], |[low, high], &x| [low.min(x), high.max(x)])
        };
        self.0.iter().map(ends).map(|[low, high]| [low - margin, high + margin]).collect()
    }

    pub fn mean(&self) -> Vec<f64> {
        self.0.iter().map(|column| column.iter().sum::<f64>() / column.len() as f64).collect()
    }

    pub fn median(&self) -> Vec<f64> {
        self.0.iter().map(|column| quantile(column.clone(), 0.5)).collect()
    }

    fn distances(&self, from: &[f64]) -> Vec<f64> {
        let distance = |row| self.point(row).zip(from).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt();
        (0..self.len()).map(distance).collect()
    }

    /// How far the furthest point is.
    pub fn reach(&self, from: &[f64]) -> f64 {
        self.distances(from).into_iter().fold(0.0, f64::max)
    }

    /// The points less a few far ones, such as a sensor's code for no reading.
    pub fn bulk(&self) -> Self {
        let distances = self.distances(&self.median());
        match STRAY * quantile(distances.clone(), 0.9) {
            0.0 => self.clone(),
            far => self.rows(&Vec::from_iter((0..self.len()).filter(|&row| distances[row] <= far))),
        }
    }

    /// The diagonal of the box round the bulk.
    pub fn size(&self) -> f64 {
        length(&Vec::from_iter(self.bulk().hull(0.0).iter().map(|[low, high]| high - low)))
    }

    /// The dimension of the smallest flat that holds all points, to within rounding.
    pub fn rank(&self) -> usize {
        let distances = self.distances(&self.median());
        let nearest = (0..self.len()).min_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        let base = Vec::from_iter(self.point(nearest.unwrap_or(0)));
        let mut offsets = Vec::from_iter((0..self.len()).map(|row| {
            let point = Vec::from_iter(self.point(row));
            let rounding = 1e-14 * (length(&point) + length(&base));
            (Vec::from_iter(point.iter().zip(&base).map(|(a, b)| a - b)), rounding)
        }));
        for rank in 0..self.dimension() {
            let clear = offsets.iter().filter(|(offset, rounding)| length(offset) > *rounding);
            let longest = clear.max_by(|a, b| length(&a.0).total_cmp(&length(&b.0)));
            let Some((axis, _)) = longest.cloned() else { return rank };
            for (offset, _) in &mut offsets {
                let share = dot(offset, &axis) / dot(&axis, &axis);
                offset.iter_mut().zip(&axis).for_each(|(x, along)| *x -= share * along);
            }
        }
        self.dimension()
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn length(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    let place = (share * (values.len() - 1) as f64) as usize;
    *values.select_nth_unstable_by(place, f64::total_cmp).1
}
