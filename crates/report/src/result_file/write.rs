//! Writes the result file.

use std::io::{self, Write};

use maxncsp_interval::with_default_float_mode;
use maxncsp_search::{Algorithm, StopReason, Witness};

use super::{FORMAT, VERSION, VERSION_WITH_REAL_POINTS, fit::write_fit, json::Json, points::write_location};
use crate::{Report, RunOptions, fingerprint};

impl Report<'_> {
    /// Writes the result file. `options` are those that the solution was found with.
    pub fn write_json(&self, options: &RunOptions, out: impl Write) -> io::Result<()> {
        with_default_float_mode(|| self.write_fields(options, out))
    }

    fn write_fields(&self, options: &RunOptions, mut out: impl Write) -> io::Result<()> {
        let mut json = Json::new(&mut out);
        self.write_verdict(&mut json);
        write_settings(options, &mut json);
        self.fit().into_iter().for_each(|fit| write_fit(fit, &mut json));
        self.write_constraints(&mut json);
        self.write_regions(&mut json);
        self.write_paving(&mut json);
        let stats = self.solution().stats();
        json.put(",\n  \"stats\": {\"nodes\": ", stats.nodes).put(", \"seconds\": ", stats.seconds);
        json.put(", \"seconds_to_best\": ", stats.seconds_to_best).raw(", \"techniques\": {");
        json.separated(",", self.solution().techniques(), |json, (name, stats)| {
            json.put("\n    ", name).put(": {\"calls\": ", stats.calls).put(", \"work\": ", stats.work);
            json.put(", \"successes\": ", stats.successes).raw("}");
        });
        json.raw("}}\n}\n");
        json.finish()
    }

    fn write_verdict(&self, json: &mut Json) {
        let solution = self.solution();
        let has_floats_only = solution.witness().into_iter().chain(solution.roots()).all(Witness::is_float);
        let version = if has_floats_only { VERSION } else { VERSION_WITH_REAL_POINTS };
        json.put("{\n  \"format\": ", FORMAT).put(", \"version\": ", version);
        json.put(",\n  \"status\": ", solution.status().name());
        json.put(",\n  \"stop_reason\": ", solution.stop_reason().map(StopReason::name));
        json.put(",\n  \"optimum\": {\"lower\": ", solution.lower()).put(", \"upper\": ", solution.upper());
        json.put("},\n  \"level\": ", solution.level());
        json.put(",\n  \"fingerprint\": ", fingerprint(self.model()));
    }

    fn write_constraints(&self, json: &mut Json) {
        let (model, solution) = (self.model(), self.solution());
        json.list(",\n  \"variables\": ", model.variables().iter().map(|variable| variable.name()));
        json.list(
            ",\n  \"constraints\": ",
            model.soft_rows().map(|(statement, row)| statement.row_name(row)),
        );
        json.list(",\n  \"outcomes\": ", self.outcomes().iter().map(|outcome| outcome.name()));
        json.list(",\n  \"misses\": ", self.misses().iter().copied());
        json.list(",\n  \"blamed\": {\"soft\": ", solution.blamed_soft().iter().copied());
        json.list(", \"hard\": ", solution.blamed_hard().iter().copied());
        json.list(", \"names\": ", self.blamed().iter().map(|(statement, row)| statement.row_name(*row)));
        json.lines("},\n  \"subsets\": ", solution.subsets(), |json, subset| {
            json.list("", subset.iter().copied());
        });
        json.put(",\n  \"witness\": ", solution.witness()).put(",\n  \"near\": ", solution.near());
        match solution.within() {
            Some((sides, upper)) => {
                json.put(",\n  \"within\": {\"box\": ", sides).put(", \"upper\": ", upper).raw("}")
            }
            None => json.raw(",\n  \"within\": null"),
        };
        json.lines(",\n  \"roots\": ", solution.roots(), |json, root| _ = json.put("", root));
    }

    fn write_regions(&self, json: &mut Json) {
        let regions = self.regions();
        json.lines(",\n  \"regions\": ", regions.confirmed(), |json, region| {
            json.put("{\"hull\": ", region.hull()).list(", \"point\": ", region.point().iter().copied());
            region.witness().into_iter().for_each(|witness| write_location(witness, json));
            json.list(", \"subsets\": ", region.subsets().iter().copied());
            json.put(", \"volume\": {\"inner\": ", region.inner_volume());
            json.put(", \"boundary\": ", region.boundary_volume());
            json.list("}, \"edges\": ", self.edges(region)).raw("}");
        });
        json.put(",\n  \"unconfirmed\": {\"groups\": ", regions.unconfirmed().len());
        json.put(", \"hull\": ", regions.unconfirmed_hull());
        json.put(", \"volume\": ", regions.unconfirmed_volume()).raw("}");
    }

    fn write_paving(&self, json: &mut Json) {
        let solution = self.solution();
        json.lines(",\n  \"inner\": ", solution.inner(), |json, (sides, subset)| {
            json.put("{\"box\": ", sides).put(", \"subset\": ", subset).raw("}");
        });
        json.lines(",\n  \"boundary\": ", solution.boundary(), |json, sides| {
            json.put("{\"box\": ", sides).raw("}");
        });
        json.put(",\n  \"volume\": {\"inner\": ", solution.inner_volume());
        json.put(", \"boundary\": ", solution.boundary_volume()).raw("}");
    }
}

fn write_settings(options: &RunOptions, json: &mut Json) {
    let search = options.search();
    json.put(",\n  \"settings\": {\"algorithm\": ", search.algorithm().name());
    json.put(", \"epsilon\": ", search.epsilon()).put(", \"seed\": ", search.seed());
    json.raw(", \"set\": {").separated(", ", options.set(), |json, (name, value)| {
        json.put("", name).put(": ", value);
    });
    json.put("}, \"tolerance\": ", options.tolerance()).put(", \"hard\": ", options.all_hard());
    if options.relax() {
        json.put(", \"relax\": ", true);
    }
    let (at_least, slack, optimum_only) = search.goal().to_options();
    json.put(", \"at_least\": ", at_least).put(", \"slack\": ", slack);
    json.put(", \"optimum_only\": ", optimum_only);
    if search.algorithm() == Algorithm::Cls {
        let cls = search.cls();
        json.put(", \"cls\": {\"tries\": ", u64::from(cls.tries()))
            .put(", \"steps\": ", u64::from(cls.steps()));
        json.put(", \"neighbours\": ", u64::from(cls.neighbours()));
        json.put(", \"radius\": ", cls.radius()).put(", \"width\": ", cls.width()).raw("}");
    }
    json.list(", \"disabled\": ", search.disabled());
    json.put(", \"box_budget\": ", search.box_budget()).raw("}");
}
