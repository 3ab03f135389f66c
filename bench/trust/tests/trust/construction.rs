//! Checks each problem's answer without the search.

use std::collections::HashSet;

use mmo_search::{Goal, Options, Search};
use rayon::prelude::*;
use trust::report::describe_problem;
use trust::{Draw, Family, Landscape, Nuisance, Point, Problem, Shape};

const SEEDS: u64 = 2_000;

/// Above the rounding of any family's values at its minima.
const ROUNDING: f64 = 1e-10;

/// The seeds whose problems fail the check, each with its complaint.
fn assert_all(check: impl Fn(&Problem, &mut Draw) -> Result<(), String> + Sync) {
    let complaint = |seed| {
        let problem = Problem::new(seed);
        let complaint = check(&problem, &mut Draw::new(seed, "test")).err()?;
        Some(format!("seed {seed}, {}: {complaint}", problem.family.name))
    };
    let complaints: Vec<String> = (0..SEEDS).into_par_iter().filter_map(complaint).collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

macro_rules! require {
    ($condition:expr, $($complaint:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($complaint)+));
        }
    };
}

fn nudged(landscape: &Landscape, u: &[f64], size: f64, draw: &mut Draw) -> Point {
    landscape.axes.iter().zip(u).map(|(axis, u)| axis.nearest(u + size * draw.normal())).collect()
}

/// The lowest point that a random walk downhill reaches, and its height.
fn walk_down(
    landscape: &Landscape,
    start: Point,
    height: impl Fn(&[f64]) -> f64,
    draw: &mut Draw,
) -> (Point, f64) {
    const STEPS: usize = 600;
    let mut lowest = (start.clone(), height(&start));
    for _ in 0..STEPS {
        let next = nudged(landscape, &lowest.0, draw.decades(1e-3, 1.0), draw);
        let there = height(&next);
        if there < lowest.1 {
            lowest = (next, there);
        }
    }
    lowest
}

#[test]
fn a_problem_depends_on_its_seed_alone() {
    assert_all(|problem, _| {
        let again = Problem::new(problem.seed);
        require!(describe_problem(problem) == describe_problem(&again), "it has changed");
        Ok(())
    });
}

#[test]
fn every_family_and_nuisance_is_drawn() {
    let problems: Vec<Problem> = (0..500).map(Problem::new).collect();
    let names: HashSet<&str> = problems.iter().map(|problem| problem.family.name).collect();
    assert_eq!(names.len(), Family::all().count());
    for nuisance in Nuisance::all() {
        let drawn = problems.iter().flat_map(|p| &p.nuisances).filter(|drawn| drawn.0 == nuisance);
        assert!(drawn.count() >= 20, "{nuisance} is rare");
    }
}

#[test]
fn the_minima_are_feasible_and_level() {
    assert_all(|Problem { landscape, .. }, _| {
        require!(landscape.sought().count() <= 32, "too many minima");
        for u in landscape.sought() {
            let is_inside = landscape.axes.iter().zip(u).all(|(axis, &u)| axis.nearest(u) == u);
            require!(is_inside, "{u:?} is outside the box");
            require!(landscape.at(u).violation() < ROUNDING, "{u:?} is infeasible");
        }
        for u in landscape.global.iter().filter(|_| landscape.shape != Shape::Pole) {
            let value = landscape.at(u).value;
            require!((value - landscape.best).abs() < ROUNDING, "{u:?} has the value {value}");
            require!(landscape.goal != Goal::Roots || value.sqrt() < ROUNDING, "{u:?} is no root");
        }
        Ok(())
    });
}

#[test]
fn the_disguise_leaves_the_answer_clear() {
    assert_all(|problem, _| {
        let landscape = &problem.landscape;
        require!(Search::over(&problem.variables(), Options::new(1)).is_ok(), "it is refused");
        require!(problem.slack() < landscape.gap, "its errors fill the gap");
        for u in landscape.sought().filter(|_| landscape.shape != Shape::Pole) {
            let x = problem.disguised(u);
            require!(problem.function()(&x).value().is_finite(), "it fails at {u:?}");
            let height = landscape.height(&problem.natural(&x), landscape.at(u).value);
            require!(height < landscape.gap / 100.0, "doubles can't place {u:?}");
        }
        Ok(())
    });
}

#[test]
fn nothing_near_a_minimum_is_lower() {
    assert_all(|Problem { landscape, .. }, draw| {
        for u in landscape.sought() {
            let value = landscape.at(u).value;
            for _ in 0..50 {
                let near = nudged(landscape, u, landscape.reach * draw.decades(1e-6, 0.2), draw);
                require!(landscape.at(&near).merit() >= value - ROUNDING, "{near:?} is lower");
            }
        }
        Ok(())
    });
}

#[test]
fn nothing_far_from_the_global_minima_is_within_the_gap() {
    assert_all(|Problem { landscape, .. }, draw| {
        if landscape.shape != Shape::Points {
            return Ok(());
        }
        let height = |u: &[f64]| {
            let is_near = |minimum: &Point| landscape.distance(u, minimum) < landscape.reach;
            let is_far = !landscape.global.iter().any(is_near);
            if is_far { landscape.height(u, landscape.best) } else { f64::INFINITY }
        };
        let mut starts: Vec<Point> = landscape.sought().take(4).cloned().collect();
        starts.extend((0..6).map(|_| landscape.sample(draw)));
        for start in starts {
            let (end, height) = walk_down(landscape, start, height, draw);
            let gap = landscape.gap;
            require!(height >= 0.99 * gap, "{height:e} is below {gap:e} at {end:?}");
        }
        Ok(())
    });
}

#[test]
fn where_local_minima_are_sought_every_other_point_has_a_lower_neighbour() {
    assert_all(|Problem { landscape, .. }, draw| {
        for _ in (0..10).filter(|_| landscape.seeks_local) {
            let near_one = nudged(landscape, &landscape.global[0], 3.0, draw);
            let value = |u: &[f64]| landscape.at(u).value;
            let (end, level) = walk_down(landscape, near_one, value, draw);
            let is_known =
                landscape.sought().any(|u| landscape.distance(u, &end) < landscape.reach);
            let is_on_a_slope =
                (0..2_000).any(|_| value(&nudged(landscape, &end, 1e-4, draw)) < level);
            require!(is_known || is_on_a_slope, "{end:?} is a minimum too");
        }
        Ok(())
    });
}

#[test]
fn a_pole_keeps_falling() {
    assert_all(|Problem { landscape, .. }, _| {
        let Shape::Pole = landscape.shape else { return Ok(()) };
        let value = |by: f64| {
            landscape.at(&landscape.global[0].iter().map(|u| u + by).collect::<Point>()).value
        };
        require!(
            [1e-3, 1e-6, 1e-9].iter().all(|by| value(by / 10.0) < value(*by) - 1.0),
            "it levels off"
        );
        Ok(())
    });
}

#[test]
fn only_noisy_problems_change_their_readings() {
    assert_all(|problem, _| {
        let Some(u) = problem.landscape.global.first() else { return Ok(()) };
        let (mut function, x) = (problem.function(), problem.disguised(u));
        let first = function(&x);
        let changes = (0..10).any(|_| function(&x) != first);
        require!(changes == (problem.family.group == "noise"), "changes: {changes}");
        Ok(())
    });
}
