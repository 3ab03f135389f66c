//! Whether a list is the right one.

use std::fmt;

use mmo_search::{Minimum, Outcome, Warning};

use crate::features::Case;
use crate::geometry::Point;
use crate::landscape::Shape;
use crate::problem::Problem;

/// A point this near a minimum, in natural units, stands for it whatever its height.
const NEAR: f64 = 1e-3;

/// So does a point within reach that is this low, as a flat minimum has no sharper place.
const LOW: f64 = 1e-9;

/// The height of a point that is about [`NEAR`] a curve of minima.
const LOW_ON_A_CURVE: f64 = 1e-5;

/// A point this near a piece of a case's answer is on it. That is 1e-3 of a box.
const ON_A_PIECE: f64 = 1e-2;

/// What a search says, in natural units.
#[derive(Clone, Debug, Default)]
pub struct Claim {
    /// The global minima.
    pub global: Vec<Point>,
    /// The other minima.
    pub local: Vec<Point>,
    /// The warnings.
    pub warnings: Vec<Warning>,
}

/// One of a search's two lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum List {
    /// The global minima.
    Global,
    /// The other minima.
    Local,
}

/// A way in which a claim is wrong.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    /// This minimum isn't listed.
    Missing(List, Point),
    /// This point is listed, and doesn't belong there.
    False(List, Point),
    /// This point is listed, and an earlier one stands for the same minimum.
    Twice(List, Point),
    /// The piece with this point is split, merged with another, or given the wrong dimension.
    Misgrouped(Point),
    /// This point's interchangeable groups don't ascend.
    Disordered(Point),
    /// This warning is due, and wasn't given.
    Unsaid(Warning),
}

/// A verdict in a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grade {
    /// Right, with no needless warning.
    Right,
    /// Right, with a needless warning.
    RightButWarned,
    /// Wrong, with a warning.
    WrongAndWarned,
    /// Wrong, with no warning but one that was due anyway.
    WrongSilently,
}

/// How a claim compares with the answer.
#[derive(Clone, Debug)]
pub struct Verdict {
    /// All that is wrong with it.
    pub faults: Vec<Fault>,
    /// Its warnings, except the one that is part of the right answer.
    pub warnings: Vec<Warning>,
}

impl Verdict {
    /// The verdict on a search of the problem.
    pub fn of(problem: &Problem, outcome: &Outcome) -> Self {
        let places = |list: &[Minimum]| list.iter().map(|m| problem.natural(&m.x)).collect();
        let (global, local) = (places(&outcome.minima), places(&outcome.local_minima));
        Self::of_claim(problem, &Claim { global, local, warnings: outcome.warnings.clone() })
    }

    /// The verdict on a claim about the problem.
    pub fn of_claim(problem: &Problem, claim: &Claim) -> Self {
        let landscape = &problem.landscape;
        let mut faults = match landscape.shape {
            Shape::Points => compare(problem, List::Global, &landscape.global, &claim.global),
            Shape::Curve => compare_with_curve(problem, &claim.global),
            Shape::Pole => Vec::new(),
        };
        if landscape.seeks_local {
            faults.extend(compare(problem, List::Local, &landscape.local, &claim.local));
        }
        Self::new(faults, problem.due_warning(), &claim.warnings)
    }

    /// The verdict on a search of the case. The hint at copies casts no doubt, so it is no warning here.
    pub fn of_case(case: &Case, outcome: &Outcome) -> Self {
        let has_answer = !case.answer.is_empty();
        let faults =
            if has_answer { compare_with_pieces(case, &outcome.minima) } else { Vec::new() };
        let mut verdict = Self::new(faults, case.due, &outcome.warnings);
        verdict.warnings.retain(|&warning| warning != Warning::Copies);
        verdict
    }

    fn new(mut faults: Vec<Fault>, due: Option<Warning>, given: &[Warning]) -> Self {
        faults.extend(due.filter(|due| !given.contains(due)).map(Fault::Unsaid));
        let warnings = given.iter().copied().filter(|&given| Some(given) != due).collect();
        Self { faults, warnings }
    }

    /// The verdict in a word.
    pub fn grade(&self) -> Grade {
        match (self.faults.is_empty(), self.warnings.is_empty()) {
            (true, true) => Grade::Right,
            (true, false) => Grade::RightButWarned,
            (false, false) => Grade::WrongAndWarned,
            (false, true) => Grade::WrongSilently,
        }
    }
}

fn compare(problem: &Problem, list: List, truth: &[Point], listed: &[Point]) -> Vec<Fault> {
    let mut is_found = vec![false; truth.len()];
    let mut faults = Vec::new();
    for point in listed {
        match truth.iter().position(|minimum| stands_for(problem, point, minimum)) {
            None => faults.push(Fault::False(list, point.clone())),
            Some(i) if is_found[i] => faults.push(Fault::Twice(list, point.clone())),
            Some(i) => is_found[i] = true,
        }
    }
    let missing = truth.iter().zip(is_found).filter(|(_, is_found)| !is_found);
    faults.extend(missing.map(|(minimum, _)| Fault::Missing(list, minimum.clone())));
    faults
}

/// The tolerance on places widens to wherever the problem's errors can hide the rise.
fn stands_for(problem: &Problem, point: &[f64], minimum: &[f64]) -> bool {
    let landscape = &problem.landscape;
    let distance = landscape.distance(point, minimum);
    let height = || landscape.height(point, landscape.at(minimum).value);
    distance <= landscape.reach && (distance <= NEAR || height() <= LOW + problem.slack())
}

/// Any sample of the curve will do.
fn compare_with_curve(problem: &Problem, listed: &[Point]) -> Vec<Fault> {
    let landscape = &problem.landscape;
    if listed.is_empty() {
        return vec![Fault::Missing(List::Global, landscape.global[0].clone())];
    }
    let is_off =
        |u: &&Point| landscape.height(u, landscape.best) > LOW_ON_A_CURVE + problem.slack();
    listed.iter().filter(is_off).map(|u| Fault::False(List::Global, u.clone())).collect()
}

/// Each piece is one family of its own, with one row if it is a point.
fn compare_with_pieces(case: &Case, listed: &[Minimum]) -> Vec<Fault> {
    let (mut faults, mut rows) = (Vec::new(), vec![Vec::new(); case.answer.len()]);
    for minimum @ Minimum { x, .. } in listed {
        match case.nearest(x) {
            Some((piece, distance)) if distance <= ON_A_PIECE => rows[piece].push(minimum),
            _ => faults.push(Fault::False(List::Global, x.clone())),
        }
        let numbers = |group: &Vec<usize>| group.iter().map(|&i| x[i]).collect::<Point>();
        if !case.groups.iter().map(numbers).is_sorted() {
            faults.push(Fault::Disordered(x.clone()));
        }
    }
    let mut families = Vec::new();
    for (piece, rows) in case.answer.iter().zip(rows) {
        let Some(first) = rows.first() else {
            faults.push(Fault::Missing(List::Global, piece.point.clone()));
            continue;
        };
        if piece.dimension == 0 && rows.len() > 1 {
            faults.push(Fault::Twice(List::Global, rows[1].x.clone()));
        } else if families.contains(&first.family)
            || rows.iter().any(|it| (it.family, it.dimension) != (first.family, piece.dimension))
        {
            faults.push(Fault::Misgrouped(piece.point.clone()));
        }
        families.push(first.family);
    }
    faults
}

impl Fault {
    fn name(&self) -> String {
        match self {
            Self::Missing(List::Global, _) => "missing".into(),
            Self::False(List::Global, _) => "false".into(),
            Self::Twice(List::Global, _) => "twice".into(),
            Self::Missing(List::Local, _) => "local missing".into(),
            Self::False(List::Local, _) => "local false".into(),
            Self::Twice(List::Local, _) => "local twice".into(),
            Self::Misgrouped(_) => "misgrouped".into(),
            Self::Disordered(_) => "disordered".into(),
            Self::Unsaid(warning) => format!("unsaid {warning:?}"),
        }
    }
}

impl fmt::Display for Grade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Right => "right",
            Self::RightButWarned => "right but warned",
            Self::WrongAndWarned => "wrong with a warning",
            Self::WrongSilently => "wrong with no warning",
        })
    }
}

/// The grade, a count of each kind of fault, and the warnings.
impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.grade())?;
        let mut names: Vec<String> = self.faults.iter().map(Fault::name).collect();
        names.sort();
        for same in names.chunk_by(|a, b| a == b) {
            write!(f, ", {} {}", same.len(), same[0])?;
        }
        self.warnings.iter().try_for_each(|warning| write!(f, ", {warning:?}"))
    }
}
