//! `maxncsp-bench designs`

use std::io::Write;

use maxncsp_model::{Expr, Model, ModelError, Var};
use maxncsp_search::{Goal, Settings};

use crate::{
    markdown,
    random::Random,
    timing::{Timing, size},
    trial::Trial,
};

#[derive(clap::Args)]
#[command(mut_arg("cap", |cap| cap.default_value("15")))]
pub struct Args {
    /// The numbers of variables
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = size, default_value = "4,8,16,32")]
    variables: Vec<usize>,
    #[command(flatten)]
    trial: Trial,
}

type Design = fn(usize, &mut Random) -> Result<Model, ModelError>;

impl Args {
    pub fn run(self, out: &mut dyn Write) -> anyhow::Result<()> {
        let designs: [(&str, Design); 3] = [("Linear", linear), ("Panels", panels), ("Stepped beam", beam)];
        let mut rows = Vec::new();
        for (name, design) in designs {
            for &variables in &self.variables {
                let model = design(variables, &mut Random::new(self.trial.seed))?;
                let time = |goal| Timing::new(&model, &Settings::default().with_goal(goal), self.trial.cap);
                let (proof, whole) = (time(Goal::OptimumOnly)?, time(Goal::Best)?);
                let sizes = [model.variables().len(), model.soft_count()].map(|size| size.to_string());
                let figures = [proof.optimum_cell(), proof.seconds_cell(), whole.seconds_cell()];
                rows.push([name.to_owned()].into_iter().chain(sizes).chain(figures).collect());
            }
        }
        let header = ["Design", "Variables", "Constraints", "Optimum", "Proof (s)", "With paving (s)"];
        Ok(markdown::table(out, &header, rows)?)
    }
}

pub fn cube(count: usize, low: f64, high: f64) -> Result<(Model, Vec<Var>), ModelError> {
    let mut model = Model::new();
    let variables =
        (0..count).map(|axis| model.var(format!("x{axis}"), low, high)).collect::<Result<_, _>>()?;
    Ok((model, variables))
}

fn sum(terms: impl Iterator<Item = Expr>) -> Expr {
    terms.fold(Expr::from(0.0), |sum, term| sum + term)
}

/// Three random inequalities for each variable, each over all of them.
pub fn linear(count: usize, random: &mut Random) -> Result<Model, ModelError> {
    let (mut model, variables) = cube(count, -100.0, 100.0)?;
    let mut column = |range: std::ops::RangeInclusive<f64>| {
        Expr::column((0..3 * count).map(|_| random.uniform(range.clone())))
    };
    let value = sum(variables.iter().map(|&x| x * column(-1.0..=1.0)));
    model.soft(value.ge(column(0.0..=1.0)))?;
    Ok(model)
}

/// Panels that cannot be stiff, low and slim at once, under one generous budget.
pub fn panels(count: usize, random: &mut Random) -> Result<Model, ModelError> {
    let (mut model, variables) = cube(count.next_multiple_of(2), 0.5, 10.0)?;
    for &[width, height] in variables.as_chunks().0 {
        model.soft((width * height * height.sqr()).ge(random.uniform(40.0..=60.0)))?;
        model.soft(height.le(random.uniform(2.0..=2.5)))?;
        model.soft((width / height).le(0.8))?;
    }
    let area = sum(variables.chunks(2).map(|panel| panel[0] * panel[1]));
    model.soft(area.le(20.0 * count as f64))?;
    Ok(model)
}

/// A tapering cantilever with 3% less mass than its stiffness needs.
pub fn beam(count: usize, _: &mut Random) -> Result<Model, ModelError> {
    let (mut model, sizes) = cube(count, 0.125, 100.0)?;
    let loads = (0..count).rev().map(|rest| (3 * rest * (rest + 1) + 1) as f64);
    let least_mass = loads.clone().map(|load| load.powf(0.25)).sum::<f64>().powf(4.0 / 3.0);
    model.soft(sum(sizes.iter().zip(loads).map(|(&size, load)| load / (size * size.sqr()))).le(1.0))?;
    model.soft(sum(sizes.iter().map(|&size| size.into())).le(0.97 * least_mass))?;
    sizes.windows(2).try_for_each(|pair| model.soft(pair[0].ge(pair[1])))?;
    Ok(model)
}
