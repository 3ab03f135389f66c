//! Minima whose copies are declared, so that each class is listed once.

use mmo_search::{Evaluation, Goal, Variable};

use super::Case;
use super::piece::{Piece, groups, orders, repeated, separation};
use crate::draw::Draw;
use crate::geometry::{Point, combinations, distance, least, norm, step};

const REAL: Variable = Variable::Real(-5.0, 5.0);

pub(super) fn like_terms(draw: &mut Draw) -> Case {
    let size = draw.count(1..=3);
    sum_of_terms(draw, vec![REAL; size])
}

pub(super) fn mixed_terms(draw: &mut Draw) -> Case {
    let special = draw.pick(&[Variable::Periodic(-5.0, 5.0), Variable::Integer(-5, 5)]);
    let mut group = vec![REAL; draw.count(1..=3)];
    let place = draw.count(0..=group.len() - 1);
    group[place] = special;
    sum_of_terms(draw, group)
}

/// A limit on the sum of all variables, in the widest gap between the classes' sums, leaves those below.
pub(super) fn limited_terms(draw: &mut Draw) -> Case {
    let mut case = like_terms(draw);
    let total = |x: &[f64]| x.iter().sum::<f64>();
    let mut sums: Point = case.answer.iter().map(|class| total(&class.point)).collect();
    sums.sort_by(f64::total_cmp);
    let gap = sums.windows(2).max_by(|a, b| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    let limit = gap.map_or(f64::MAX, |gap| gap[0].midpoint(gap[1]).max(gap[0] + 0.1));
    case.answer.retain(|class| total(&class.point) < limit);
    let free = case.function;
    let function = Box::new(move |x: &[f64]| free(x).with_inequalities(vec![total(x) - limit]));
    Case { function, ..case }
}

/// A term is 0 at a few sites alone, so a class is a choice of sites, with repeats.
fn sum_of_terms(draw: &mut Draw, group: Vec<Variable>) -> Case {
    let size = group.len();
    let (count, wanted) = (draw.count(2..=if size < 3 { 4 } else { 3 }), draw.count(2..=3));
    let mut sites = draw.scatter(size, wanted, 2.0);
    if size > 1 && draw.chance(0.5) {
        sites[1][0] = sites[0][0];
        sites[1][1] = sites[0][1] - 3.0_f64.copysign(sites[0][1]);
        let tied = sites[1].clone();
        sites.retain(|site| *site == tied || distance(site, &tied) >= 2.0);
    }
    for (x, variable) in sites.iter_mut().flatten().zip(group.iter().cycle()) {
        if matches!(variable, Variable::Integer(..)) {
            *x = x.round();
        }
    }
    let variables = repeated(&group, count);
    let choices = combinations(&vec![(0..sites.len()).map(|i| i as f64).collect(); count]);
    let class = |choice: &Point| {
        let chosen: Vec<Point> = choice.iter().map(|&i| sites[i as usize].clone()).collect();
        Piece::class(&variables, orders(&chosen))
    };
    let answer = choices.iter().filter(|choice| choice.is_sorted()).map(class).collect();
    let term = move |x: &[f64]| least(sites.iter().map(|site| separation(&group, x, site))).powi(2);
    let sum = move |x: &[f64]| x.chunks(size).map(&term).sum::<f64>().into();
    Case { groups: groups(count, size), ..Case::of(Goal::Minima, variables, answer, sum) }
}

/// The first k power sums fix k numbers but for their order. Those of squares leave the signs free too.
pub(super) fn symmetric_roots(draw: &mut Draw) -> Case {
    let (power, wanted) = (draw.pick(&[1, 2]), draw.count(2..=4));
    let root: Point = draw.scatter(1, wanted, 1.5).iter().map(|x| 2.6 + 0.45 * x[0]).collect();
    let (count, variables) = (root.len(), vec![REAL; root.len()]);
    let signed: Vec<Point> = root.iter().map(|&x| [x, -x][..power as usize].to_vec()).collect();
    let class = |x: &Point| {
        Piece::class(&variables, orders(&x.iter().map(|&x| vec![x]).collect::<Vec<_>>()))
    };
    let answer = combinations(&signed).iter().map(class).collect();
    let sum = move |x: &[f64], k: i32| x.iter().map(|x| (x / 3.0).powi(power * k)).sum::<f64>();
    let excess = move |x: &[f64]| {
        Evaluation::from_residuals((1..=count as i32).map(|k| sum(x, k) - sum(&root, k)).collect())
    };
    Case { groups: groups(count, 1), ..Case::of(Goal::Roots, variables, answer, excess) }
}

/// Wells in the radii of one or two blocks of variables, so a class is a circle, a sphere or a torus.
pub(super) fn orbits(draw: &mut Draw) -> Case {
    let (blocks, wanted) = (draw.count(1..=2), draw.count(1..=4));
    let size = draw.count(2..=5 - blocks);
    let centre = draw.several(blocks * size, |draw| draw.uniform(-0.8, 0.8));
    let way = draw.direction(size);
    let point = |site: &Point| -> Point {
        let blocks = centre.chunks(size).zip(site);
        blocks.flat_map(|(centre, u)| step(centre, 2.3 + 0.4 * u, &way)).collect()
    };
    let points = draw.scatter(blocks, wanted, 2.0).iter().map(point).collect();
    of_invariants(draw, points, move |x| step(x, -1.0, &centre).chunks(size).map(norm).collect())
}

/// Wells in the sorted sides of a triangle in the plane, which may be moved, turned and mirrored.
pub(super) fn triangles(draw: &mut Draw) -> Case {
    let count = draw.count(1..=3);
    let triangle = |i: usize| {
        let base = 3.0 + 1.5 * i as f64;
        vec![
            -3.0,
            0.0,
            base - 3.0,
            0.0,
            base * draw.uniform(0.3, 0.7) - 3.0,
            draw.uniform(1.0, 2.0),
        ]
    };
    let points = (0..count).map(triangle).collect();
    of_invariants(draw, points, |x| {
        let mut sides = [(0, 2), (2, 4), (4, 0)].map(|(i, j)| distance(&x[i..i + 2], &x[j..j + 2]));
        sides.sort_by(f64::total_cmp);
        sides.to_vec()
    })
}

/// A class for each point. The fingerprint is the invariants, in units of its own.
fn of_invariants(
    draw: &mut Draw,
    points: Vec<Point>,
    invariants: impl Fn(&[f64]) -> Point + Clone + Send + Sync + 'static,
) -> Case {
    let variables = vec![REAL; points[0].len()];
    let class = |point: Point| {
        let (site, invariants) = (invariants(&point), invariants.clone());
        Piece::new(point, move |x| distance(&invariants(x), &site))
    };
    let case = Case::wells(draw, variables, points.into_iter().map(class).collect());
    let (unit, power) = (draw.decades(1e-3, 1e3), draw.pick(&[1, 2]));
    let print = move |x: &[f64]| invariants(x).iter().map(|it| unit * it.powi(power)).collect();
    Case { options: case.options.fingerprint(print), ..case }
}
