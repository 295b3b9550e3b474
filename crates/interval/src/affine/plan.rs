//! Gives each needed node a register, and each output its planes.

use super::form::HEAD;
use super::fuse::fuse;
use super::lower::{Node, Op, lower};
use crate::Program;

/// A program that would need more floats than this (32 MB) is not evaluated. They are counted as for vectors
/// of four lanes, so that every kernel decides alike.
const MOST_FLOATS: usize = 1 << 22;

/// The register for vector `v` of a run starts at cell `start + v * stride`.
/// A value that no row changes has one register, and a stride of 0.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Place {
    pub start: u32,
    pub stride: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Instruction {
    pub op: Op,
    pub out: Place,
    pub operands: Box<[Place]>,
}

/// A form that callers read. It has a plane of lanes for its centre, its error, its spread and each of its axes.
#[derive(Clone, Debug)]
pub(super) struct Output {
    pub place: Place,
    pub first_plane: usize,
    pub axes: Vec<usize>,
    /// The cell of the register that fills each plane.
    pub cells: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    /// The box's axis for each slope of a register. A variable's instruction holds an index into this.
    pub axes: Vec<usize>,
    /// The slopes in a register: at least one for each axis.
    pub width: usize,
    /// Each column that is read, and its register.
    pub columns: Vec<(usize, Place)>,
    /// The constants, then what changes with the box, then what changes with the row.
    pub code: Vec<Instruction>,
    pub box_start: usize,
    pub row_start: usize,
    pub cells: usize,
    pub outputs: Vec<Output>,
    /// Indexes `outputs`, for the slots that were asked for.
    pub output_of_slot: Vec<Option<u32>>,
    pub planes: usize,
}

impl Plan {
    /// A plan for runs of up to `rows` rows in `vectors` vectors. It has no code if it would be too large.
    pub fn new(program: &Program, outputs: &[usize], rows: usize, vectors: usize) -> Self {
        let (mut nodes, node_of_slot) = lower(program);
        let roots: Vec<usize> = outputs.iter().map(|&slot| node_of_slot[slot]).collect();
        let mut readers = vec![0; nodes.len()];
        for &node in needed(&nodes, &roots).iter().flat_map(|&node| &nodes[node].operands).chain(&roots) {
            readers[node] += 1;
        }
        fuse(&mut nodes, &readers);
        let mut order = needed(&nodes, &roots);
        let axes = axes_of(&nodes, &order);
        let width = match axes.len() {
            0 | 1 => 2,
            7 => 8,
            count => count,
        };
        let stage = |node: usize| match nodes[node].op {
            Op::Constant(_) => 0,
            _ => 1 + usize::from(nodes[node].per_row),
        };
        order.sort_by_key(|&node| stage(node));

        let mut plan =
            Self { axes, width, output_of_slot: vec![None; node_of_slot.len()], ..Self::default() };
        let places = plan.allocate(&nodes, &order, &roots, rows, vectors);
        if let Some(places) = &places {
            order.retain(|&node| {
                let Op::Column(column) = nodes[node].op else { return true };
                plan.columns.push((column, places[node]));
                false
            });
            plan.box_start = order.partition_point(|&node| stage(node) < 1);
            plan.row_start = order.partition_point(|&node| stage(node) < 2);
            plan.code =
                order.iter().map(|&node| plan.instruction(&nodes[node], places[node], places)).collect();
        } else {
            plan.cells = 0;
        }
        for (&slot, &root) in outputs.iter().zip(&roots) {
            if plan.output_of_slot[slot].is_none() {
                let place = places.as_ref().map_or_else(Place::default, |places| places[root]);
                plan.add_output(slot, place, axes_of(&nodes, &needed(&nodes, &[root])));
            }
        }
        plan
    }

    fn slope_of(&self, axis: usize) -> usize {
        self.axes.partition_point(|&other| other < axis)
    }

    fn instruction(&self, node: &Node, out: Place, places: &[Place]) -> Instruction {
        let op = if let Op::Variable(axis) = node.op { Op::Variable(self.slope_of(axis)) } else { node.op };
        Instruction { op, out, operands: node.operands.iter().map(|&from| places[from]).collect() }
    }

    fn add_output(&mut self, slot: usize, place: Place, axes: Vec<usize>) {
        let cells: Vec<usize> =
            (0..HEAD).chain(axes.iter().map(|&axis| HEAD + self.slope_of(axis))).collect();
        let first_plane = self.planes;
        self.planes += cells.len();
        self.output_of_slot[slot] = Some(self.outputs.len() as u32);
        self.outputs.push(Output { place, first_plane, axes, cells });
    }

    /// Registers are used again once their value is dead, which keeps them in the nearest cache.
    fn allocate(
        &mut self,
        nodes: &[Node],
        order: &[usize],
        roots: &[usize],
        rows: usize,
        vectors: usize,
    ) -> Option<Vec<Place>> {
        let mut last_reader = vec![None; nodes.len()];
        for &reader in order {
            for &operand in &nodes[reader].operands {
                // A leaf leaves its other slopes at 0, and a box's value must outlast every run.
                let is_leaf = nodes[operand].operands.is_empty();
                let reusable = !is_leaf && nodes[operand].per_row == nodes[reader].per_row;
                last_reader[operand] = reusable.then_some(reader);
            }
        }
        for &root in roots {
            last_reader[root] = None;
        }

        let (size, mut floats) = (HEAD + self.width, 0);
        let mut places = vec![Place::default(); nodes.len()];
        let mut free: [Vec<Place>; 2] = Default::default();
        for &index in order {
            let node = &nodes[index];
            let free = &mut free[usize::from(node.per_row)];
            for &operand in &node.operands {
                if last_reader[operand].take_if(|reader| *reader == index).is_some() {
                    free.push(places[operand]);
                }
            }
            let reused = if node.operands.is_empty() { None } else { free.pop() };
            places[index] = reused.unwrap_or_else(|| {
                let start = self.cells as u32;
                floats += size * if node.per_row { rows.next_multiple_of(4) } else { 4 };
                self.cells += if node.per_row { size * vectors } else { size };
                Place { start, stride: if node.per_row { size as u32 } else { 0 } }
            });
            if floats > MOST_FLOATS {
                return None;
            }
        }
        Some(places)
    }
}

/// The nodes that the roots depend on, in ascending order.
fn needed(nodes: &[Node], roots: &[usize]) -> Vec<usize> {
    let mut seen = std::collections::BTreeSet::new();
    let mut pending = roots.to_vec();
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            pending.extend(&nodes[node].operands);
        }
    }
    seen.into_iter().collect()
}

fn axes_of(nodes: &[Node], among: &[usize]) -> Vec<usize> {
    let axis = |&node: &usize| if let Op::Variable(axis) = nodes[node].op { Some(axis) } else { None };
    let mut axes: Vec<usize> = among.iter().filter_map(axis).collect();
    axes.sort_unstable();
    axes.dedup();
    axes
}
