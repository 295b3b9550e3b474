//! The harness, run as a user runs it.

use std::process::Command;

fn harness(args: &[&str]) -> Option<String> {
    let output = Command::new(env!("CARGO_BIN_EXE_maxncsp-bench")).args(args).output().unwrap();
    output.status.success().then(|| String::from_utf8(output.stdout).unwrap())
}

#[test]
fn a_cell_over_the_cap_is_shown_as_such() {
    let markdown = harness(&["table1", "--cap", "0.000001"]).unwrap();
    assert!(
        markdown.contains("| sphere100 | 0.001 | > 0.000001 (> 600) | > 0.000001 (71.53) |"),
        "{markdown}"
    );

    let csv = harness(&["table1", "--csv", "--cap", "0.02"]).unwrap();
    assert_eq!(csv.lines().count(), 1 + 14 * 4);
    assert!(csv.lines().all(|line| line.split(',').count() == 12), "{csv}");
}

#[test]
fn a_cap_must_be_a_positive_time() {
    for cap in ["--cap=0", "--cap=-1", "--cap=nan", "--cap=soon"] {
        assert_eq!(harness(&["table1", cap]), None);
    }
}

#[test]
fn cls_radius_has_a_row_for_each_size() {
    assert_eq!(harness(&["cls-radius", "--instances", "1"]).unwrap().lines().count(), 2 + 5);
}

#[test]
fn discs_are_listed_by_size_and_then_beside_the_baseline() {
    let tables = harness(&["discs", "--counts", "200,25", "--seed", "20", "--epsilon", "0.01"]).unwrap();
    assert!(tables.lines().nth(2).unwrap().starts_with("| 25 | 9 |"), "{tables}");
    assert!(tables.contains("| Bare bisection, one thread | 9 |"), "{tables}");
}

#[test]
fn a_stopped_fit_claims_no_optimum_and_no_misses() {
    let table = harness(&["fits", "--points=30", "--scan-points=30", "--runs=1", "--cap=1e-9"]).unwrap();
    let stopped = |line: &&str| line.contains("| 30 | - | > 0.000000001 |") && line.ends_with("| - |");
    assert_eq!(table.lines().filter(stopped).count(), 3, "{table}");
}

#[test]
fn scaling_skips_the_sizes_beyond_the_cap_and_draws_the_rest() {
    let plot = concat!(env!("CARGO_TARGET_TMPDIR"), "/scaling.svg");
    let tables = harness(&["scaling", "--cap=1e-9", "--plot", plot]).unwrap();
    assert!(tables.contains("| 2 | > 0.000000001 | - |\n| 3 | not run | - |"), "{tables}");
    assert!(std::fs::read_to_string(plot).unwrap().contains("stopped at 0.000000001 s"));
    std::fs::remove_file(plot).unwrap();
}

#[test]
fn a_beam_that_is_too_light_gives_up_one_constraint() {
    let table = harness(&["designs", "--variables=2", "--cap=1000"]).unwrap();
    assert!(table.contains("| Stepped beam | 2 | 3 | 2 |"), "{table}");
}

#[test]
fn techniques_has_a_row_for_each_and_shows_what_is_lost() {
    let table = harness(&["techniques", "--problems=circle fit", "--cap=1e-9"]).unwrap();
    assert_eq!(table.lines().count(), 2 + maxncsp_search::techniques().len());
    let table = harness(&["techniques", "--problems=discs", "--only=refining,facets", "--cap=1000"]).unwrap();
    assert!(table.contains("| `facets` | 0 | - |") && table.contains("| `refining` | 1 |"), "{table}");
    assert!(table.ends_with("(discs) |\n"), "{table}");
    assert_eq!(harness(&["techniques", "--only=luck"]), None);
}

#[test]
fn a_fit_has_one_optimum_in_every_frame_and_ransac_comes_near_it() {
    let table = harness(&["frames", "--families=plane,similarity", "--points=30", "--cap=1000"]).unwrap();
    for (line, inliers) in table.lines().skip(2).zip([12.0, 6.0]) {
        let cells: Vec<f64> =
            line.split('|').skip(4).take(8).map(|cell| cell.trim().parse().unwrap()).collect();
        assert!(inliers - 1.0 <= cells[0] && 0.7 * cells[0] <= cells[1] && cells[1] <= cells[0], "{table}");
    }
    assert_eq!(table.lines().count(), 4);
}

#[test]
fn the_checker_rejects_no_answer_to_a_random_model() {
    let table = harness(&["proofs", "--count=48", "--cap=0.2"]).unwrap();
    let proved = |line: &str| line.split('|').nth(4).unwrap().trim().parse::<u32>().unwrap();
    assert!(table.lines().last().unwrap().starts_with("| All | 48 |"), "{table}");
    assert!(table.lines().last().map(proved) > Some(8), "{table}");
}

#[test]
fn the_checker_proves_no_forged_answer() {
    let table = harness(&["proofs", "--forged", "--count=24", "--cap=0.1"]).unwrap();
    let rejected = |line: &str| line.split('|').nth(6).unwrap().trim().parse::<u32>().unwrap();
    assert!(table.lines().last().map(rejected) > Some(8), "{table}");
}
