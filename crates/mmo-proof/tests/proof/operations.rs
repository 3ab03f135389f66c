//! Each operation's enclosure holds its true value, and says where there may be none.

use std::f64::consts::FRAC_PI_2;

use mmo_formula::{Binary, Number, Unary};
use mmo_proof::{Enclosure, Grade, Interval};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use crate::cases;
use crate::reference::Big;

const EDGES: [f64; 14] = [
    0.0,
    5e-324,
    1e-310,
    f64::MIN_POSITIVE,
    1e-160,
    0.5,
    1.0,
    2.0,
    2.5,
    3.0,
    709.9,
    1e22,
    1e160,
    f64::MAX,
];

fn number(rng: &mut Rng) -> f64 {
    let size = match rng.random_range(0..7) {
        0 | 1 => *EDGES.choose(rng).unwrap(),
        2 => f64::from(rng.random_range(1..20)) * FRAC_PI_2,
        3 => 10_f64.powf(rng.random_range(-320.0..308.0)),
        4 => 10_f64.powf(rng.random_range(-3.0..17.0)),
        _ => rng.random_range(0.0..4.0),
    };
    let size = *[size, size, size.next_up().min(f64::MAX), size.next_down()].choose(rng).unwrap();
    if rng.random() { size } else { -size }
}

/// A number, and an enclosure that it is inside or at an end of.
fn operand(rng: &mut Rng) -> (Big, Enclosure) {
    let x = number(rng);
    let mut end = |sign: f64| match rng.random_range(0..8) {
        0..4 => x,
        4 => sign * f64::INFINITY,
        5 => x + sign * number(rng).abs(),
        _ => x + sign * x.abs() * 10_f64.powf(rng.random_range(-16.0..0.5)),
    };
    let range = Interval::new(end(-1.0), end(1.0));
    let enclosure = if rng.random() { Enclosure::fixed(range) } else { Enclosure::varying(range) };
    (Big::constant(x), enclosure)
}

fn holds(result: Enclosure, truth: &Big) -> bool {
    if truth.is_defined() { truth.is_in(result.range) } else { result.grade == Grade::Partial }
}

#[test]
fn functions_of_one_number() {
    for op in Unary::NAMED.map(|it| it.1).into_iter().chain([Unary::Neg, Unary::Square]) {
        let mut rng = Rng::seed_from_u64(op as u64);
        for (x, enclosure) in cases(1_000).map(|_| operand(&mut rng)) {
            let (result, truth) = (Enclosure::unary(op, &enclosure), Big::unary(op, &x));
            assert!(
                holds(result, &truth),
                "{op:?} of {enclosure:?} gives {result:?}, not {truth:?}"
            );
        }
    }
}

#[test]
fn functions_of_two_numbers() {
    let operators = [Binary::Add, Binary::Sub, Binary::Mul, Binary::Chain, Binary::Div];
    for op in Binary::NAMED.map(|it| it.1).into_iter().chain(operators) {
        let mut rng = Rng::seed_from_u64(op as u64);
        for ((a, first), (b, second)) in
            cases(5_000).map(|_| (operand(&mut rng), operand(&mut rng)))
        {
            let (result, truth) = (Enclosure::binary(op, &first, &second), Big::binary(op, &a, &b));
            assert!(
                holds(result, &truth),
                "{op:?} of {first:?} and {second:?} gives {result:?}, not {truth:?}"
            );
        }
    }
}

#[test]
fn a_point_gives_a_narrow_enclosure() {
    for (_, op) in Unary::NAMED {
        let range = Enclosure::unary(op, &Enclosure::varying(Interval::point(0.3))).range;
        assert!(range.width() < 5e-15, "{op:?} gives {range:?}");
    }
}
