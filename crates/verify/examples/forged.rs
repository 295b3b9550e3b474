//! Claims that a square lies in a disc, though its corners stick out.

use maxncsp_interval::Interval;
use maxncsp_model::{Model, Score};
use maxncsp_verify::{Claim, verify};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let (x, y) = (model.var("x", -2.0, 2.0)?, model.var("y", -2.0, 2.0)?);
    model.soft((x.sqr() + y.sqr()).le(1.0))?;

    let mut claim = Claim::default();
    (claim.lower, claim.upper, claim.level) = (Some(Score::ONE), Some(Score::ONE), Some(Score::ONE));
    claim.subsets = vec![vec![0]];
    claim.witness = Some((vec![0.0, 0.0], 0));
    claim.inner_sides = vec![Interval::new(-0.75, 0.75); 2];
    claim.inner_subsets = vec![0];

    for (guarantee, finding) in verify(&model, &claim)?.findings() {
        println!("{guarantee}: {finding:?}");
    }
    Ok(())
}
