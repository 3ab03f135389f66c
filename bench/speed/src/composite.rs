//! The composite function beside its plain scalar form, over the 16 problems of gecco2024.

use std::hint::black_box;

use mmo_problems::{Composite, Suite};
use mmo_search::{Options, Search};

use crate::{figure, header, microseconds, row};

/// One in so many of a search's points is kept, which leaves 100 for each dimension.
const THINNING: u64 = 500;

/// Points spread over a whole run of the search, as their cost depends on where they are.
fn visited(problem: &Composite) -> Vec<Vec<f64>> {
    let options = Options::new(Suite::Gecco2024.budget(problem.dim())).seed(1);
    let (mut points, mut calls) = (Vec::new(), 0);
    Search::new(&problem.bounds(), options.tolerance(Suite::TOLERANCE)).unwrap().run(|x| {
        calls += 1;
        if calls % THINNING == 0 {
            points.push(x.to_vec());
        }
        problem.value(x)
    });
    points
}

/// The mean times of the fast and the scalar form, and their largest relative difference.
fn measure(dim: usize) -> [f64; 3] {
    let [mut fast, mut scalar, mut difference] = [0.0f64; 3];
    for id in Suite::IDS {
        let problem = Suite::Gecco2024.problem(id, 1, dim).unwrap();
        let points = visited(&problem);
        let time = |form: fn(&Composite, &[f64]) -> f64| {
            microseconds(|_| {
                points.iter().map(|x| black_box(form(&problem, x))).fold(0, |n, _| n + 1)
            })
        };
        fast += time(Composite::value) / Suite::IDS.count() as f64;
        scalar += time(Composite::reference_value) / Suite::IDS.count() as f64;
        for x in &points {
            difference =
                difference.max((problem.value(x) / problem.reference_value(x) - 1.0).abs());
        }
    }
    [fast, scalar, difference]
}

pub(crate) fn table() {
    let columns = Suite::OFFICIAL_DIMENSIONS.map(measure);
    header("D =", &Suite::OFFICIAL_DIMENSIONS);
    row("µs an evaluation", columns.map(|[fast, ..]| figure(fast)));
    row("the plain scalar form", columns.map(|[_, scalar, _]| figure(scalar)));
    row("times faster", columns.map(|[fast, scalar, _]| format!("{:.1}", scalar / fast)));
    row("largest relative difference", columns.map(|[.., difference]| format!("{difference:.0e}")));
}
