//! Proves the independent components of a model one by one, so that their costs add up instead of multiplying.
//!
//! No point scores more than the components' upper bounds and the links between them. Their best points
//! make one of the whole, which reaches that sum if it happens to satisfy the links.

use maxncsp_interval::{IntervalBox, Verdict};
use maxncsp_model::{
    Compiled, Fraction,
    internal::{Part, Value},
};
use maxncsp_operators::{CpnBox, Newton};

use super::plan::{Plan, Strategy};
use crate::{
    core::{Attempt, Context, Cover, Derivation, Evaluators, Incumbent, Technique, islands, points},
    execute::Search,
    tree::Proof,
};

/// Each gets this much work first, so that a hard one cannot use up the time before another has a point.
const FIRST_TURN: u64 = 2_000_000;
/// The boxes of the cover, which are combinations of the components' separate regions.
const MOST_COMBINATIONS: usize = 64;
/// The boxes with which the range of a component is outlined.
const LEAST_BOXES: usize = 16;
const MOST_BOXES: usize = 4000;
/// What an outline is charged, as a paving does not tell its work.
const WORK_PER_NODE: u64 = 300;

pub(crate) struct Components {
    has_run: bool,
}

impl Technique<'_> for Components {
    const NAME: &'static str = "components";

    fn new(context: Context) -> Option<Self> {
        (context.model.tapes().len() > 1).then_some(Self { has_run: false })
    }
}

impl Strategy for Components {
    fn is_due(&self, proof: &Proof, plan: Plan) -> bool {
        !self.has_run && plan.may_nest() && proof.lower() < proof.upper()
    }

    fn run(&mut self, whole: &mut Proof, search: &mut Search, plan: Plan) -> bool {
        self.has_run = true;
        let Context { model, settings, limits, .. } = search.context;
        let Some((parts, mut links)) = model.parts() else { return false };
        let mut evaluators = Evaluators::new(model);
        let domain = CpnBox::new(&mut evaluators.intervals, model.domain().clone());
        let Some(proofs) = domain.upper().and_then(|_| prove_each(whole, search, plan, &parts)) else {
            whole.refute(model);
            return true;
        };
        let impossible = domain.ns();
        links.retain(|link| impossible.binary_search(link).is_err());
        let ceiling = proofs.iter().filter_map(Proof::upper).sum::<u128>() + model.weigh(&links);
        whole.cap(ceiling);

        let mut missed = Vec::new();
        if let Some(Attempt { proved, near }) = prove_together(model, &parts, &proofs) {
            let held = proved.as_ref().map(|found| found.held.to_vec()).unwrap_or_default();
            missed.extend(links.iter().filter(|link| held.binary_search(link).is_err()));
            proved.into_iter().for_each(|found| whole.offer(found, limits.seconds()));
            whole.near.extend(near);
        }
        if let Some(combined) = combine(model, &parts, &proofs) {
            let kept = holding(&mut evaluators, &combined, &links);
            missed.extend(links.iter().filter(|link| kept.binary_search(link).is_err()));
            if !missed.iter().any(|&link| model.is_hard(link)) {
                let score = combined.score + model.weigh(&kept);
                whole.offer(Incumbent { score, held: combined.held.and(kept), ..combined }, limits.seconds());
            }
        }
        // Searching the whole can help only through a link that depends on the point: one that is missed,
        // or any that might refute the place where a component's bracket is open.
        let gaps = parts.iter().zip(&proofs).filter(|(_, proof)| proof.lower() < proof.upper());
        let doubted = if gaps.clone().next().is_some() { &links } else { &missed };
        let is_constant = |&link: &u32| model.tapes()[model.tape_of(link)].axes().is_empty();
        let is_settled = proofs.iter().all(Proof::is_over) && doubted.iter().all(is_constant);
        let is_far = proofs.iter().any(Proof::is_stuck_far);
        let blamed = gaps.flat_map(|(part, proof)| in_whole(part, proof.blamed())).chain(missed).collect();

        let better = whole.lower().map_or(0, |lower| lower + 1);
        let paved = settings.goal().level(model, whole.lower());
        if paved.is_some() || !(is_settled || whole.work >= plan.work) {
            let level = paved.unwrap_or(better).min(better);
            let boxes =
                ceiling.checked_sub(level).map(|slack| outline(whole, search, plan, &parts, proofs, slack));
            whole.confine(model, Cover { level, boxes: boxes.unwrap_or_default() });
        }
        if is_settled {
            whole.settle(blamed);
            whole.is_stuck_far = is_far;
        }
        true
    }
}

/// `None` if some component has no feasible point.
fn prove_each(whole: &mut Proof, search: &mut Search, plan: Plan, parts: &[Part]) -> Option<Vec<Proof>> {
    let Context { model, settings, limits, .. } = search.context;
    let mut proofs: Vec<Proof> = parts.iter().map(|part| Proof::new(&part.model, settings)).collect();
    proofs.iter_mut().for_each(|proof| proof.grace = whole.grace / parts.len() as u64);
    let mut bytes = proofs.iter().map(Proof::bytes).sum::<usize>();
    for is_first_turn in [true, false] {
        for (index, (part, proof)) in parts.iter().zip(&mut proofs).enumerate() {
            if (proof.is_over() && proof.lower() == proof.upper()) || limits.should_stop() {
                continue;
            }
            let (nodes, work) = (proof.nodes, proof.work);
            let plan = plan.nested(work.saturating_add(plan.work.saturating_sub(whole.work)));
            let mut search =
                search.derive(Derivation::Component(index), &part.model, settings, whole.progress(model));
            bytes -= proof.bytes();
            if is_first_turn {
                search.prove(proof, |proof| proof.work >= FIRST_TURN.min(plan.work));
            } else {
                plan.optimise(proof, &mut search);
            }
            bytes += proof.bytes();
            limits.note_memory(bytes);
            whole.account(proof.nodes - nodes, proof.work - work);
            proof.upper()?;
        }
    }
    Some(proofs)
}

fn in_whole(part: &Part, constraints: Vec<u32>) -> impl Iterator<Item = u32> {
    constraints.into_iter().map(|id| part.constraints[id as usize])
}

/// Where a component's best point is only enclosed, or it has one that is near, the whole needs a proof of its own.
fn prove_together(model: &Compiled, parts: &[Part], proofs: &[Proof]) -> Option<Attempt> {
    let (mut point, mut is_needed): (Vec<f64>, _) =
        (model.domain().iter().map(|&side| points::centre(side)).collect(), false);
    for (part, proof) in parts.iter().zip(proofs) {
        let (best, near) = (proof.best.as_ref(), proof.near.within(proof.lower(), proof.upper()));
        is_needed |= near.is_some() || best.is_some_and(|best| best.enclosure.is_some());
        let own = near.map(|near| &near.point).or(best.map(|best| &best.point))?;
        part.axes.iter().zip(own).for_each(|(&axis, &x)| point[axis] = x);
    }
    let attempt =
        is_needed.then(|| Attempt::new(&mut Newton::new(model), &[], point.clone(), model.domain(), 0))?;
    Some(Attempt {
        proved: attempt.proved.or_else(|| Evaluators::new(model).incumbent_at(point, &mut 0)),
        ..attempt
    })
}

/// The point made of the components' best ones, with nothing said of the links.
fn combine(model: &Compiled, parts: &[Part], proofs: &[Proof]) -> Option<Incumbent> {
    let mut point: Vec<f64> = model.domain().iter().map(|&side| points::centre(side)).collect();
    let (mut held, mut score) = (Vec::new(), 0);
    for (part, proof) in parts.iter().zip(proofs) {
        let best = proof.best.as_ref().filter(|best| best.enclosure.is_none())?;
        part.axes.iter().zip(&best.point).for_each(|(&axis, &x)| point[axis] = x);
        held.extend(in_whole(part, best.held.to_vec()));
        score += best.score;
    }
    let fractions = parts
        .iter()
        .zip(proofs)
        .filter_map(|(part, proof)| Some((part, proof.best.as_ref()?.exact.as_ref()?)));
    let mut exact = None;
    for (part, fractions) in fractions {
        let mut all =
            exact.or_else(|| point.iter().map(|&x| Fraction::from_float(x)).collect::<Option<Vec<_>>>())?;
        part.axes.iter().zip(fractions).for_each(|(&axis, x)| all[axis] = x.clone());
        exact = Some(all);
    }
    Some(Incumbent { exact, ..Incumbent::new(point, held.into(), score) })
}

/// The links that are proved at a point, ascending.
fn holding(evaluators: &mut Evaluators, at: &Incumbent, links: &[u32]) -> Vec<u32> {
    let Some(exact) = &at.exact else {
        evaluators.score_point(at.point.iter().copied(), links.iter().copied(), &mut 0);
        return evaluators.last_point().1.to_vec();
    };
    let (model, values) =
        (evaluators.intervals.model(), Vec::from_iter(exact.iter().cloned().map(Value::Exact)));
    links
        .iter()
        .copied()
        .filter(|&link| model.exact_verdict(link, &values) == Verdict::HoldsEverywhere)
        .collect()
}

/// Boxes that hold every point at which no component falls more than `slack` short of its upper bound.
fn outline(
    whole: &mut Proof,
    search: &mut Search,
    plan: Plan,
    parts: &[Part],
    proofs: Vec<Proof>,
    slack: u128,
) -> Vec<IntervalBox> {
    let Context { model, settings, .. } = search.context;
    let settings = settings.coarse((settings.box_budget() / parts.len()).clamp(LEAST_BOXES, MOST_BOXES));
    let mut boxes = vec![model.domain().clone()];
    for (index, (part, proof)) in parts.iter().zip(proofs).enumerate() {
        let (level, before) = (proof.upper().unwrap_or(0).saturating_sub(slack), proof.nodes);
        let mut search =
            search.derive(Derivation::Component(index), &part.model, &settings, whole.progress(model));
        let findings = plan.pave(proof, &mut search, level).findings;
        whole.account(findings.nodes - before, WORK_PER_NODE * (findings.nodes - before));
        let islands =
            islands(findings.boxes(part.axes.len()).collect(), MOST_COMBINATIONS / boxes.len().max(1));
        // The last island takes the boxes themselves, as most components have one and a box may be long.
        let mut combined = Vec::new();
        for (index, island) in islands.iter().enumerate() {
            for mut sides in
                if index + 1 < islands.len() { boxes.clone() } else { std::mem::take(&mut boxes) }
            {
                part.axes.iter().zip(island).for_each(|(&axis, &side)| sides[axis] = side);
                combined.push(sides);
            }
        }
        boxes = combined;
    }
    boxes
}
