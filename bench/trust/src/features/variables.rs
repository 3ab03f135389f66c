//! Variables with no bounds, fractions, and complex numbers.

use mmo_search::{Evaluation, Goal, Variable, Warning};

use super::{Case, Piece};
use crate::draw::Draw;
use crate::geometry::{Point, combinations, distance, least, norm};

/// The sizes that the manual promises effort for, with no bound and as a trace.
const SIZES: (f64, f64) = (1e-6, 1e9);
const TRACES: (f64, f64) = (1e-9, 1e-3);

/// A line or a half-line, and up to `count` sites on it whose sizes differ threefold.
fn line(draw: &mut Draw, count: usize) -> (Variable, Point) {
    let end = f64::INFINITY;
    let (low, high) = draw.pick(&[(-end, end), (-end, end), (0.0, end), (-end, 0.0)]);
    let mut sites = draw.several(count, |draw| draw.decades(SIZES.0, SIZES.1));
    sites.sort_by(f64::total_cmp);
    sites.dedup_by(|larger, smaller| *larger < 3.0 * *smaller);
    for site in &mut sites {
        *site *= if low == -high { draw.sign() } else { (low + high).signum() };
    }
    (Variable::Real(low, high), sites)
}

/// Each variable has sites of its own, and the answer is their combinations. Half get a rough start.
fn on_lines(
    draw: &mut Draw,
    goal: Goal,
    function: impl Fn(&[f64], &[Point]) -> Evaluation + 'static,
) -> Case {
    let counts = [draw.count(1..=3), draw.count(1..=2), 1];
    let dim = draw.count(1..=3);
    let (variables, sites): (Vec<_>, Vec<_>) = counts[..dim].iter().map(|&n| line(draw, n)).unzip();
    let points = combinations(&sites);
    let start: Point = draw.pick(&points).iter().map(|x| x * draw.decades(0.3, 3.0)).collect();
    let answer = points.into_iter().map(|point| Piece::at(&variables, point)).collect();
    let case = Case::of(goal, variables, answer, move |x| function(x, &sites));
    if draw.chance(0.5) { Case { options: case.options.x0(&start), ..case } } else { case }
}

/// The relative error, or one that levels off far away. Either is 0 at the site alone.
fn miss(draw: &mut Draw) -> fn(f64, f64) -> f64 {
    draw.pick(&[|x, site| x / site - 1.0, |x: f64, site| (x - site) / x.hypot(site)])
}

pub(super) fn far_minima(draw: &mut Draw) -> Case {
    let miss = miss(draw);
    on_lines(draw, Goal::Minima, move |x, sites| {
        let term = |(&x, sites): (&f64, &Point)| least(sites.iter().map(|&s| miss(x, s).powi(2)));
        x.iter().zip(sites).map(term).sum::<f64>().into()
    })
}

pub(super) fn far_roots(draw: &mut Draw) -> Case {
    let miss = miss(draw);
    on_lines(draw, Goal::Roots, move |x, sites| {
        let product = |(&x, sites): (&f64, &Point)| sites.iter().map(|&s| miss(x, s)).product();
        Evaluation::from_residuals(x.iter().zip(sites).map(product).collect())
    })
}

/// A tail that falls for ever, with or without a limit, perhaps behind a dip and beside bowls.
pub(super) fn falling(draw: &mut Draw) -> Case {
    let tails: [fn(f64) -> f64; 4] =
        [|u| -u, |u| -u.asinh(), |u| -u.atan(), |u| 1.0 / (1.0 + u.max(0.0)) - u.min(0.0)];
    let (tail, dip) = (draw.pick(&tails), draw.pick(&[0.0, 0.3]));
    let (variable, sites) = line(draw, 1);
    let mut variables = vec![Variable::Real(-5.0, 5.0); draw.count(1..=3)];
    variables[0] = variable;
    let case = Case::of(Goal::Minima, variables, Vec::new(), move |x| {
        let u = x[0] / sites[0];
        let bowls: f64 = x[1..].iter().map(|x| (x - 1.0).powi(2)).sum();
        (tail(u) - dip * (-(5.0 * (u - 1.0)).powi(2)).exp() + bowls).into()
    });
    Case { due: Some(Warning::Unbounded), ..case }
}

/// Wells inside, on faces and at corners. Each has its own main part, and others may be traces.
pub(super) fn fractions(draw: &mut Draw, chance_of_a_trace: f64) -> Case {
    let count = draw.count(2..=5);
    let wells = draw.count(1..=count.min(4));
    let well = |main: usize| {
        let mut site = draw.several(count, |draw| match draw.chance(chance_of_a_trace) {
            true => draw.decades(TRACES.0, TRACES.1),
            false => draw.pick(&[0.0, 0.4, 0.4]) * draw.uniform(0.2, 1.0) / (count - 1) as f64,
        });
        site[main] = 0.0;
        site[main] = 1.0 - site.iter().sum::<f64>();
        let slopes_into_faces = draw.chance(0.5);
        let along = move |(&x, &site): (&f64, &f64)| match site {
            0.0 if slopes_into_faces => x.sqrt(),
            _ if site == 0.0 || site > TRACES.1 => 3.0 * (x - site),
            _ => 0.3 * ((x + site) / (2.0 * site)).ln(),
        };
        Piece::new(site.clone(), move |x| norm(&x.iter().zip(&site).map(along).collect::<Point>()))
    };
    let answer = (0..wells).map(well).collect();
    Case::wells(draw, Variable::fractions(count), answer)
}

/// A polynomial, as the product of its factors. Some roots are double or triple.
pub(super) fn complex_roots(draw: &mut Draw) -> Case {
    let wanted = draw.count(2..=7);
    let roots: Vec<(Point, i32)> = draw
        .scatter(2, wanted, 0.7)
        .into_iter()
        .map(|z| (z, draw.pick(&[1, 1, 1, 2, 3])))
        .collect();
    let piece = |(root, order): (Point, i32)| {
        Piece::new(root.clone(), move |z| distance(z, &root) / f64::from(order * order))
    };
    let answer = roots.iter().cloned().map(piece).collect();
    let variables = Variable::complex((-5.0, 5.0), (5.0, -5.0)).to_vec();
    Case::of(Goal::Roots, variables, answer, move |z| {
        let factors = roots.iter().flat_map(|(root, order)| (0..*order).map(move |_| root));
        let times = |[a, b]: [f64; 2], root: &Point| {
            let (c, d) = (z[0] - root[0], z[1] - root[1]);
            [a * c - b * d, a * d + b * c]
        };
        Evaluation::from_residuals(factors.fold([1.0, 0.0], times).to_vec())
    })
}
