//! The clique bound: of open constraints on the same quantity, only a compatible set can hold.

use maxncsp_model::Compiled;

use crate::core::{Bound, Context, Effect, Node, Place, Scope, Table, Technique, bits};

/// With more open rows, a few conflicts hardly change the bound.
const MOST_ROWS: usize = 4096;

pub(crate) struct Clique<'a> {
    model: &'a Compiled,
    /// The group of each constraint that has one, and its place there.
    places: Vec<Option<(u32, u8)>>,
    /// The open members of each group, and the groups that have any.
    open: Vec<u64>,
    touched: Vec<usize>,
}

impl<'a> Technique<'a> for Clique<'a> {
    const NAME: &'static str = "clique";

    fn new(Context { model, .. }: Context<'a>) -> Option<Self> {
        model.rivals().first()?;
        let mut places = vec![None; model.len() as usize];
        for (group, rivals) in (0..).zip(model.rivals()) {
            (0..).zip(&rivals.members).for_each(|(place, &id)| places[id as usize] = Some((group, place)));
        }
        Some(Self { model, places, open: vec![0; model.rivals().len()], touched: Vec::new() })
    }
}

impl Bound for Clique<'_> {
    #[inline]
    fn is_due(&self, node: &Node, _: Place, _: &Scope) -> bool {
        node.open_count <= MOST_ROWS
    }

    fn tighten(&mut self, node: &mut Node, place: Place, scope: &mut Scope) -> Effect {
        scope.work += 5 * node.open_count as u64;
        node.cap(self.lost_weight(place.table, node).map(|lost| node.possible - lost), scope.level)
    }
}

impl Clique<'_> {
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
