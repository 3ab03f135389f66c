//! The composite function beside its plain scalar form, over the 16 problems of gecco2024.

use std::hint::black_box;

use mmo_problems::{Composite, Suite};
use mmo_search::{Options, Search};

use crate::{figure, header, microseconds, row};

/// One in so many of a search's steps is kept, which leaves about 100 points for each dimension.
const THINNING: u64 = 500;

/// The points of steps that are spread over a whole search, as their cost depends on where they are.
fn visited(problem: &Composite) -> Vec<Vec<f64>> {
    let options = Options::new(Suite::Gecco2024.budget(problem.dim())).seed(1);
    let mut search = Search::new(&problem.bounds(), options.tolerance(Suite::TOLERANCE)).unwrap();
    let (mut steps, mut calls) = (Vec::new(), 0);
    search.run_vectorized(|points, values| {
        calls += 1;
        if calls % THINNING == 0 {
            steps.push(points.to_vec());
        }
        problem.values(points, values);
    });
    steps
}

/// The mean times of the fast form for a step's points together and one by one, that of the scalar
/// form, and their largest relative difference.
fn measure(dim: usize) -> [f64; 4] {
    let [mut together, mut alone, mut scalar, mut difference] = [0.0f64; 4];
    for id in Suite::IDS {
        let problem = Suite::Gecco2024.problem(id, 1, dim).unwrap();
        let (steps, mut values) = (visited(&problem), Vec::new());
        let points = steps.concat();
        let count = (points.len() / dim) as u64;
        let time = |work: &mut dyn FnMut()| {
            let all = |_| {
                work();
                count
            };
            microseconds(all) / Suite::IDS.count() as f64
        };
        together += time(&mut || {
            for step in &steps {
                values.resize(step.len() / dim, 0.0);
                problem.values(step, black_box(&mut values));
            }
        });
        let each = |form: fn(&Composite, &[f64]) -> f64| {
            time(&mut || points.chunks(dim).for_each(|x| _ = black_box(form(&problem, x))))
        };
        alone += each(Composite::value);
        scalar += each(Composite::reference_value);
        for x in points.chunks(dim) {
            difference =
                difference.max((problem.value(x) / problem.reference_value(x) - 1.0).abs());
        }
    }
    [together, alone, scalar, difference]
}

pub(crate) fn table() {
    let columns = Suite::OFFICIAL_DIMENSIONS.map(measure);
    header("D =", &Suite::OFFICIAL_DIMENSIONS);
    row("µs an evaluation, a step's points together", columns.map(|[time, ..]| figure(time)));
    row("one by one", columns.map(|[_, alone, ..]| figure(alone)));
    row("the plain scalar form", columns.map(|[_, _, scalar, _]| figure(scalar)));
    row("times faster", columns.map(|[fast, _, scalar, _]| format!("{:.1}", scalar / fast)));
    row("largest relative difference", columns.map(|[.., difference]| format!("{difference:.0e}")));
}
