//! A tape's bands, with each length taken apart into its components.

use maxncsp_interval::{Kernel, internal::AffineEvaluator};
use maxncsp_model::internal::{Band, Logic, Norm, Reach, Tape};

pub(super) struct Parts {
    pub evaluator: AffineEvaluator,
    /// Those that must all hold. The parts of an `or` are left out.
    pub bands: Vec<(Band, Option<Norm>)>,
}

impl Parts {
    pub fn new(tape: &Tape, is_ball: impl Fn(&Option<Norm>) -> bool) -> Self {
        let parts = match tape.logic() {
            Logic::All(parts) => &parts[..],
            whole => std::slice::from_ref(whole),
        };
        let needed = parts
            .iter()
            .filter_map(|part| if let Logic::Band(band) = part { Some(tape.bands()[*band]) } else { None });
        let bands: Vec<_> = needed.map(|band| (band, tape.norm(&band))).collect();
        let mut outputs = Vec::new();
        for (band, norm) in &bands {
            outputs.extend(band.comparisons().map(|(_, bound)| bound));
            // The length itself is costly, and is left out where its components are known to serve.
            outputs.extend((bands.len() > 1 || !is_ball(norm)).then_some(band.value));
            if let Some(Norm { components, reach: Reach::Length(slot) | Reach::Square(slot) }) = norm {
                outputs.extend(components.iter().chain([slot]));
            }
        }
        Self {
            evaluator: AffineEvaluator::new(
                Kernel::detect(),
                tape.program(),
                tape.constraints().len(),
                &outputs,
            ),
            bands,
        }
    }
}
