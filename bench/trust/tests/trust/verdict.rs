//! Gives the verdict made-up lists.

use mmo_search::Warning::{self, Noisy, NotIsolated, StillFinding, Unbounded};
use trust::Grade::{Right, RightButWarned, WrongAndWarned, WrongSilently};
use trust::List::{Global, Local};
use trust::{Claim, Fault, Grade, Nuisance, Problem, Verdict};

/// The first problem of the family that suits, and the right claim about it.
fn first(family: &str, suits: impl Fn(&Problem) -> bool) -> (Problem, Claim) {
    let mut problems = (0..10_000).map(Problem::new);
    let problem = problems.find(|p| p.family.name == family && suits(p)).unwrap();
    let claim = right_claim(&problem);
    (problem, claim)
}

fn plain(family: &str) -> (Problem, Claim) {
    first(family, |problem| problem.nuisances.is_empty())
}

fn with_decoys(family: &str) -> (Problem, Claim) {
    first(family, |problem| !problem.landscape.local.is_empty())
}

fn right_claim(problem: &Problem) -> Claim {
    let (global, local) = (problem.landscape.global.clone(), problem.landscape.local.clone());
    Claim { global, local, warnings: problem.due_warning().into_iter().collect() }
}

fn faults(problem: &Problem, claim: &Claim) -> Vec<Fault> {
    Verdict::of_claim(problem, claim).faults
}

fn grade(problem: &Problem, claim: &Claim, warnings: &[Warning]) -> Grade {
    Verdict::of_claim(problem, &Claim { warnings: warnings.to_vec(), ..claim.clone() }).grade()
}

#[test]
fn the_answer_is_right() {
    for problem in (0..500).map(Problem::new) {
        let verdict = Verdict::of_claim(&problem, &right_claim(&problem));
        assert_eq!(verdict.grade(), Right, "seed {}: {verdict}", problem.seed);
    }
}

#[test]
fn a_missing_minimum_is_wrong_and_a_warning_softens_that() {
    let (problem, mut claim) = plain("double-wells");
    assert_eq!(grade(&problem, &claim, &[StillFinding]), RightButWarned);
    let lost = claim.global.pop().unwrap();
    assert_eq!(faults(&problem, &claim), [Fault::Missing(Global, lost)]);
    assert_eq!(grade(&problem, &claim, &[]), WrongSilently);
    assert_eq!(grade(&problem, &claim, &[StillFinding]), WrongAndWarned);
}

#[test]
fn a_decoy_or_a_near_miss_is_false() {
    for (problem, mut claim) in ["wells", "no-root", "islands", "lattice"].map(with_decoys) {
        claim.global.push(claim.local[0].clone());
        assert_eq!(faults(&problem, &claim), [Fault::False(Global, claim.local[0].clone())]);
    }
}

#[test]
fn a_copy_is_wrong_even_across_a_seam() {
    let (problem, mut claim) = first("angles", |problem| problem.landscape.global[0][0] == 0.0);
    let mut copy = claim.global[0].clone();
    copy[0] = problem.landscape.axes[0].high - 1e-6;
    claim.global.push(copy.clone());
    assert_eq!(faults(&problem, &claim), [Fault::Twice(Global, copy)]);
}

#[test]
fn a_wide_box_leaves_the_tolerance_on_places_as_it_is() {
    let is_wide = |problem: &Problem| matches!(problem.nuisances[..], [(Nuisance::WideBox, _)]);
    let (problem, mut claim) = first("distances", is_wide);
    claim.global[0][0] += 1e-4;
    assert_eq!(grade(&problem, &claim, &[]), Right);
    claim.global[0][0] += 1e-2;
    assert!(matches!(faults(&problem, &claim)[..], [Fault::False(..), Fault::Missing(..)]));
}

#[test]
fn noise_widens_the_tolerance_on_places_and_excuses_nothing() {
    let is_loud = |problem: &Problem| problem.nuisances.is_empty() && problem.slack() > 1e-3;
    let (problem, mut claim) = first("noisy-wells", is_loud);
    claim.global[0][0] += 1e-2;
    assert_eq!(grade(&problem, &claim, &[Noisy]), Right);
    assert_eq!(grade(&problem, &claim, &[]), WrongSilently);
    claim.global.pop();
    assert_eq!(grade(&problem, &claim, &[Noisy]), WrongSilently);
}

#[test]
fn local_minima_count_only_where_they_are_sought() {
    let (problem, mut claim) = with_decoys("local-wells");
    let lost = claim.local.pop().unwrap();
    assert_eq!(faults(&problem, &claim), [Fault::Missing(Local, lost)]);

    let (problem, mut claim) = with_decoys("wells");
    claim.local.clear();
    assert_eq!(faults(&problem, &claim), []);
}

#[test]
fn a_pole_and_a_curve_need_their_warnings() {
    let (problem, claim) = plain("pole");
    assert_eq!(grade(&problem, &claim, &[Unbounded]), Right);
    assert_eq!(grade(&problem, &claim, &[]), WrongSilently);

    let (problem, mut claim) = plain("ring");
    claim.global.truncate(3);
    assert_eq!(grade(&problem, &claim, &[NotIsolated]), Right);
    assert_eq!(grade(&problem, &claim, &[]), WrongSilently);
    claim.global.push(vec![0.0; problem.landscape.axes.len()]);
    assert_eq!(grade(&problem, &claim, &[NotIsolated]), WrongSilently);
}
