//! Models of rectangles with whole corners, whose every subset can be decided by trying the grid.

use maxncsp_explain::{
    ConstraintId::{self, Hard, Soft},
    Explainer, Explanation,
};
use maxncsp_model::{Constraint, Expr, Model, Score};
use maxncsp_search::{Settings, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SIZE: i32 = 12;

/// Its low and high end on each axis. Low ends are even and high ends odd, so rectangles never just touch.
type Rectangle = [[i32; 2]; 2];

struct Instance {
    soft: Vec<Rectangle>,
    weights: Vec<u32>,
    hard: Vec<Rectangle>,
}

/// How far a point is outside a rectangle.
fn miss(rectangle: &Rectangle, point: &[f64]) -> f64 {
    let misses =
        rectangle.iter().zip(point).map(|(&[low, high], x)| (f64::from(low) - x).max(x - f64::from(high)));
    misses.fold(0.0, f64::max)
}

fn subsets(ids: &[ConstraintId]) -> impl Iterator<Item = Vec<ConstraintId>> {
    (0..1u32 << ids.len()).map(|bits| (0..ids.len()).filter(|k| bits >> k & 1 == 1).map(|k| ids[k]).collect())
}

fn minus(all: &[ConstraintId], some: &[ConstraintId]) -> Vec<ConstraintId> {
    all.iter().copied().filter(|id| !some.contains(id)).collect()
}

impl Instance {
    fn random(rng: &mut ChaCha8Rng) -> Self {
        let (soft, hard, heaviest) = (rng.random_range(2..8), rng.random_range(0..4), rng.random_range(1..3));
        let weights = (0..soft).map(|_| rng.random_range(u32::from(heaviest == 1)..=heaviest)).collect();
        let mut rectangle = |least| {
            [(); 2].map(|()| {
                let low = 2 * rng.random_range(0..6);
                [low, low + 1 + 2 * rng.random_range(least..4)]
            })
        };
        Self {
            soft: (0..soft).map(|_| rectangle(0)).collect(),
            weights,
            hard: (0..hard).map(|_| rectangle(2)).collect(),
        }
    }

    fn model(&self) -> Model {
        let mut model = Model::new();
        let axes = ["x", "y"].map(|name| model.var(name, 0.0, f64::from(SIZE)).unwrap());
        let inside = |rectangles: &[Rectangle]| {
            let end =
                |axis: usize, end: usize| Expr::column(rectangles.iter().map(|r| f64::from(r[axis][end])));
            axes[0].within(end(0, 0), end(0, 1)) & !(axes[1].lt(end(1, 0)) | end(1, 1).lt(axes[1]))
        };
        let weights = self.weights.iter().map(|&weight| Score::from(weight));
        model.add(Constraint::soft(inside(&self.soft)).with_weights(weights)).unwrap();
        self.hard.chunks(1).for_each(|one| model.hard(inside(one)).unwrap());
        model
    }

    fn rectangle(&self, id: ConstraintId) -> &Rectangle {
        match id {
            Soft(index) => &self.soft[index],
            Hard(index) => &self.hard[index],
        }
    }

    fn holds(&self, ids: &[ConstraintId], point: &[f64]) -> bool {
        ids.iter().all(|&id| miss(self.rectangle(id), point) == 0.0)
    }

    fn points(&self, ids: &[ConstraintId]) -> Vec<[f64; 2]> {
        let grid = (0..=SIZE).flat_map(|x| (0..=SIZE).map(move |y| [f64::from(x), f64::from(y)]));
        grid.filter(|point| self.holds(ids, point)).collect()
    }

    fn is_feasible(&self, some: &[ConstraintId], others: &[ConstraintId]) -> bool {
        !self.points(&[some, others].concat()).is_empty()
    }

    fn weigh(&self, ids: &[ConstraintId]) -> u32 {
        ids.iter().map(|&id| if let Soft(index) = id { self.weights[index] } else { 0 }).sum()
    }

    fn check_conflicts(&self, found: &Explanation, among: &[ConstraintId], given: &[ConstraintId]) {
        let is_minimal = |set: &[ConstraintId], given: &[ConstraintId]| {
            !self.is_feasible(set, given) && set.iter().all(|&id| self.is_feasible(&minus(set, &[id]), given))
        };
        let mut expected: Vec<_> = subsets(among).filter(|set| is_minimal(set, given)).collect();
        expected.sort_by_key(|set| (set.len(), set.clone()));
        assert_eq!(
            found.conflicts().iter().map(|conflict| conflict.constraints()).collect::<Vec<_>>(),
            expected
        );
        assert!(found.has_every_conflict());
        for conflict in found.conflicts() {
            assert!(conflict.is_minimal() && is_minimal(conflict.hard(), conflict.constraints()));
        }
    }

    fn check_sets(&self, found: &Explanation, soft: &[ConstraintId], hard: &[ConstraintId]) {
        let mut expected: Vec<_> =
            subsets(soft).filter(|set| self.is_feasible(&minus(soft, set), hard)).collect();
        let least = expected.iter().map(|set| self.weigh(set)).min();
        expected.retain(|set| Some(self.weigh(set)) == least);
        expected.sort();
        assert_eq!(found.give_up().iter().map(|set| set.constraints()).collect::<Vec<_>>(), expected);
        assert!(found.has_every_set());
        for set in found.give_up() {
            assert!(
                self.holds(&minus(soft, set.constraints()), set.point()) && self.holds(hard, set.point())
            );
        }
    }

    fn check_relaxations(&self, found: &Explanation, soft: &[ConstraintId], hard: &[ConstraintId]) {
        let helps = |id: &&ConstraintId| self.is_feasible(&minus(hard, &[**id]), &[]);
        let expected = match found.status() {
            Status::Infeasible => hard.iter().filter(helps).count(),
            _ => found.give_up().iter().map(|set| set.constraints().len()).sum(),
        };
        assert_eq!(found.relaxations().len(), expected);
        for relaxation in found.relaxations() {
            let rest = match relaxation.give_up() {
                Some(set) => [&minus(soft, found.give_up()[set].constraints()), hard].concat(),
                None => minus(hard, &[relaxation.constraint()]),
            };
            let rectangle = self.rectangle(relaxation.constraint());
            let least =
                self.points(&rest).iter().map(|point| miss(rectangle, point)).fold(f64::MAX, f64::min);
            let (too_little, enough) = (relaxation.too_little().unwrap(), relaxation.enough().unwrap());
            assert!(
                too_little < least && least <= enough && enough - too_little < 0.0025 * least,
                "{relaxation:?}"
            );

            let point = relaxation.point().unwrap();
            let mut ends = rectangle.as_flattened().iter().copied().map(f64::from).collect::<Vec<_>>();
            for bound in relaxation.moves() {
                assert_eq!(ends[bound.comparison()], bound.from());
                assert!((bound.to() - bound.from()).abs() <= enough + 1e-9);
                ends[bound.comparison()] = bound.to();
            }
            assert!(self.holds(&rest, point));
            assert!(
                ends.chunks(2).zip(point).all(|(ends, x)| (ends[0]..=ends[1]).contains(x)),
                "{relaxation:?}"
            );
        }
    }
}

#[test]
fn explanations_match_brute_force() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let (mut infeasible, mut tied) = (0, 0);
    for _ in 0..80 {
        let instance = Instance::random(&mut rng);
        let found = Explainer::new(&instance.model(), &Settings::default()).with_most(100).explain().unwrap();
        let soft: Vec<_> = (0..instance.soft.len()).filter(|&k| instance.weights[k] > 0).map(Soft).collect();
        let hard: Vec<_> = (0..instance.hard.len()).map(Hard).collect();
        if instance.is_feasible(&hard, &[]) {
            assert_eq!(found.status(), Status::Optimal);
            instance.check_conflicts(&found, &soft, &hard);
        } else {
            assert_eq!(found.status(), Status::Infeasible);
            instance.check_conflicts(&found, &hard, &[]);
            infeasible += 1;
        }
        instance.check_sets(&found, &soft, &hard);
        instance.check_relaxations(&found, &soft, &hard);
        tied += usize::from(found.give_up().len() > 1);
    }
    assert!(infeasible > 5 && tied > 10, "{infeasible} {tied}");
}
