//! A quick slice of the proofs, and that a wrong one would be caught.

use mmo_search::Proof;
use trust::report::ProofRun;
use trust::{Family, Fault, Flaw, List, Trial};

#[test]
fn no_proof_is_wrong() {
    let runs = ProofRun::each(0..2 * Family::all().count() as u64);
    let wrong: Vec<_> = runs.iter().filter(|it| it.is_wrong()).map(ProofRun::to_string).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    let complete = runs.iter().filter(|run| run.is_complete).count();
    assert!(3 * complete > runs.len(), "only {complete} are complete");
}

/// The first complete proof of a system with several roots.
fn sound() -> Trial {
    let seeds = (0..1_000).filter(|&seed| Family::of(seed).name == "polynomials");
    let trial = seeds.map(Trial::new).find(|trial| trial.proof().is_complete).unwrap();
    assert_eq!(trial.flaws(), []);
    trial
}

fn flaws_after(change: impl Fn(&mut Proof)) -> Vec<Flaw> {
    let mut trial = sound();
    change(trial.outcome.proof.as_mut().unwrap());
    trial.flaws()
}

#[test]
fn a_box_with_no_root_or_two_is_caught() {
    let beside = flaws_after(|proof| {
        let side = &mut proof.boxes[0].as_mut().unwrap()[0];
        *side = (side.0 + 1e-6 * side.0.abs(), side.1 + 1e-6 * side.1.abs());
    });
    assert!(matches!(beside[..], [Flaw::RuledOut(_), Flaw::Holds(_, 0)]), "{beside:?}");
    let wide = flaws_after(|proof| proof.boxes[0].as_mut().unwrap().fill((f64::MIN, f64::MAX)));
    assert!(matches!(wide[..], [Flaw::Repeated(_), .., Flaw::Holds(_, 2..)]), "{wide:?}");
}

#[test]
fn a_root_that_is_lost_is_caught_unless_it_is_undecided() {
    let unboxed = flaws_after(|proof| proof.boxes[0] = None);
    assert!(matches!(unboxed[..], [Flaw::RuledOut(_), Flaw::Unboxed(_)]), "{unboxed:?}");
    let undecided = flaws_after(|proof| {
        proof.undecided.extend(proof.boxes[0].take());
        proof.is_complete = false;
    });
    assert_eq!(undecided, []);
    let mut trial = sound();
    trial.outcome.minima.pop();
    assert!(matches!(trial.flaws()[..], [Flaw::WrongList(Fault::Missing(List::Global, _))]));
}
