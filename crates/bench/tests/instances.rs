//! The seeded problems.

use maxncsp_bench::{Family, Instance, InstanceError};
use maxncsp_model::Score;
use maxncsp_search::{Algorithm, Goal, Settings, solve};

#[test]
fn the_standard_instances_have_the_papers_optima() {
    for (name, optimum) in
        [("circle5", 2), ("circle25", 9), ("circle100", 21), ("sphere10", 3), ("sphere100", 9)]
    {
        let instance: Instance = name.parse().unwrap();
        assert!(Instance::STANDARD.contains(&(instance, optimum)));
        for algorithm in [Algorithm::Auto, Algorithm::Mid] {
            let settings = Settings::default().with_goal(Goal::OptimumOnly).with_algorithm(algorithm);
            let solution = solve(&instance.model(), &settings).unwrap();
            assert_eq!([solution.lower(), solution.upper()], [Some(Score::from(optimum)); 2], "{name}");
        }
    }
}

#[test]
fn names_are_read_as_the_paper_writes_them() {
    for name in ["Sphere10", "sphere-10", " SPHERE10 ", "sphere"] {
        assert_eq!(name.parse(), Instance::new(Family::Sphere, 10));
    }
    for name in ["", "25", "square4", "circle 2 5", "circlé5"] {
        assert!(matches!(name.parse::<Instance>(), Err(InstanceError::UnknownName(_))), "{name}");
    }
    for name in ["circle0", "circle10000001", "circle99999999999999999999999"] {
        assert_eq!(name.parse::<Instance>(), Err(InstanceError::Count));
    }
}

#[test]
fn the_seed_and_count_decide_the_text() {
    let body = |seed| {
        let text = Instance::new(Family::Circle, 7).unwrap().with_seed(seed).to_string();
        text.lines().filter(|line| line.starts_with("soft")).map(String::from).collect::<Vec<_>>()
    };
    assert_eq!(body(1).len(), 7);
    assert_eq!(body(1), body(1));
    assert_ne!(body(1), body(2));
}
