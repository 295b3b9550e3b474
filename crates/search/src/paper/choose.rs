//! `chooseConfiguration` (Alg. 4, line 11), and its simplest instance.

use maxncsp_interval::IntervalBox;
use maxncsp_operators::{Classifier, CpnBox};

use crate::monitor::Limits;

/// Picks the configuration from which IAMaxNCSP raises its lower bound and extends an inner box.
///
/// The choice affects speed and the shapes of the boxes, but no guarantee, except that the answer repeats
/// only if the choices do. Pass it to [`Solver::ia_max_ncsp`](crate::Solver::ia_max_ncsp).
///
/// ```
/// use maxncsp_interval::IntervalBox;
/// use maxncsp_model::{Model, Score};
/// use maxncsp_search::{Choice, ChooseConfiguration, Settings, Solver};
///
/// struct NearestToOrigin;
///
/// impl ChooseConfiguration for NearestToOrigin {
///     fn choose_configuration(&mut self, choice: &mut Choice) -> IntervalBox {
///         let sides = choice.current().region().iter();
///         IntervalBox::from_point(&sides.map(|side| 0f64.clamp(side.lo(), side.hi())).collect::<Vec<_>>())
///     }
/// }
///
/// let mut model = Model::new();
/// let x = model.var("x", -1.0, 9.0)?;
/// model.soft(x.sqr().le(0.25))?;
/// let solution = Solver::new(&model, &Settings::default()).ia_max_ncsp(NearestToOrigin)?;
/// assert_eq!(solution.lower(), Some(Score::ONE));
/// assert_eq!(solution.witness().map(|witness| witness.point()), Some(&[0.0][..]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait ChooseConfiguration {
    /// A box within [`Choice::current`], usually one point. Any other is replaced by the middle.
    fn choose_configuration(&mut self, choice: &mut Choice) -> IntervalBox;
}

impl<T: ChooseConfiguration + ?Sized> ChooseConfiguration for &mut T {
    fn choose_configuration(&mut self, choice: &mut Choice) -> IntervalBox {
        (**self).choose_configuration(choice)
    }
}

/// What a [`ChooseConfiguration`] has to go by.
pub struct Choice<'c, 'm> {
    classifier: &'c mut Classifier<'m>,
    current: &'c CpnBox,
    limits: &'c Limits,
}

impl<'c, 'm> Choice<'c, 'm> {
    pub(super) fn new(classifier: &'c mut Classifier<'m>, current: &'c CpnBox, limits: &'c Limits) -> Self {
        Self { classifier, current, limits }
    }

    /// The box to choose in.
    #[must_use]
    pub fn current(&self) -> &'c CpnBox {
        self.current
    }

    /// Tests candidates. Only the constraints in the current box's PS can tell them apart.
    pub fn classifier(&mut self) -> &mut Classifier<'m> {
        self.classifier
    }

    /// Whether the search is out of time or cancelled, so that a slow choice should end now.
    #[must_use]
    pub fn should_stop(&self) -> bool {
        self.limits.should_stop()
    }
}

/// The choice of IAMaxNCSP-Mid: the middle of the box.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mid;

impl ChooseConfiguration for Mid {
    fn choose_configuration(&mut self, choice: &mut Choice) -> IntervalBox {
        IntervalBox::from_point(&choice.current().region().mid())
    }
}
