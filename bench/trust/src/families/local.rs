//! Problems whose local minima are all sought.

use super::parts::{BOWL_GAP, Bowl, centres, floors, grid};
use crate::axis::Axis;
use crate::draw::Draw;
use crate::geometry::combinations;
use crate::landscape::Landscape;
use crate::nuisance::Nuisance::WideBox;
use crate::term::Term;

/// The lowest of convex bowls, whose floors are too low for one to cover another's centre.
pub(super) fn wells(draw: &mut Draw) -> Landscape {
    let centres = centres(draw.count(1..=6), 15, draw);
    let mut bowls = Bowl::at_each(&centres, draw);
    for bowl in &mut bowls[1..] {
        if draw.chance(0.6) {
            bowl.floor = draw.uniform(0.01, 0.3);
        }
    }
    Landscape::around(draw, centres, BOWL_GAP, move |u| Bowl::lowest(&bowls, u)).seeking_local()
}

/// A sum of polynomials, one for each axis, so that its minima are the combinations of theirs. The
/// quartics have the slope `(t² - 1)(t - crest)`, with minima at t = ±1.
pub(super) fn quartics(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 1e-3;
    let dim = draw.count(1..=6);
    let places = grid(dim, 2, 32, draw);
    let crests = draw.several(dim, |draw| draw.pick(&[-1.0, 0.0, 1.0]) * draw.decades(1e-3, 0.3));
    Landscape::around(draw, combinations(&places), GAP, move |u| {
        let term = |((places, &crest), &u): ((&Vec<f64>, &f64), &Term)| match places[..] {
            [a, b] => {
                let t = (2.0 * u - a - b) / (b - a);
                (t * t - 1.0).powi(2) / 4.0 - crest * (t.powi(3) / 3.0 - t)
            }
            _ => (u - places[0]).powi(2),
        };
        places.iter().zip(&crests).zip(u).map(term).sum::<Term>()
    })
    .seeking_local()
}

/// A sum of interpolated tables, one for each axis, whose nodes are low and high in turn. Its
/// minima are the combinations of low nodes: each is a kink, and some lie on bounds.
pub(super) fn tables(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 0.04;
    let dim = draw.count(1..=3);
    let tables = draw.several(dim, |draw| {
        let lows = draw.count(2..=[10, 5, 3][dim - 1]);
        zigzag(lows, draw)
    });
    let lows = |table: &Vec<f64>| {
        (0..table.len()).filter(|&i| table[i] < LEAST_CREST).map(|i| i as f64).collect()
    };
    let minima = combinations(&tables.iter().map(lows).collect::<Vec<_>>());
    let axes = tables.iter().map(|table| Axis::real(0.0, (table.len() - 1) as f64)).collect();
    Landscape::new(axes, minima, GAP, move |u| {
        tables.iter().zip(u).map(|(table, &u)| interpolate(table, u)).sum::<Term>()
    })
    .seeking_local()
    .without(&[WideBox])
}

/// Well above any floor.
const LEAST_CREST: f64 = 0.3;

fn zigzag(lows: usize, draw: &mut Draw) -> Vec<f64> {
    let floors = floors(lows, draw);
    let mut crest = || draw.uniform(LEAST_CREST, 2.0);
    let mut table = vec![crest()];
    table.extend(floors.into_iter().flat_map(|floor| [floor, crest()]));
    table[draw.count(0..=1)..table.len() - draw.count(0..=1)].to_vec()
}

fn interpolate(table: &[f64], u: Term) -> Term {
    u.switch(table.len() - 1, |node| {
        let share = u - node as f64;
        (1.0 - share) * table[node] + share * table[node + 1]
    })
}
