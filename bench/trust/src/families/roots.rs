//! Systems of equations.

use mmo_search::Goal;

use super::parts::{grid, maybe_rotation, places, polynomial};
use crate::axis::Axis;
use crate::draw::Draw;
use crate::geometry::{Matrix, Point, combinations};
use crate::landscape::{Landscape, Reading};
use crate::nuisance::Nuisance::{Jitter, Single, ValueShift, VariableShift, WideBox};
use crate::term::{Real, Term};

/// The least size of a polynomial at the usual reach from its zeros.
const GAP: f64 = 0.2;

/// Polynomials along orthogonal directions, mixed by a rotation. That keeps the norm of the
/// residuals, so the roots are the combinations of the polynomials' zeros.
struct System {
    zeros: Vec<Vec<f64>>,
    directions: Matrix,
    mixing: Matrix,
}

impl System {
    fn new(most_variables: usize, most_roots: usize, draw: &mut Draw) -> Self {
        let dim = draw.count(1..=most_variables);
        let zeros = grid(dim, 4, most_roots, draw);
        Self { zeros, directions: maybe_rotation(dim, draw), mixing: draw.rotation(dim) }
    }

    /// Sets aside one zero of the first polynomial, to put something else in its place.
    fn vacate(&mut self) -> f64 {
        self.zeros[0].pop().expect("the first polynomial has two zeros")
    }

    /// With `first(y, p)` for the first polynomial `p` at `y`. It must keep the zeros.
    fn landscape(
        self,
        axes: Vec<Axis>,
        gap: f64,
        first: impl Fn(Term, Term) -> Term + 'static,
    ) -> Landscape {
        Landscape::new(axes, self.roots(), gap, move |u| {
            let y = self.directions.times(u);
            let mut sides: Vec<Term> =
                self.zeros.iter().zip(&y).map(|(zeros, &y)| polynomial(zeros, y)).collect();
            sides[0] = first(y[0], sides[0]);
            Reading::of_residuals(self.mixing.times(&sides))
        })
        .seeking(Goal::Roots)
    }

    fn roots(&self) -> Vec<Point> {
        self.directions.undo(&combinations(&self.zeros))
    }

    fn axes(&self, draw: &mut Draw) -> Vec<Axis> {
        Axis::around(&self.roots(), draw)
    }
}

/// A plain [`System`].
pub(super) fn polynomials(draw: &mut Draw) -> Landscape {
    let system = System::new(6, 32, draw);
    let axes = system.axes(draw);
    system.landscape(axes, GAP, |_, p| p)
}

/// Some roots are of order 2 to 4. Errors in the residuals would split them or lift them off 0.
pub(super) fn multiple(draw: &mut Draw) -> Landscape {
    let system = System::new(4, 12, draw);
    let (axes, zero, extra) = (system.axes(draw), system.zeros[0][0], draw.pick(&[1, 1, 2, 3]));
    system
        .landscape(axes, GAP.powi(1 + extra), move |y, p| p * (y - zero).powi(extra))
        .without(&[ValueShift, Single, Jitter])
}

/// Each equation has its own unit, which moves no root.
pub(super) fn uneven(draw: &mut Draw) -> Landscape {
    let landscape = polynomials(draw);
    let weights = draw.several(landscape.axes.len(), |draw| draw.decades(1e-9, 1e9));
    Landscape { weights, ..landscape }
}

/// A further factor comes close to 0, and stays positive.
pub(super) fn near_miss(draw: &mut Draw) -> Landscape {
    let mut system = System::new(4, 16, draw);
    let (axes, place, miss) = (system.axes(draw), system.vacate(), draw.decades(1e-8, 1e-2));
    system.landscape(axes, miss, move |y, p| p * ((y - place).powi(2) + miss))
}

/// The first polynomial is squared and raised, so it is never 0.
pub(super) fn none(draw: &mut Draw) -> Landscape {
    let system = System::new(4, 8, draw);
    let (axes, miss) = (system.axes(draw), draw.decades(1e-8, 1.0));
    let landscape = system.landscape(axes, miss, move |_, p| p * p + miss);
    Landscape { local: landscape.known().cloned().collect(), global: Vec::new(), ..landscape }
}

/// A further factor changes sign without passing through 0: by a pole, or by a jump.
pub(super) fn rational(draw: &mut Draw) -> Landscape {
    let mut system = System::new(4, 16, draw);
    system.zeros[0] = places(3, draw);
    let (axes, place, power) = (system.axes(draw), system.vacate(), draw.pick(&[0, 1]));
    system.landscape(axes, GAP / 10.0, move |y, p| {
        p * (y - place).signum() / (y - place).abs().powi(power)
    })
}

/// An equilibrium of traces, each bounded by 0 and 1. Mass action makes every further one fall as
/// the first rises, so the balance of charge rises throughout, and has one zero.
pub(super) fn tiny(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 0.03;
    let (dim, first) = (draw.count(1..=4), draw.decades(1e-12, 1e-3));
    let mut sizes = draw.several(dim, |draw| first * draw.decades(1e-4, 1.0));
    sizes[0] = first;
    let axes = sizes.iter().map(|&unit| Axis { unit, ..Axis::real(0.0, 1.0 / unit) }).collect();
    let mut weights: Vec<f64> = sizes.iter().map(|size| first * size).collect();
    weights[0] = first;
    let landscape = Landscape::new(axes, vec![vec![1.0; dim]], GAP, move |u| {
        let others: Term = (1..dim).map(|i| sizes[i] / first * (u[i] - 1.0)).sum();
        let mass_action = u[1..].iter().map(|&other| u[0] * other - 1.0);
        Reading::of_residuals([u[0] - 1.0 - others].into_iter().chain(mass_action).collect())
    });
    Landscape { weights, ..landscape }.seeking(Goal::Roots).without(&[WideBox, VariableShift])
}
