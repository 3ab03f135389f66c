//! The judge, on made-up candidates.

use mmo_descent::Rounding;

use super::*;
use crate::{Goal, Options, Warning};

/// A confirmed minimum at `x`, which a descent has converged on in surroundings with this rise.
fn sharp(x: f64, value: f64, rise: f64) -> Candidate {
    let site = Site { convergence: Convergence::Sharp, rise, ..Site::exact(value, 1) };
    Candidate::new(vec![x], 0.01, site)
}

/// One at the last digit of its place, which leaves its value unsure by `slack`.
fn steep(x: f64, value: f64, slack: f64) -> Candidate {
    let rounding = Rounding { slack, blur: 1e-15, ..Rounding::of(value) };
    Candidate::new(vec![x], 0.01, Site { rise: 1e6, rounding, ..Site::exact(value, 1) })
}

fn with(mut candidate: Candidate, change: impl FnOnce(&mut Site)) -> Candidate {
    change(&mut candidate.site);
    candidate
}

fn record(x: f64, value: f64) -> Option<Candidate> {
    Some(Candidate::new(vec![x], 0.0, Site::rough(value, 0.0, 9)))
}

type Lists = (Vec<f64>, Vec<f64>, Vec<Warning>);

fn lists(evidence: Evidence, options: &Options) -> Lists {
    let Listing { global, local, warnings, .. } = judge(evidence, options);
    let places = |list: Vec<Candidate>| list.iter().map(|it| it.x[0]).collect();
    (places(global), places(local), warnings)
}

fn of(candidates: &[Candidate]) -> Evidence {
    Evidence { candidates: candidates.to_vec(), ..Evidence::default() }
}

fn plain(evidence: Evidence) -> Lists {
    lists(evidence, &Options::new(1))
}

#[test]
fn the_flatter_minimum_says_what_a_tie_is_in_any_order_and_unit() {
    for unit in [1e-100, 1.0, 1e100] {
        let mut all = [(1.0, 0.0, 1e-9), (2.0, 5e-14, 1e-3), (3.0, 1.0, 1e-9)]
            .map(|(x, value, rise)| sharp(x, unit * value, unit * rise));
        for _ in 0..3 {
            all.rotate_left(1);
            assert_eq!(plain(of(&all)), (vec![1.0, 2.0], vec![3.0], vec![]));
        }
    }
}

#[test]
fn a_steep_minimum_that_needs_polish_is_an_open_question() {
    let evidence = of(&[sharp(1.0, 0.0, 1e-9), sharp(2.0, 1e-3, 1e-4)]);
    assert_eq!(plain(evidence), (vec![1.0], vec![], vec![Warning::StillFinding]));
}

#[test]
fn a_steep_minimum_is_global_only_as_far_as_its_last_digit_explains() {
    let beside = |other| plain(of(&[sharp(1.0, 0.0, 1e-9), other]));
    assert_eq!(beside(steep(2.0, 1e-3, 1e-5)), (vec![1.0], vec![2.0], vec![]));
    assert_eq!(beside(steep(2.0, 1e-10, 1e-5)), (vec![1.0, 2.0], vec![], vec![]));
    assert_eq!(beside(steep(2.0, 1e-3, 1e-2)), (vec![1.0, 2.0], vec![], vec![Warning::TooSteep]));
}

#[test]
fn the_jitter_of_the_function_is_shared_and_that_of_a_steep_place_is_not() {
    for (blur, global) in [(1e-5, 2), (1e-15, 1)] {
        let best = with(sharp(1.0, 0.0, 1e-9), |site| {
            site.rounding = Rounding { blur, ..site.rounding.with_jitter(1e-6) }
        });
        let other = with(sharp(2.0, 5e-7, 1e-9), |site| site.convergence = Convergence::Exhausted);
        assert_eq!(plain(of(&[best, other])).0.len(), global);
    }
}

#[test]
fn above_the_best_only_what_was_come_back_to_is_listed() {
    let pending = |it| with(it, |site| site.confirmation = Confirmation::Pending(0));
    let all =
        [pending(sharp(1.0, 0.0, 1e-9)), pending(sharp(2.0, 1.0, 1e-9)), sharp(3.0, 1.5, 1e-9)];
    assert_eq!(plain(of(&all)), (vec![1.0], vec![3.0], vec![]));
    let tolerant = lists(of(&all), &Options::new(1).tolerance(2.0));
    assert_eq!(tolerant, (vec![1.0, 3.0], vec![], vec![Warning::StillFinding]));
}

#[test]
fn the_record_refines_joins_or_overturns_the_list() {
    let given =
        |record, periods| plain(Evidence { record, periods, ..of(&[sharp(0.001, 0.0, 1e-3)]) });
    assert_eq!(given(record(0.002, -1e-9), vec![]), (vec![0.002], vec![], vec![]));
    assert_eq!(given(record(0.999, -1e-9), vec![]), (vec![0.999, 0.001], vec![], vec![]));
    assert_eq!(given(record(0.999, -1e-9), vec![(0, 1.0)]), (vec![0.999], vec![], vec![]));
    assert_eq!(
        given(record(0.5, -1.0), vec![]),
        (vec![0.5], vec![0.001], vec![Warning::StillFinding])
    );
}

#[test]
fn a_root_is_as_good_as_zero_and_not_as_the_best() {
    let evidence = Evidence {
        record: record(3.0, 1e-9),
        ..of(&[steep(1.0, 1e-6, 1e-9), steep(2.0, 1e-3, 1e-2)])
    };
    assert_eq!(lists(evidence, &Options::new(1).goal(Goal::Roots)), (vec![2.0], vec![1.0], vec![]));
}

#[test]
fn under_noise_the_surest_mean_sets_the_level_and_no_lucky_draw_does() {
    let mean = |x: f64, mean: f64, scatter: f64| {
        let values: Vec<f64> =
            (0..20).map(|i| mean + if i % 2 == 0 { scatter } else { -scatter }).collect();
        Candidate::new(vec![x], 0.01, Site::averaged(&values, &values, 1, 1))
    };
    let all = [mean(1.0, -0.2, 2.0), mean(2.0, 0.0, 0.01), mean(3.0, 0.3, 0.01)];
    let evidence = Evidence { record: record(4.0, -9.0), is_noisy: true, ..of(&all) };
    assert_eq!(plain(evidence), (vec![1.0, 2.0], vec![3.0], vec![Warning::Noisy]));
}

#[test]
fn every_pole_is_global() {
    let pole = |x, value| with(steep(x, value, 1.0), |site| site.rounding.is_unbounded = true);
    let evidence = of(&[pole(1.0, -70.0), pole(2.0, -30.0), sharp(3.0, 0.0, 1e-9)]);
    assert_eq!(plain(evidence), (vec![1.0, 2.0], vec![3.0], vec![Warning::Unbounded]));
}

#[test]
fn a_continuum_is_sampled_from_end_to_end_and_hides_no_other_warning() {
    let family = Some(Family { number: 0, dimension: 1 });
    let slid = |i| Candidate { family, ..sharp(f64::from(i), 0.0, 1e-9) };
    let evidence = Evidence { may_lack_some: true, ..of(&(0..200).map(slid).collect::<Vec<_>>()) };
    let (global, _, warnings) = plain(evidence);
    assert!(global.len() == FAMILY_SAMPLE && global.contains(&0.0) && global.contains(&199.0));
    assert_eq!(warnings, [Warning::StillFinding, Warning::NotIsolated]);
}
