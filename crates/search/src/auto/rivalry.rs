//! Lowers a box's bound by the weight that is lost among open constraints that bound the same quantity.

use maxncsp_model::Compiled;

use crate::slabs::{Node, Table, bits};

/// With more open rows, a few conflicts hardly change the bound.
const MOST_ROWS: usize = 4096;

pub(super) struct Rivalry<'a> {
    model: &'a Compiled,
    /// The group of each constraint that has one, and its place there.
    places: Vec<Option<(u32, u8)>>,
    /// The open members of each group, and the groups that have any.
    open: Vec<u64>,
    touched: Vec<usize>,
}

impl<'a> Rivalry<'a> {
    pub fn new(model: &'a Compiled) -> Self {
        let mut places = vec![None; if model.rivals().is_empty() { 0 } else { model.len() as usize }];
        for (group, rivals) in (0..).zip(model.rivals()) {
            (0..).zip(&rivals.members).for_each(|(place, &id)| places[id as usize] = Some((group, place)));
        }
        Self { model, places, open: vec![0; model.rivals().len()], touched: Vec::new() }
    }

    /// False if the box cannot reach `level`.
    #[inline]
    pub fn bound(&mut self, table: &Table, node: &mut Node, level: u128, work: &mut u64) -> bool {
        if self.places.is_empty() || node.open_count > MOST_ROWS {
            return true;
        }
        *work += 5 * node.open_count as u64;
        let Some(lost) = self.lost_weight(table, node) else { return false };
        node.upper = node.upper.min(node.possible - lost);
        node.upper >= level
    }

    /// `None` if hard constraints conflict.
    fn lost_weight(&mut self, table: &Table, node: &Node) -> Option<u128> {
        for (group, place) in table.ids_of(&node.open).filter_map(|id| self.places[id as usize]) {
            self.touched.extend((self.open[group as usize] == 0).then_some(group as usize));
            self.open[group as usize] |= 1 << place;
        }
        let mut lost = Some(0);
        for group in self.touched.drain(..) {
            let (open, rivals) = (std::mem::take(&mut self.open[group]), &self.model.rivals()[group]);
            let weight_outside = |set: &u64| -> Option<u128> {
                let left_out = bits(open & !set).map(|place| rivals.members[place]);
                left_out.map(|id| (!self.model.is_hard(id)).then(|| self.model.weight(id))).sum()
            };
            lost = lost
                .zip(rivals.compatible.iter().filter_map(weight_outside).min())
                .map(|(sum, more)| sum + more);
        }
        lost
    }
}
