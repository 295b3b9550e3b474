//! Evaluates a model's outputs on its answer.

use maxncsp_formats::{LoadOptions, parse};
use maxncsp_interval::{BATCH, Evaluator, Interval, Kernel, Program, Step};
use maxncsp_model::{Model, internal::Flat};
use maxncsp_report::{
    Report,
    internal::{Fitted, Quantity},
};
use maxncsp_search::internal::refit;

use crate::{
    draft::Draft,
    request::{FitError, Result},
};

/// A [`Fitted`] without its numbers, and the way to compute them.
pub(crate) struct Description {
    blank: Fitted,
    /// A root for each entry of each output.
    entries: Flat,
    /// The name, root and range of each entry that a hard constraint limits.
    limits: Vec<(String, usize, Interval)>,
}

impl Description {
    pub fn new(draft: &Draft, is_plain: bool) -> Result<Self> {
        let names = Vec::from_iter(draft.outputs.iter().flat_map(|output| {
            (0..output.sizes.iter().product())
                .map(|entry| Quantity::entry_name(&output.name, &output.sizes, entry))
        }));
        // The language has no other way to hand out an expression than as a side of a comparison.
        let sides = Vec::from_iter(names.iter().map(|name| format!("{name} <= {}_", draft.within)));
        let text = format!("{}\nvar {}_\nhard: {}", draft.declarations(), draft.within, sides.join(" and "));
        let loaded = parse(&text, "", "", &LoadOptions::default());
        let model = loaded.map_err(|error| FitError::without_place("", &error))?.into_model();
        let last = model.constraints().last().into_iter();
        let entries =
            Vec::from_iter(last.flat_map(|last| last.condition().comparisons()).map(|(left, ..)| left));

        let mut varies = entries.iter().map(|entry| entry.has_variables());
        let quantities = draft.outputs.iter().map(|output| {
            let is_listed =
                |_: &usize| (varies.next() == Some(true) || output.sizes.is_empty()) && output.is_listed;
            let listed = (0..output.sizes.iter().product()).filter(is_listed).collect();
            let (name, sizes) = (output.name.clone(), output.sizes.clone());
            Quantity { name, sizes, listed, best: None, refit: None, ranges: None, regions: Vec::new() }
        });
        let is_whole = |&axis: &usize| {
            let name = model.variables()[axis].name().split('[').next();
            draft.angles.iter().any(|angle| Some(angle.as_str()) == name)
        };
        let blank = Fitted {
            whole_axes: (0..model.variables().len()).filter(is_whole).collect(),
            shape: draft.terms.request.shape.trim().to_owned(),
            is_plain,
            within: draft.terms.within.clone(),
            rule: draft.rule.clone(),
            searched: draft.searched.clone(),
            at_bound: Vec::new(),
            digits: draft.digits,
            quantities: quantities.collect(),
        };
        let limits = draft.limits.iter().filter_map(|limit| {
            Some((limit.entry.clone(), names.iter().position(|name| *name == limit.entry)?, limit.range))
        });
        Ok(Self { blank, limits: limits.collect(), entries: Flat::new(entries) })
    }

    /// `model` is the one whose residuals the refit minimises.
    pub fn of(&self, report: &Report, model: &Model) -> Fitted {
        let (solution, witness) = (report.solution(), report.solution().witness());
        let best = witness.map(|witness| self.at(witness.point()));
        let refit = witness.and_then(|best| refit(model, best.point(), &solution.subsets()[best.subset()]));
        let refit = refit.map(|point| self.at(&point));
        let ranges = self.on(solution.inner().map(|(sides, _)| sides).chain(solution.boundary()));
        let regions = report.regions().confirmed().iter();
        let regions = Vec::from_iter(regions.filter_map(|region| self.on([region.hull()].into_iter())));

        let (mut fitted, mut start) = (self.blank.clone(), 0);
        for quantity in &mut fitted.quantities {
            let own = start..start + quantity.sizes.iter().product::<usize>();
            quantity.best = best.as_ref().map(|all| all[own.clone()].to_vec());
            quantity.refit = refit.as_ref().map(|all| all[own.clone()].to_vec());
            quantity.ranges = ranges.as_ref().map(|all| all[own.clone()].to_vec());
            quantity.regions = regions.iter().map(|all| all[own.clone()].to_vec()).collect();
            start = own.end;
        }
        for (name, root, limit) in &self.limits {
            let reaches = |range: Interval| {
                (limit.lo().is_finite() && range.lo() <= limit.lo())
                    || (limit.hi().is_finite() && range.hi() >= limit.hi())
            };
            if !regions.is_empty() && ranges.as_ref().is_some_and(|all| reaches(all[*root])) {
                fitted.at_bound.push(name.clone());
            }
        }
        fitted
    }

    /// The entries of the output `name` at a point.
    pub fn value(&self, name: &str, point: &[f64]) -> Vec<f64> {
        let quantities = self.blank.quantities.iter();
        let owners = quantities.flat_map(|of| std::iter::repeat_n(&of.name, of.sizes.iter().product()));
        owners.zip(self.at(point)).filter(|(owner, _)| *owner == name).map(|(_, x)| x).collect()
    }

    fn at(&self, point: &[f64]) -> Vec<f64> {
        let (point, mut values) = (Vec::from_iter(point.iter().map(|&x| Interval::point(x))), Vec::new());
        self.entries.evaluate(&point, 0, &mut values);
        let roots = self.entries.roots().iter().map(|&root| values[root].value);
        roots
            .map(|value| if value.is_bounded() && !value.is_empty() { value.mid() } else { f64::NAN })
            .collect()
    }

    /// Encloses each entry on all of `boxes`, if there are any. They run through the lanes as rows would.
    fn on<'b>(&self, boxes: impl Iterator<Item = &'b [Interval]>) -> Option<Vec<Interval>> {
        let boxes = Vec::from_iter(boxes);
        let as_column =
            |step: &Step| if let Step::Variable(axis) = *step { Step::Column(axis) } else { *step };
        let program =
            Program::new(self.entries.steps().iter().map(as_column).collect(), boxes.first()?.len());
        let mut evaluator = Evaluator::new(Kernel::detect(), &program, boxes.len());
        evaluator.set_box(&[]);
        let (lanes, roots) = (Vec::from_iter(0..BATCH as u32), self.entries.roots());
        let mut ranges = vec![Interval::EMPTY; roots.len()];
        for batch in boxes.chunks(BATCH) {
            evaluator.run(&batch.concat(), &lanes[..batch.len()], 0);
            for (range, &root) in ranges.iter_mut().zip(roots) {
                *range = (0..batch.len())
                    .fold(*range, |range, lane| range.hull(evaluator.enclosure(root, lane).value));
            }
        }
        Some(ranges)
    }
}
