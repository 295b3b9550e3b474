//! The paper's Table 1, as `table1/<family>/<epsilon>/<algorithm>`.
//!
//! Each cell is first run once. One that passes the cap is named as such, and is not sampled.

use std::{env, time::Duration};

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use maxncsp_bench::{Table1Row, solve_capped};
use maxncsp_search::solve;

const CAP: Duration = Duration::from_secs(2);

/// Whether criterion will surely not run `name`, so that it needs no trial.
fn is_left_out(name: &str) -> bool {
    let is_plain = |filter: &String| filter.chars().all(|c| c.is_ascii_alphanumeric() || "/.-".contains(c));
    let filter =
        env::args().skip(1).find(|arg| arg != "--bench").filter(|arg| !arg.starts_with('-')).filter(is_plain);
    env::args().any(|arg| arg == "--list")
        || filter.is_some_and(|filter| !filter.split('.').all(|part| name.contains(part)))
}

fn table1(criterion: &mut Criterion) {
    // `cargo test` runs each cell once, unoptimised, to see that it works.
    let cap = if env::args().any(|arg| arg == "--bench") { CAP } else { CAP / 100 };
    for row in Table1Row::ALL {
        let (model, title) =
            (row.instance().model(), format!("table1/{}/{}", row.instance().name(), row.epsilon()));
        let mut group = criterion.benchmark_group(&title);
        group
            .sample_size(10)
            .sampling_mode(SamplingMode::Flat)
            .warm_up_time(CAP / 10)
            .measurement_time(CAP / 2);
        for algorithm in Table1Row::ALGORITHMS {
            let (name, settings) = (format!("{title}/{algorithm}"), row.settings(algorithm));
            let finishes =
                || solve_capped(&model, &settings, cap).is_ok_and(|trial| trial.stop_reason().is_none());
            if is_left_out(&name) || finishes() {
                group.bench_function(algorithm.name(), |bencher| bencher.iter(|| solve(&model, &settings)));
            } else {
                println!("{name}: > {cap:?}, not sampled\n");
            }
        }
        group.finish();
    }
}

criterion_group!(benches, table1);
criterion_main!(benches);
