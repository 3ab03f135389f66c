//! Random formulas with answers that are exact by construction: g(x) - g(p) is 0 at p.

use mmo_formula::{Binary, Formula, Number, Unary};
use mmo_proof::{Aim, Axis, Interval, Report, Solution};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use rayon::prelude::*;

use crate::reference::Big;
use crate::{LOCAL, MINIMA, cases, prove, system};

const BUDGET: u64 = 400;

/// In the variables X, Y and Z, as many as there are.
fn expression(dim: usize, depth: u32, rng: &mut Rng) -> String {
    let (kind, mut inner) = (rng.random_range(0..10), Rng::from_rng(rng));
    let mut operand = || expression(dim, depth - 1, &mut inner);
    match kind {
        0 | 1 if depth == 0 => format!("({:?})", rng.random_range(-3.0..3.0)),
        _ if depth == 0 => ["X", "Y", "Z"][rng.random_range(0..dim)].to_owned(),
        0..5 => format!("({} {} {})", operand(), ["+", "-", "*", "*", "/"][kind], operand()),
        5 => format!("{}({}, {})", Binary::NAMED.choose(rng).unwrap().0, operand(), operand()),
        6 => format!(
            "({})^{}",
            operand(),
            ["2", "3", "4", "-1", "-2", "0.5", "1.5", "(1/3)"].choose(rng).unwrap()
        ),
        _ => format!("{}({})", Unary::NAMED.choose(rng).unwrap().0, operand()),
    }
}

fn at(text: &str, x: impl IntoIterator<Item = String>) -> String {
    ["X", "Y", "Z"]
        .into_iter()
        .zip(x)
        .fold(text.to_owned(), |text, (name, x)| text.replace(name, &format!("({x})")))
}

/// Two points, which may be very close, and their box. It may be far too wide, or end at one of them.
fn points(dim: usize, rng: &mut Rng) -> ([Vec<f64>; 2], Vec<Axis>) {
    let coordinate = |rng: &mut Rng| {
        if rng.random_bool(0.3) {
            f64::from(rng.random_range(-4..=4)) / 2.0
        } else {
            rng.random_range(-2.0..2.0)
        }
    };
    let first: Vec<f64> = (0..dim).map(|_| coordinate(rng)).collect();
    let apart = if rng.random_bool(0.3) { 10_f64.powf(rng.random_range(-13.0..-2.0)) } else { 1.0 };
    let second: Vec<f64> = first.iter().map(|x| x + apart * rng.random_range(-1.0..1.0)).collect();
    let mut margin = || *[0.0, 0.3, 0.3, 1.0, 1.0, 2.0, 2.0, 1e7].choose(rng).unwrap();
    let axes = first
        .iter()
        .zip(&second)
        .map(|(a, b)| Axis::Real(a.min(*b) - margin(), a.max(*b) + margin()))
        .collect();
    ([first, second], axes)
}

/// For each variable, a formula that is 0 at `p`.
fn vanishing(p: &[f64], rng: &mut Rng) -> Vec<String> {
    let (names, numbers) =
        (["x", "y", "z"].map(String::from), || p.iter().map(|x| format!("{x:?}")));
    let row = |name: &&str| loop {
        let text = format!("{name} * 0.3 + {}", expression(p.len(), rng.random_range(1..4), rng));
        let level = at(&text, numbers());
        let value = Formula::parse(&level, &[]).unwrap();
        if value.value(&[]).abs() < 1e6 && value.values::<Big>(&[])[0].is_defined() {
            return format!("({} - ({level}))", at(&text, names.clone()));
        }
    };
    ["X", "Y", "Z"][..p.len()].iter().map(row).collect()
}

fn holds(sides: &[Interval], x: &[f64]) -> bool {
    sides.iter().zip(x).all(|(side, &x)| side.contains(x))
}

/// No planted point is ruled out, and no box has two.
fn keeps(report: &Report, planted: &[Vec<f64>]) -> bool {
    let is_kept =
        |x: &Vec<f64>| match report.solutions.iter().filter(|it| holds(&it.tight, x)).count() {
            0 => report.undecided.iter().any(|it| holds(it, x)),
            count => count == 1,
        };
    let is_alone =
        |it: &Solution| planted.iter().all(|x| holds(&it.tight, x) || !holds(&it.alone_in, x));
    planted.iter().all(is_kept) && report.solutions.iter().all(is_alone)
}

/// Whether Newton's method on many digits stays in a box, along the sides that aren't points.
fn has_zero(equations: &Formula, Solution { x, tight, .. }: &Solution) -> bool {
    let free: Vec<usize> = (0..x.len()).filter(|&i| tight[i].width() > 0.0).collect();
    let (jacobian, n) = (equations.jacobian(&free), free.len());
    let mut x: Vec<Big> = x.iter().map(|&x| Big::constant(x)).collect();
    for _ in 0..3 {
        let (values, slopes) = (equations.values(&x), jacobian.values(&x));
        let mut rows: Vec<Vec<Big>> =
            free.iter().map(|&i| [&slopes[i * n..][..n], &values[i..=i]].concat()).collect();
        for k in 0..n {
            let size = |row: &Vec<Big>| Big::unary(Unary::Abs, &row[k]);
            rows[k..].sort_by(|a, b| size(b).partial_cmp(&size(a)).unwrap());
            let pivot: Vec<Big> =
                rows[k].iter().map(|it| it.with(Binary::Div, &rows[k][k])).collect();
            for row in &mut rows {
                *row = row
                    .iter()
                    .zip(&pivot)
                    .map(|(it, by)| it.with(Binary::Sub, &by.with(Binary::Mul, &row[k])))
                    .collect();
            }
            rows[k] = pivot;
        }
        free.iter().zip(rows).for_each(|(&i, row)| x[i] = x[i].with(Binary::Sub, &row[n]));
    }
    // The reference is itself rounded, which shows around a root at 0.
    let widened = |side: &Interval| Interval::new(side.lo - 1e-80, side.hi + 1e-80);
    x.iter().zip(tight).all(|(x, side)| x.is_in(widened(side)))
}

/// Runs a case for each seed. A test that proves little would find little, so a share must be complete.
fn each(count: u64, share: f64, case: impl Fn(usize, &mut Rng) -> Report + Sync) {
    let is_complete = |&seed: &u64| {
        case(1 + seed as usize % 3, &mut Rng::seed_from_u64(seed)).undecided.is_empty()
    };
    let complete = cases(count).into_par_iter().filter(is_complete).count();
    assert!(complete as f64 >= share * cases(count).end as f64, "only {complete} are complete");
}

#[test]
fn no_root_is_lost_or_invented() {
    each(1_000, 0.2, |dim, rng| {
        let (planted, axes) = points(dim, rng);
        let [first, second] = planted.each_ref().map(|p| vanishing(p, rng));
        let texts: Vec<String> =
            first.iter().zip(second).map(|(a, b)| format!("{a} * {b}")).collect();
        let (texts, planted) =
            if rng.random() { (texts, &planted[..]) } else { (first, &planted[..1]) };
        let system = system(&texts, Aim::Roots);
        let is_defined = |p: &&Vec<f64>| {
            system
                .formula
                .values(&p.iter().map(|&x| Big::constant(x)).collect::<Vec<_>>())
                .iter()
                .all(Big::is_defined)
        };
        let planted: Vec<Vec<f64>> = planted.iter().filter(is_defined).cloned().collect();
        let report = prove(&system, &axes, Aim::Roots, BUDGET);
        let are_roots = report.solutions.iter().take(3).all(|it| has_zero(&system.formula, it));
        assert!(
            keeps(&report, &planted) && are_roots,
            "{texts:?} in {axes:?} at {planted:?}: {:?}",
            report.solutions
        );
        report
    });
}

#[test]
fn no_minimum_is_lost_or_invented() {
    each(1_000, 0.1, |dim, rng| {
        let (planted, axes) = points(dim, rng);
        let [first, second] = planted.each_ref().map(|p| vanishing(p, rng));
        let bowl = |rows: Vec<String>, rng: &mut Rng| {
            let terms = rows.iter().map(|row| {
                if rng.random_bool(0.9) { format!("{row}^2") } else { format!("abs{row}") }
            });
            terms.collect::<Vec<_>>().join(" + ")
        };
        let (first, second) = (bowl(first, rng), bowl(second, rng));
        let (text, count) = match rng.random_range(0..4) {
            0 => (format!("min({first}, {second})"), 2),
            1 => (format!("({first}) * ({second})"), 2),
            _ => (first, 1),
        };
        let aim = if rng.random() { MINIMA } else { LOCAL };
        let system = system(&[&text], aim);
        let value = |x: &[f64]| {
            system
                .formula
                .values(&x.iter().map(|&x| Big::constant(x)).collect::<Vec<_>>())
                .remove(0)
        };
        let planted: Vec<Vec<f64>> =
            planted.into_iter().take(count).filter(|p| value(p).is_defined()).collect();
        let (report, slopes) =
            (prove(&system, &axes, aim, BUDGET), system.formula.jacobian(&[0, 1, 2][..dim]));
        // No point of the box where it is alone, and within the bounds, is lower.
        let is_lowest = |it: &Solution| {
            let draw = |(side, axis): (&Interval, &Axis)| {
                let &Axis::Real(low, high) = axis else { unreachable!() };
                rng.random_range(side.lo..=side.hi).clamp(low, high)
            };
            let x: Vec<f64> = it.alone_in.iter().zip(&axes).map(draw).collect();
            value(&x).is_in(Interval::new(it.value.lo - 1e-80, f64::INFINITY))
                && has_zero(&slopes, it)
        };
        let are_minima = report.solutions.iter().take(3).all(is_lowest);
        let is_floor = planted.is_empty() || report.values.lo <= 0.0;
        assert!(
            keeps(&report, &planted) && are_minima && is_floor,
            "{text} in {axes:?} at {planted:?}: {:?}",
            report.solutions
        );
        report
    });
}
