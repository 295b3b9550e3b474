//! Encloses the lens where two discs meet, from outside and from inside.

use maxncsp_interval::IntervalBox;
use maxncsp_model::{Compiled, Model};
use maxncsp_operators::{Ac3, BoxNarrowing, Classifier, Hc4Revise, iea};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new();
    let (x, y) = (model.var("x", -3.0, 3.0)?, model.var("y", -3.0, 3.0)?);
    for centre in [-0.5, 0.5] {
        model.soft(((x - centre).sqr() + y.sqr()).le(1.0))?;
    }
    let (model, both) = (Compiled::new(&model), [0, 1]);

    let (mut hull, mut narrowed) = (model.domain().clone(), model.domain().clone());
    if Ac3::new(Hc4Revise::new(&model)).propagate(&both, &mut hull) {
        println!("HC4-revise keeps    {hull:?}");
    }
    if Ac3::new(BoxNarrowing::new(&model)).propagate(&both, &mut narrowed) {
        println!("box narrowing keeps {narrowed:?}");
    }

    let seed = IntervalBox::from_point(&hull.mid());
    let inner = iea(&mut Classifier::new(&model), &both, &seed, &hull, &[1e-3; 2]);
    println!("IEA proves          {:?}", inner.ok_or("the middle is outside the lens")?);
    Ok(())
}
