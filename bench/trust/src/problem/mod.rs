//! A landscape in its disguise, and the search of it.
//!
//! Each nuisance is a function that changes the problem and gives its size in words, or that leaves
//! it alone and gives `None` if it has no room there.

mod domain;
mod failure;
mod values;

use mmo_formula::Number;
use mmo_search::{Evaluation, Formulas, Options, Outcome, Search, Variable, Warning};

use self::failure::Region;
use crate::axis::Axis;
use crate::distortion::{Distortion, error_gain};
use crate::draw::Draw;
use crate::families::Family;
use crate::geometry::Point;
use crate::landscape::{Landscape, Noise, Shape};
use crate::nuisance::Nuisance;
use crate::term::{Real, Term, doubles, record, terms};

/// Each source of error stays so many times below the landscape's gap.
const CLEARANCE: f64 = 100.0;

/// A problem whose whole answer is known. It depends on its seed alone.
pub struct Problem {
    /// The seed of the problem, and of its search.
    pub seed: u64,
    /// Its family.
    pub family: Family,
    /// The function in natural units, and the answer.
    pub landscape: Landscape,
    /// The nuisances that it drew, each with its size in words.
    pub nuisances: Vec<(Nuisance, String)>,
    pub(crate) distortion: Distortion,
    pub(crate) failure: Option<Region>,
}

impl Problem {
    /// The problem with this seed.
    pub fn new(seed: u64) -> Self {
        Self::without(seed, &[])
    }

    /// The same without single precision, jitter and noise, which no formula has, and its formulas.
    pub fn with_formulas(seed: u64) -> (Self, Formulas) {
        let mut problem = Self::without(seed, &[Nuisance::Single, Nuisance::Jitter]);
        problem.landscape.noise = Noise::default();
        let Self { landscape, distortion, failure, .. } = &problem;
        let system = record(landscape.axes.len(), landscape.has_residuals(), |x| {
            let u: Vec<Term> =
                landscape.axes.iter().zip(x).map(|(axis, &x)| axis.natural(x)).collect();
            let mut parts = distortion.apply(landscape, &u, &mut Draw::new(seed, "noise"));
            if let Some(depth) = failure.as_ref().map(|region| region.depth(&u)) {
                parts[0][0] = Term::select(&depth, &(-depth).sqrt(), &parts[0][0]);
            }
            parts
        });
        (problem, system.into())
    }

    fn without(seed: u64, nuisances: &[Nuisance]) -> Self {
        let family = Family::of(seed);
        let plain = Self {
            seed,
            family,
            landscape: (family.build)(&mut Draw::new(seed, family.name)).without(nuisances),
            nuisances: Vec::new(),
            distortion: Distortion::default(),
            failure: None,
        };
        Nuisance::all().fold(plain, Self::maybe_with)
    }

    fn maybe_with(mut self, nuisance: Nuisance) -> Self {
        let afflict = match nuisance {
            Nuisance::WideBox => domain::widen,
            Nuisance::Face => domain::cut,
            Nuisance::VariableShift => domain::shift,
            Nuisance::VariableScale => domain::scale,
            Nuisance::Failure => failure::spoil,
            Nuisance::Kinks => values::kink,
            Nuisance::ValueShift => values::shift,
            Nuisance::ValueScale => values::scale,
            Nuisance::Single => values::round,
            Nuisance::Jitter => values::jitter,
        };
        let mut draw = Draw::new(self.seed, &nuisance.to_string());
        if draw.chance(nuisance.probability())
            && !self.landscape.spared.contains(&nuisance)
            && let Some(size) = afflict(&mut self, &mut draw)
        {
            self.nuisances.push((nuisance, size));
        }
        self
    }

    /// The variables, as the search sees them.
    pub fn variables(&self) -> Vec<Variable> {
        self.landscape.axes.iter().map(Axis::variable).collect()
    }

    /// The search's coordinates for a point in natural units.
    pub fn disguised(&self, u: &[f64]) -> Point {
        self.landscape.axes.iter().zip(u).map(|(axis, &u)| axis.disguised(u)).collect()
    }

    /// The natural coordinates for a point of the search's.
    pub fn natural(&self, x: &[f64]) -> Point {
        self.landscape.axes.iter().zip(x).map(|(axis, &x)| axis.natural(x)).collect()
    }

    /// The function, as the search sees it. Each such function gives the same series of noise.
    pub fn function(&self) -> impl FnMut(&[f64]) -> Evaluation {
        let mut noise = Draw::new(self.seed, "noise");
        move |x| {
            let u = self.natural(x);
            if self.failure.as_ref().is_some_and(|region| region.contains(&u)) {
                return Evaluation::new(f64::NAN);
            }
            let parts = self.distortion.apply(&self.landscape, &terms(&u), &mut noise);
            let [objective, inequalities, equalities] = parts.map(|part| doubles(&part));
            let bare = if self.landscape.has_residuals() {
                Evaluation::from_residuals(objective)
            } else {
                Evaluation::new(objective[0])
            };
            bare.with_inequalities(inequalities).with_equalities(equalities)
        }
    }

    /// The [height](Landscape::height) that rounding, jitter and noise may hide.
    pub fn slack(&self) -> f64 {
        self.distortion.slack(&self.landscape)
    }

    /// The warning that is part of the right answer.
    pub fn due_warning(&self) -> Option<Warning> {
        match self.landscape.shape {
            Shape::Curve => Some(Warning::NotIsolated),
            Shape::Pole => Some(Warning::Unbounded),
            Shape::Points => (self.landscape.noise != Noise::default()).then_some(Warning::Noisy),
        }
    }

    /// Searches it with the default budget.
    pub fn solve(&self) -> Outcome {
        self.search(Options::new(self.budget()))
    }

    pub(crate) fn budget(&self) -> u64 {
        Options::default_budget(self.landscape.axes.len())
    }

    pub(crate) fn search(&self, options: Options) -> Outcome {
        let Landscape { goal, seeks_local, .. } = self.landscape;
        let options = options.seed(self.seed).goal(goal).local(seeks_local);
        Search::over(&self.variables(), options)
            .and_then(|mut search| search.run_evaluations(self.function()))
            .unwrap_or_else(|error| panic!("seed {} was refused: {error}", self.seed))
    }
}

/// The greatest error in a value or residual that leaves the answer clear.
fn room(landscape: &Landscape) -> f64 {
    landscape.gap / (CLEARANCE * error_gain(landscape))
}

/// A size from the usual range that is at most `limit`, if there is one.
fn size_up_to(limit: f64, (low, high): (f64, f64), draw: &mut Draw) -> Option<f64> {
    (limit > low).then(|| draw.decades(low, high.min(limit)))
}
