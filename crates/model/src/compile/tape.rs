//! One program, its table, and the condition that reads its slots.

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
};

use maxncsp_interval::{Enclosure, Interval, Program, Relation, Step, internal::evaluate};

use super::{
    Match, Member,
    lower::{Op, Shape},
};

/// One end of a [`Band`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Edge {
    /// The slot of the bound, which uses no variable.
    pub slot: usize,
    /// Whether the bound itself is outside the band.
    pub strict: bool,
}

/// The condition that a slot is defined and lies between two bounds, of which one may be absent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Band {
    /// The slot that is bounded.
    pub value: usize,
    /// The bound from below.
    pub low: Option<Edge>,
    /// The bound from above.
    pub high: Option<Edge>,
}

impl Band {
    pub(super) fn slots_mut(&mut self) -> impl Iterator<Item = &mut usize> {
        self.low.iter_mut().chain(&mut self.high).map(|edge| &mut edge.slot).chain([&mut self.value])
    }

    /// How the value must compare with the slot of each bound.
    #[inline]
    pub fn comparisons(self) -> impl Iterator<Item = (Relation, usize)> {
        let low = self.low.map(|edge| (if edge.strict { Relation::Gt } else { Relation::Ge }, edge.slot));
        let high = self.high.map(|edge| (if edge.strict { Relation::Lt } else { Relation::Le }, edge.slot));
        low.into_iter().chain(high)
    }
}

/// A condition over a tape's bands. Negations have been pushed into the bands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Logic {
    /// The band with this index holds.
    Band(usize),
    /// Every part holds.
    All(Vec<Logic>),
    /// Some part holds.
    Any(Vec<Logic>),
}

impl Logic {
    /// The lanes in which it is true, one to a bit, given those of each band.
    #[inline]
    pub fn lanes(&self, band: &impl Fn(usize) -> u64) -> u64 {
        match self {
            Self::Band(index) => band(*index),
            Self::All(parts) => parts.iter().fold(u64::MAX, |lanes, part| lanes & part.lanes(band)),
            Self::Any(parts) => parts.iter().fold(0, |lanes, part| lanes | part.lanes(band)),
        }
    }
}

/// Constraints of one shape: a program, and a row of the table for each.
#[derive(Clone, Debug)]
pub struct Tape {
    program: Program,
    table: Arc<Vec<Interval>>,
    constraints: Range<u32>,
    bands: Vec<Band>,
    logic: Logic,
    axes: Vec<usize>,
    /// Whether a constant may be different reals in different rows, which have one enclosure.
    pub(super) has_merged_constants: bool,
    pub(super) matches: OnceLock<Option<Arc<[Match]>>>,
}

impl Tape {
    pub(super) fn new(shape: Shape, members: &[Member], first: u32) -> Self {
        // A value that is the same in every row needs no column, and is computed with once for a box.
        let (mut columns, mut has_merged_constants) = (Vec::new(), false);
        let mut place = |index: usize| {
            let mut cells = members.iter().flat_map(|member| {
                member.rows.iter().map(move |&(row, ..)| member.fixed[index].at(row as usize))
            });
            let value = cells.next().unwrap_or(Interval::EMPTY);
            if cells.all(|cell| cell == value) {
                let is_one_real = matches!(members, [only] if only.fixed[index].rows().is_none());
                has_merged_constants |= !(is_one_real || value.is_point());
                return Step::Constant(value);
            }
            columns.push(index);
            Step::Column(columns.len() - 1)
        };
        let steps = shape.ops.iter().map(|op| match *op {
            Op::Variable(axis) => Step::Variable(axis),
            Op::Fixed(index) => place(index),
            Op::Unary(op, a) => Step::Unary(op, a),
            Op::Binary(op, a, b) => Step::Binary(op, a, b),
        });
        let steps = steps.collect();

        let rows: usize = members.iter().map(|member| member.rows.len()).sum();
        let mut table = Vec::with_capacity(rows * columns.len());
        for member in members {
            for &(row, ..) in &member.rows {
                table.extend(columns.iter().map(|&index| member.fixed[index].at(row as usize)));
            }
        }
        let (program, constraints) = (Program::new(steps, columns.len()), first..first + rows as u32);
        Self {
            has_merged_constants,
            ..Self::assemble(program, Arc::new(table), constraints, shape.bands, shape.logic)
        }
    }

    /// Another condition on the same table, with its constraints numbered from `first`.
    pub(super) fn rewritten(&self, steps: Vec<Step>, bands: Vec<Band>, logic: Logic, first: u32) -> Self {
        let (program, rows) = (Program::new(steps, self.program.columns()), self.constraints.len() as u32);
        Self::assemble(program, Arc::clone(&self.table), first..first + rows, bands, logic).made_from(self)
    }

    pub(super) fn made_from(mut self, source: &Self) -> Self {
        self.has_merged_constants = source.has_merged_constants;
        self
    }

    /// Constraint 0 alone, with no table.
    pub(super) fn of_one_band(program: Program, band: Band) -> Self {
        Self::assemble(program, Arc::default(), 0..1, vec![band], Logic::Band(0))
    }

    pub(super) fn assemble(
        program: Program,
        table: Arc<Vec<Interval>>,
        constraints: Range<u32>,
        bands: Vec<Band>,
        logic: Logic,
    ) -> Self {
        let axis = |step: &Step| if let Step::Variable(axis) = *step { Some(axis) } else { None };
        let mut axes: Vec<usize> = program.steps().iter().filter_map(axis).collect();
        axes.sort_unstable();
        Self {
            program,
            table,
            constraints,
            bands,
            logic,
            axes,
            has_merged_constants: false,
            matches: OnceLock::new(),
        }
    }

    /// The arithmetic.
    #[must_use]
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The cells, row after row.
    #[must_use]
    pub fn table(&self) -> &[Interval] {
        &self.table
    }

    /// The cells of one of its constraints.
    ///
    /// # Panics
    /// May panic if the constraint is on another tape.
    #[must_use]
    pub fn row(&self, constraint: u32) -> &[Interval] {
        let columns = self.program.columns();
        &self.table[(constraint - self.constraints.start) as usize * columns..][..columns]
    }

    /// Fills `values` with an enclosure of each slot on a box, for one constraint, in scalar arithmetic.
    #[inline]
    pub fn evaluate(&self, constraint: u32, region: &[Interval], values: &mut Vec<Enclosure>) {
        let row = self.row(constraint);
        evaluate(self.program.steps(), region, |column| row[column], values);
    }

    /// The numbers of its constraints, one for each row.
    #[must_use]
    pub fn constraints(&self) -> Range<u32> {
        self.constraints.clone()
    }

    /// The comparisons that [`logic`](Self::logic) joins.
    #[must_use]
    pub fn bands(&self) -> &[Band] {
        &self.bands
    }

    /// The condition.
    #[must_use]
    pub fn logic(&self) -> &Logic {
        &self.logic
    }

    /// The variables that it uses, ascending.
    #[must_use]
    pub fn axes(&self) -> &[usize] {
        &self.axes
    }
}
