//! Fits to data with no noise, several rows for each variable. The best are the truth and its copies.

use std::f64::consts::{PI, TAU};

use mmo_search::Variable::{self, Log, Periodic, Real};
use mmo_search::{Evaluation, Goal};

use super::Case;
use super::piece::{Piece, groups, orders, repeated};
use crate::draw::Draw;
use crate::geometry::{Point, extended};

const PHASE: Variable = Periodic(0.0, TAU);
const SIGNED: Variable = Real(-5.0, 5.0);

/// The Julian date of a day in 2009.
const FAR_EPOCH: f64 = 2.455e6;

type Model = fn(&[f64], f64) -> f64;

/// The first of the `fits` makes the data.
fn fit(
    variables: &[Variable],
    fits: Vec<Point>,
    times: Point,
    model: impl Fn(&[f64], f64) -> f64 + 'static,
) -> Case {
    let rows: Vec<_> = times.into_iter().map(|t| (t, model(&fits[0], t))).collect();
    let answer = fits.into_iter().map(|point| Piece::at(variables, point)).collect();
    Case::of(Goal::Fits, variables.to_vec(), answer, move |p| {
        Evaluation::from_residuals(rows.iter().map(|&(t, y)| model(p, t) - y).collect())
    })
}

/// A point a tenth of the box inside it, with no amplitude so small that its term is lost.
fn inside(draw: &mut Draw, variables: &[Variable]) -> Point {
    let number = |variable: &Variable| match (variable.bounds(), draw.uniform(0.1, 0.9)) {
        ((low, high), u) if low == -high => draw.sign() * u * high,
        ((low, high), u) => low + u * (high - low),
    };
    variables.iter().map(number).collect()
}

fn one_fit(draw: &mut Draw, variables: &[Variable], times: Point, model: Model) -> Case {
    fit(variables, vec![inside(draw, variables)], times, model)
}

fn scattered(draw: &mut Draw, count: usize, end: f64) -> Point {
    draw.several(count, |draw| draw.uniform(0.0, end))
}

fn even(count: u8, end: f64) -> Point {
    (0..count).map(|i| end * f64::from(i) / f64::from(count - 1)).collect()
}

fn geometric(count: u8, low: f64, high: f64) -> Point {
    even(count, (high / low).ln()).iter().map(|power| low * power.exp()).collect()
}

fn wave(sine: f64, cosine: f64, angle: f64) -> f64 {
    let (sin, cos) = angle.sin_cos();
    sine * sin + cosine * cos
}

/// Up to 1,500 cycles, perhaps over Julian dates. A signed amplitude has a copy half a turn on.
pub(super) fn period(draw: &mut Draw) -> Case {
    let (span, rows) = (draw.decades(50.0, 3000.0), draw.count(40..=150));
    let (shortest, epoch) = (span / draw.decades(100.0, 1500.0), draw.pick(&[0.0, FAR_EPOCH]));
    let lowest = draw.pick(&[0.0, -20.0]);
    let variables = [Real(lowest, 20.0), Real(shortest, 50.0 * shortest), PHASE, SIGNED];
    let mut p = inside(draw, &variables);
    p[1] = shortest * draw.decades(1.1, 45.0);
    let copy = (lowest < 0.0).then(|| vec![-p[0], p[1], (p[2] + PI) % TAU, p[3]]);
    let times = scattered(draw, rows, span).iter().map(|t| t + epoch).collect();
    let fits = [p].into_iter().chain(copy).collect();
    fit(&variables, fits, times, |p, t| p[0] * (TAU * t / p[1] + p[2]).sin() + p[3])
}

/// At whole times, a frequency can't be told from its distance to any whole number.
pub(super) fn aliases(draw: &mut Draw) -> Case {
    let (p, rows) = (inside(draw, &[SIGNED, SIGNED, Real(0.05, 0.45)]), draw.count(20..=100) as u8);
    let alias = |(whole, sign): (f64, f64)| vec![sign * p[0], p[1], whole + sign * p[2]];
    let fits = [(0.0, 1.0), (1.0, -1.0), (1.0, 1.0), (2.0, -1.0), (2.0, 1.0)].map(alias).to_vec();
    let times = (0..rows).map(f64::from).collect();
    fit(&[SIGNED, SIGNED, Real(0.0, 2.5)], fits, times, |p, t| wave(p[0], p[1], TAU * p[2] * t))
}

pub(super) fn harmonics(draw: &mut Draw) -> Case {
    let variables = [vec![Real(0.3, 10.0)], vec![SIGNED; 7]].concat();
    let times = scattered(draw, 80, 60.0);
    one_fit(draw, &variables, times, |p, t| {
        let harmonic = |(a, h): (&[f64], u8)| wave(a[0], a[1], TAU * f64::from(h) * t / p[0]);
        p[1] + p[2..].chunks(2).zip(1..).map(harmonic).sum::<f64>()
    })
}

/// Two variables are linear, but not together.
pub(super) fn envelope(draw: &mut Draw) -> Case {
    let variables = [Real(1.0, 1000.0), Real(0.0, 1.0), Real(1.0, 30.0), PHASE, Real(0.5, 10.0)];
    let times = scattered(draw, 100, 10.0);
    one_fit(draw, &variables, times, |p, t| {
        p[0] * (1.0 + p[1] * (p[2] * t + p[3]).cos()) * (-t / p[4]).exp()
    })
}

/// A narrow dip in two variables.
pub(super) fn chirp(draw: &mut Draw) -> Case {
    let variables = [Real(0.0, 5.0), Real(1.0, 60.0), Real(0.0, 30.0), PHASE];
    one_fit(draw, &variables, even(250, 1.0), |p, t| {
        p[0] * (TAU * (p[1] + p[2] * t) * t + p[3]).sin()
    })
}

pub(super) fn nonlinear(draw: &mut Draw) -> Case {
    let variables = [Real(0.1, 5.0), Real(0.0, 9.0), Real(0.1, 6.0), Periodic(0.0, PI)];
    let times = scattered(draw, 80, 60.0);
    one_fit(draw, &variables, times, |p, t| (p[0] + p[1] * (p[2] * t + p[3]).sin().powi(2)).ln())
}

/// Like terms on a constant. Every order of them is a fit, unless they are declared interchangeable.
fn sum(draw: &mut Draw, group: &[Variable], terms: &[Point], times: Point, term: Model) -> Case {
    let (size, offset) = (group.len(), draw.uniform(-4.0, 4.0));
    let variables = [repeated(group, terms.len()), vec![SIGNED]].concat();
    let fits: Vec<Point> = orders(terms).iter().map(|p| extended(p, offset)).collect();
    let model = move |p: &[f64], t: f64| {
        p.chunks_exact(size).map(|p| term(p, t)).sum::<f64>() + p[p.len() - 1]
    };
    let case = fit(&variables, fits.clone(), times, model);
    if draw.chance(0.5) {
        return case;
    }
    Case { groups: groups(terms.len(), size), answer: vec![Piece::class(&variables, fits)], ..case }
}

/// Two to `most` terms, of which each two are `distinct`.
fn terms(
    draw: &mut Draw,
    ranges: &[Variable],
    most: usize,
    distinct: fn(&Point, &Point) -> bool,
) -> Vec<Point> {
    let count = draw.count(2..=most);
    loop {
        let terms = draw.several(count, |draw| inside(draw, ranges));
        if (0..count).all(|i| terms[..i].iter().all(|other| distinct(&terms[i], other))) {
            return terms;
        }
    }
}

pub(super) fn tones(draw: &mut Draw) -> Case {
    let group = [Real(0.1, 10.0), SIGNED, SIGNED];
    let terms = terms(draw, &group, 3, |a, b| (a[0] - b[0]).abs() > 0.16);
    let times = scattered(draw, 40 * terms.len(), 60.0);
    sum(draw, &group, &terms, times, |p, t| wave(p[1], p[2], p[0] * t))
}

pub(super) fn modes(draw: &mut Draw) -> Case {
    let group = [Real(1.0, 45.0), Real(0.0, 10.0), Real(0.0, 5.0), PHASE];
    let terms = terms(draw, &group, 2, |a, b| (a[0] - b[0]).abs() > 1.0);
    sum(draw, &group, &terms, even(100, 1.0), |p, t| {
        p[2] * (-p[1] * t).exp() * (TAU * p[0] * t + p[3]).cos()
    })
}

pub(super) fn peaks(draw: &mut Draw) -> Case {
    let group = [Real(0.0, 1.0), Real(0.005, 0.15), Real(0.0, 10.0)];
    let terms = terms(draw, &group, 3, |a, b| (a[0] - b[0]).abs() > 1.5 * a[1].max(b[1]));
    let gauss: Model = |p, t| p[2] * (-0.5 * ((t - p[0]) / p[1]).powi(2)).exp();
    let shape = draw.pick(&[gauss, |p, t| p[2] / (1.0 + ((t - p[0]) / p[1]).powi(2))]);
    sum(draw, &group, &terms, even(100, 1.0), shape)
}

pub(super) fn decays(draw: &mut Draw) -> Case {
    let group = [Log(0.01, 100.0), draw.pick(&[Real(0.0, 10.0), Log(1e-3, 1e3)])];
    let mut terms =
        terms(draw, &[Real(-3.5, 4.0), Real(0.0, 10.0)], 3, |a, b| (a[0] - b[0]).abs() > 1.4);
    terms.iter_mut().for_each(|term| term[0] = term[0].exp());
    sum(draw, &group, &terms, geometric(60, 0.01, 50.0), |p, t| p[1] * (-p[0] * t).exp())
}

pub(super) fn steps(draw: &mut Draw) -> Case {
    let group = [Real(0.0, 1.0), Real(0.005, 0.2), SIGNED];
    let terms = terms(draw, &group, 2, |a, b| (a[0] - b[0]).abs() > 3.0 * a[1].max(b[1]));
    sum(draw, &group, &terms, even(100, 1.0), |p, t| p[2] * ((t - p[0]) / p[1]).tanh())
}

/// Resistors with capacitors across them. A negative frequency stands for the imaginary part.
pub(super) fn circuit(draw: &mut Draw) -> Case {
    let group = [Real(0.0, 2000.0), Log(1e-9, 1e-2)];
    let ranges = [group[0].clone(), Real(-5.5, 0.0)];
    let mut terms = terms(draw, &ranges, 2, |a, b| (a[1] - b[1]).abs() > 1.0);
    terms.iter_mut().for_each(|term| term[1] = 10_f64.powf(term[1]) / term[0]);
    let rows = geometric(40, 0.1, 1e6).iter().flat_map(|&w| [w, -w]).collect();
    sum(draw, &group, &terms, rows, |p, w| {
        let lag = w * p[0] * p[1];
        p[0] * (if w > 0.0 { 1.0 } else { lag }) / (1.0 + lag * lag)
    })
}
