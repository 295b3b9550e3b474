//! Splits a model into parts that share no variable, apart from a few constraints that link them.

use maxncsp_interval::Step;

use super::{Compiled, DOMAIN_BOUND, Rivals, Tape};

/// At most one constraint in so many may be a link: the parts say little about a model with more.
const CONSTRAINTS_PER_LINK: usize = 4;

/// Some variables and the constraints on them alone, as a model with the same unit of weight.
#[derive(Clone, Debug)]
pub struct Part {
    /// The part on its own.
    pub model: Compiled,
    /// The whole model's number for each of its variables.
    pub axes: Vec<usize>,
    /// The whole model's number for each of its constraints, ascending.
    pub constraints: Vec<u32>,
}

/// Groups of variables, merged as constraints join them.
#[derive(Clone)]
struct Groups {
    parents: Vec<usize>,
    /// Whether a statement uses the group that this variable leads, and the number of such groups.
    is_used: Vec<bool>,
    used: usize,
}

impl Groups {
    fn leader(&mut self, mut axis: usize) -> usize {
        while self.parents[axis] != axis {
            self.parents[axis] = self.parents[self.parents[axis]];
            axis = self.parents[axis];
        }
        axis
    }

    fn join(&mut self, axes: &[usize]) {
        let Some(&first) = axes.first() else { return };
        let leader = self.leader(first);
        for &axis in axes {
            let other = self.leader(axis);
            self.used -= usize::from(std::mem::take(&mut self.is_used[other]));
            self.parents[other] = leader;
        }
        self.is_used[leader] = true;
        self.used += 1;
    }

    /// The one group that has all of `axes`.
    fn holder(&mut self, axes: &[usize]) -> Option<usize> {
        let leader = self.leader(*axes.first()?);
        axes.iter().all(|&axis| self.leader(axis) == leader).then_some(leader)
    }
}

impl Compiled {
    /// Two or more parts, and the constraints that are in none, ascending. Those are the ones with most
    /// variables, such as a budget over a whole design. `None` if the model hangs together more closely.
    #[doc(hidden)]
    #[must_use]
    pub fn parts(&self) -> Option<(Vec<Part>, Vec<u32>)> {
        let mut groups = self.groups()?;
        let (mut members, mut links) = (vec![Vec::new(); self.domain.len()], Vec::new());
        for tape in &self.tapes {
            match groups.holder(tape.axes()) {
                Some(leader) => members[leader].push(tape),
                None => links.extend(tape.constraints()),
            }
        }
        if links.len() > (self.origins.len() / CONSTRAINTS_PER_LINK).max(1) {
            return None;
        }
        let mut rivals = vec![Vec::new(); self.domain.len()];
        for group in &self.rivals {
            let mut holders =
                group.members.iter().map(|&id| groups.holder(self.tapes[self.tape_of(id)].axes()));
            if let Some(leader) = holders.next().flatten().filter(|&first| holders.all(|h| h == Some(first)))
            {
                rivals[leader].push(group);
            }
        }
        let parts = members.iter().zip(&rivals).filter(|(tapes, _)| !tapes.is_empty());
        Some((parts.map(|(tapes, rivals)| self.part(tapes, rivals)).collect(), links))
    }

    /// Joins variables by ever wider constraints, up to the last width that leaves several groups.
    fn groups(&self) -> Option<Groups> {
        let is_stated = |tape: &&Tape| tape.constraints().any(|id| self.origins[id as usize] != DOMAIN_BOUND);
        let mut tapes: Vec<&[usize]> = self.tapes.iter().filter(is_stated).map(Tape::axes).collect();
        tapes.sort_by_key(|axes| axes.len());
        let size = self.domain.len();
        let apart = Groups { parents: (0..size).collect(), is_used: vec![false; size], used: 0 };
        let (mut groups, mut widest) = (apart.clone(), None);
        for alike in tapes.chunk_by(|a, b| a.len() == b.len()) {
            alike.iter().for_each(|axes| groups.join(axes));
            widest = if groups.used > 1 { Some(alike[0].len()) } else { widest };
        }
        let (mut groups, widest) = (apart, widest?);
        tapes.iter().take_while(|axes| axes.len() <= widest).for_each(|axes| groups.join(axes));
        Some(groups)
    }

    fn part(&self, whole_tapes: &[&Tape], whole_rivals: &[&Rivals]) -> Part {
        let mut axes: Vec<usize> = whole_tapes.iter().flat_map(|tape| tape.axes()).copied().collect();
        axes.sort_unstable();
        axes.dedup();
        let (mut tapes, mut constraints) = (Vec::new(), Vec::new());
        for tape in whole_tapes {
            let steps = tape.program().steps().iter().map(|&step| match step {
                Step::Variable(axis) => Step::Variable(axes.partition_point(|&other| other < axis)),
                other => other,
            });
            let (bands, logic) = (tape.bands().to_vec(), tape.logic().clone());
            tapes.push(tape.rewritten(steps.collect(), bands, logic, constraints.len() as u32));
            constraints.extend(tape.constraints());
        }
        let renumbered = |&id: &u32| constraints.partition_point(|&other| other < id) as u32;
        let rivals = whole_rivals.iter().map(|group| Rivals {
            members: group.members.iter().map(renumbered).collect(),
            compatible: group.compatible.clone(),
        });
        let model = Self {
            domain: axes.iter().map(|&axis| self.domain[axis]).collect(),
            tapes,
            hard_count: renumbered(&self.hard_count),
            origins: constraints.iter().map(|&id| self.origins[id as usize]).collect(),
            weights: constraints.iter().map(|&id| self.weight(id)).collect(),
            common_weight: self.common_weight,
            unit: self.unit,
            rivals: rivals.collect(),
            stated: self.stated.as_ref().map(|stated| stated.on_axes(&axes)),
            lifted: Default::default(),
        };
        Part { model, axes, constraints }
    }
}
