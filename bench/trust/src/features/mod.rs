//! Problems for claims of sameness, families of minima, special variables, hard fits and structure.
//!
//! A landscape's nuisances would break their symmetries and undo their scales, so only their values
//! are disguised. The numbers in a family are the ranges that it draws from.

mod copies;
mod fits;
mod piece;
mod shapes;
mod structure;
mod variables;

use mmo_search::{Evaluation, Goal, Options, Outcome, Search, Variable, Warning};

pub use self::piece::Piece;
use crate::draw::Draw;
use crate::geometry::least;

type Build = fn(&mut Draw) -> Case;
type Function = Box<dyn Fn(&[f64]) -> Evaluation>;

const FAMILIES: &[(&str, Build)] = &[
    ("like-terms", copies::like_terms),
    ("mixed-terms", copies::mixed_terms),
    ("limited-terms", copies::limited_terms),
    ("symmetric-roots", copies::symmetric_roots),
    ("orbits", copies::orbits),
    ("triangles", copies::triangles),
    ("shapes-2d", |draw| shapes::mix(draw, 2)),
    ("shapes-3d", |draw| shapes::mix(draw, 3)),
    ("far-minima", variables::far_minima),
    ("far-roots", variables::far_roots),
    ("falling", variables::falling),
    ("fractions", |draw| variables::fractions(draw, 0.0)),
    ("traces", |draw| variables::fractions(draw, 0.4)),
    ("complex-roots", variables::complex_roots),
    ("fit-period", fits::period),
    ("fit-aliases", fits::aliases),
    ("fit-harmonics", fits::harmonics),
    ("fit-envelope", fits::envelope),
    ("fit-chirp", fits::chirp),
    ("fit-nonlinear", fits::nonlinear),
    ("fit-tones", fits::tones),
    ("fit-modes", fits::modes),
    ("fit-peaks", fits::peaks),
    ("fit-decays", fits::decays),
    ("fit-steps", fits::steps),
    ("fit-circuit", fits::circuit),
    ("sums", structure::sum),
    ("near-sums", structure::near_sum),
    ("chains", structure::chain),
    ("products", structure::product),
    ("funnels", structure::funnel),
];

/// A problem that uses one feature, and its whole answer. It depends on its seed alone.
pub struct Case {
    /// Its variables.
    pub variables: Vec<Variable>,
    /// The global minima: a piece for each class or family.
    pub answer: Vec<Piece>,
    /// The warning that is part of the right answer.
    pub due: Option<Warning>,
    /// What is sought.
    pub goal: Goal,
    /// All else that the search is told.
    pub options: Options,
    /// The groups that are declared interchangeable.
    pub groups: Vec<Vec<usize>>,
    /// The factor on its values or residuals.
    pub scale: f64,
    /// Its least value, before that factor.
    pub level: f64,
    function: Function,
}

impl Case {
    /// The names of the families.
    pub fn families() -> impl Iterator<Item = &'static str> {
        FAMILIES.iter().map(|(name, _)| *name)
    }

    /// The family of the case with this seed. The families take turns.
    pub fn family(seed: u64) -> &'static str {
        turn(seed).0
    }

    /// The case with this seed.
    pub fn new(seed: u64) -> Self {
        let (name, build) = turn(seed);
        let mut case = build(&mut Draw::new(seed, name));
        let mut draw = Draw::new(seed, "values");
        if draw.chance(0.5) {
            case.scale = draw.decades(1e-6, 1e6);
        }
        if draw.chance(0.5) && case.goal != Goal::Roots {
            case.level = draw.decades(1e-2, 1e2);
        }
        Self { options: case.options.seed(seed), ..case }
    }

    fn of(
        goal: Goal,
        variables: Vec<Variable>,
        answer: Vec<Piece>,
        function: impl Fn(&[f64]) -> Evaluation + 'static,
    ) -> Self {
        let options = Options::new(Options::default_budget(variables.len()));
        let (groups, function) = (Vec::new(), Box::new(function));
        Self {
            variables,
            answer,
            due: None,
            goal,
            options,
            groups,
            scale: 1.0,
            level: 0.0,
            function,
        }
    }

    /// The squared distance to the nearest piece, which is 0 on the pieces alone.
    fn wells(draw: &mut Draw, variables: Vec<Variable>, answer: Vec<Piece>) -> Self {
        let wells: Vec<_> = answer.iter().map(|it| (it.clone(), draw.decades(0.5, 2.0))).collect();
        Self::of(Goal::Minima, variables, answer, move |x| {
            least(wells.iter().map(|(piece, slope)| slope * piece.distance(x))).powi(2).into()
        })
    }

    /// The function, as the search sees it.
    pub fn at(&self, x: &[f64]) -> Evaluation {
        let plain = (self.function)(x);
        if self.goal == Goal::Minima {
            return Evaluation::new(self.scale * (plain.value() + self.level))
                .with_inequalities(plain.inequalities().to_vec());
        }
        let constant = (self.level > 0.0).then(|| self.level.sqrt());
        let residuals = plain.residuals().iter().copied().chain(constant);
        Evaluation::from_residuals(residuals.map(|it| self.scale * it).collect())
    }

    /// The index of the piece that is nearest to `x`, and its distance.
    pub fn nearest(&self, x: &[f64]) -> Option<(usize, f64)> {
        self.answer.iter().map(|it| it.distance(x)).enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Searches it with the default budget.
    pub fn solve(&self) -> Result<Outcome, mmo_search::Error> {
        let mut options = self.options.clone().goal(self.goal);
        if !self.groups.is_empty() {
            options = options.interchangeable(&self.groups);
        }
        Search::over(&self.variables, options)?.run_evaluations(|x| self.at(x))
    }
}

fn turn(seed: u64) -> (&'static str, Build) {
    FAMILIES[(seed % FAMILIES.len() as u64) as usize]
}
