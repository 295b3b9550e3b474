use serde_json::Value;

use crate::Folder;

/// No machine could finish this paving.
const ENDLESS: &str = "solve ball.ncsp --epsilon 1e-12";

fn with_ball() -> Folder {
    Folder::new().with("ball.ncsp", "var x, y, z in [-2, 2]\nsoft: x^2 + y^2 + z^2 <= 1\n")
}

#[track_caller]
fn assert_stopped(result: &Value, reason: &str) {
    assert_eq!([&result["status"], &result["stop_reason"]], ["stopped", reason]);
    assert_eq!(result["optimum"]["upper"], 1);
    let [inner, boundary] = ["inner", "boundary"].map(|kind| result["volume"][kind].as_f64().unwrap());
    assert!((inner..inner + boundary).contains(&(4.0 / 3.0 * std::f64::consts::PI)));
}

#[test]
fn each_limit_ends_the_search_with_a_valid_answer() {
    let folder = with_ball();
    assert_stopped(&folder.json(&format!("{ENDLESS} --time-limit 0.05")), "time-limit");
    assert_stopped(&folder.json(&format!("{ENDLESS} --memory-limit 1M")), "memory-limit");
    assert!(folder.output(&format!("{ENDLESS} --time-limit 0")).starts_with("Stopped by the time limit"));
}

#[cfg(unix)]
#[test]
fn ctrl_c_exits_with_130_and_the_answer_so_far() {
    use std::process::{Command, Stdio};
    let folder = with_ball();
    // A signal that comes before the search has begun leaves no answer, so try again later.
    let answered = (5..14).find_map(|doublings| {
        let child = folder
            .command(&format!("{ENDLESS} --output result.json"))
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        std::thread::sleep(std::time::Duration::from_millis(1 << doublings));
        Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
        Some(crate::Run::from(child.wait_with_output().unwrap())).filter(|run| !run.out.is_empty())
    });
    let run = answered.unwrap();
    assert!(run.code == Some(130) && run.out.starts_with("Stopped"), "{:?} {}", run.code, run.out);
    assert_stopped(&serde_json::from_str(&folder.read("result.json")).unwrap(), "cancelled");
}
