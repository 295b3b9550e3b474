//! The options of the paper's local search.

use maxncsp::search::ClsParameters;

#[derive(clap::Args)]
#[command(next_help_heading = "With --algorithm cls")]
pub struct Cls {
    /// The random starts in each box
    #[arg(long, value_name = "N", default_value_t = ClsParameters::default().tries())]
    cls_tries: u32,
    /// The moves from each start
    #[arg(long, value_name = "N", default_value_t = ClsParameters::default().steps())]
    cls_steps: u32,
    /// The neighbours drawn for each move
    #[arg(long, value_name = "N", alias = "cls-neighbors", default_value_t = ClsParameters::default().neighbours())]
    cls_neighbours: u32,
    /// How far a neighbour can lie, as a share of each side of the box
    #[arg(long, value_name = "SHARE", default_value_t = ClsParameters::default().radius())]
    cls_radius: f64,
    /// The width of a configuration, as a share of each side; 0 is a point
    #[arg(long, value_name = "SHARE", default_value_t = ClsParameters::default().width())]
    cls_width: f64,
}

impl Cls {
    pub fn parameters(&self) -> ClsParameters {
        ClsParameters::default()
            .with_tries(self.cls_tries)
            .with_steps(self.cls_steps)
            .with_neighbours(self.cls_neighbours)
            .with_radius(self.cls_radius)
            .with_width(self.cls_width)
    }
}
