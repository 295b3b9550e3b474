//! The result file is the same from every kernel. The one-lane kernel is what a processor without FMA runs.

use maxncsp::interval::{Kernel, internal::limit_lanes};
use maxncsp::{Settings, solve};

use crate::{example, model_of, result_file};

const FUNCTIONS: &str = "var x, y, z in [-2, 3]
soft: exp(x * y) + ln(z) <= 1.3
soft: sin(3 * x) * cos(y) >= 0.1 * z
soft: atan2(y, x) <= sqrt(z) / (1 + x^2)
soft: max(x, y / z) - min(tanh(z), abs(y)) >= 0.2
soft: hypot(x - 1, 2 * y - z, sinc(z)) <= 1.5";

#[test]
fn every_kernel_writes_the_same_file() {
    let settings = Settings::default().with_box_budget(300).with_threads(1);
    for model in [example("robot"), example("tank"), example("seasons"), model_of(FUNCTIONS)] {
        let on = |kernel: Kernel| {
            limit_lanes(kernel.lanes());
            assert_eq!(Kernel::detect().lanes(), kernel.lanes());
            result_file(&model, &solve(&model, &settings).unwrap())
        };
        let files: Vec<String> = Kernel::available().into_iter().map(on).collect();
        assert!(files.iter().all(|file| *file == files[0]), "{:?}", model.variables());
    }
}
