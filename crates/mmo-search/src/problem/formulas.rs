//! A function whose every step is known.

use mmo_formula::{Constraints, Formula, System};
use serde::{Deserialize, Serialize};

use super::evaluation::Evaluation;
use crate::Error;

/// A function as formulas, in the syntax of the command. With [`Options::formulas`](crate::Options::formulas)
/// a search has its exact derivatives, and can [prove](crate::Options::prove) its list.
///
/// ```
/// use mmo_search::{Formulas, Goal, Options, Search, Status};
///
/// let formulas = Formulas::parse(&["x", "y"], &["x^2 + y^2 = 4", "x*y = 1"], &["x >= 0"])?;
/// let options = Options::new(2_000).goal(Goal::Roots).formulas(formulas.clone()).prove(true);
/// let outcome = Search::new(&[(-3.0, 3.0); 2], options)?.run_evaluations(|x| formulas.evaluate(x))?;
/// assert_eq!((outcome.status, outcome.minima.len()), (Status::Proved, 2));
/// # Ok::<(), mmo_search::Error>(())
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Formulas(pub(crate) System);

impl Formulas {
    /// Every evaluation pays for derivatives, though few need them. So formulas get none if they, or
    /// their derivatives, have more steps than this.
    #[doc(hidden)]
    pub const MOST_STEPS: usize = 10_000;

    /// The `objective` is one formula with no `=`, which is the value. Otherwise each of its texts
    /// is an equation or a residual. Each constraint has `<=`, `>=` or `=`.
    ///
    /// Variables named `z.real` and `z.imag` are the complex variable `z`. A complex equation gives
    /// two residuals.
    ///
    /// # Errors
    /// [`Error::Formula`] if a text can't be read.
    pub fn parse(
        variables: &[&str],
        objective: &[&str],
        constraints: &[&str],
    ) -> Result<Self, Error> {
        let names: Vec<String> = variables.iter().map(|&name| name.to_owned()).collect();
        let (objective, has_residuals) = match objective {
            [] => return Err(Error::Formula("there is no formula".into())),
            [only] if !only.contains('=') => (Formula::parse_value(only, &names), false),
            _ => (Formula::parse_equations(objective, &names), true),
        };
        let system = objective
            .and_then(|it| Ok(Constraints::parse(constraints, &names)?.around(&it, has_residuals)));
        system.map(Self).map_err(|error| Error::Formula(error.to_string()))
    }

    /// What they give at `x`.
    ///
    /// # Panics
    /// If `x` lacks a variable that they use.
    pub fn evaluate(&self, x: &[f64]) -> Evaluation {
        let outputs = self.0.formula.values(x);
        let [objective, inequalities, equalities] = self.0.split(&outputs).map(<[f64]>::to_vec);
        let bare = if self.0.has_residuals {
            Evaluation::from_residuals(objective)
        } else {
            objective[0].into()
        };
        bare.with_inequalities(inequalities).with_equalities(equalities)
    }
}

#[doc(hidden)]
impl From<System> for Formulas {
    fn from(system: System) -> Self {
        Self(system)
    }
}
