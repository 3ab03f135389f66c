//! That the features' cases are as they claim to be, and that the verdict on them is just.

use mmo_search::{Goal, Outcome, Warning};
use trust::{Case, Fault, Grade, Verdict};

#[test]
fn each_piece_is_feasible_at_the_least_value_and_apart_from_the_rest() {
    for seed in 0..1000 {
        let case = Case::new(seed);
        let unit = if case.goal == Goal::Minima { case.scale } else { case.scale.powi(2) };
        for (index, piece) in case.answer.iter().enumerate() {
            let (x, evaluation) = (&piece.point, case.at(&piece.point));
            assert!((evaluation.value() / unit - case.level).abs() < 1e-10, "{seed}");
            assert!(evaluation.inequalities().iter().all(|&it| it < 0.0), "{seed}");
            let mut bounds = case.variables.iter().map(|it| it.bounds()).zip(x);
            assert!(bounds.all(|((low, high), x)| (low..=high).contains(x)), "{seed}");
            let is_near = |other: usize| case.answer[other].distance(x) < 0.05;
            assert!((0..case.answer.len()).filter(|&it| is_near(it)).eq([index]), "{seed}");
        }
    }
}

/// The faults of a right list of this family, once it is spoilt.
fn faults(family: &str, spoil: fn(&mut Outcome)) -> Vec<Fault> {
    let cases = (0..).filter(|&seed| Case::family(seed) == family).map(Case::new);
    let mut runs = cases.take(5).map(|case| (case.solve().unwrap(), case));
    let (mut outcome, case) = runs
        .find(|(outcome, case)| Verdict::of_case(case, outcome).grade() == Grade::Right)
        .unwrap();
    spoil(&mut outcome);
    Verdict::of_case(&case, &outcome).faults
}

#[test]
fn each_kind_of_fault_is_seen() {
    use Fault::{Disordered, False, Misgrouped, Missing, Twice, Unsaid};
    let roots = |spoil| faults("symmetric-roots", spoil);
    assert!(matches!(roots(|it| it.minima[0].x.reverse())[..], [Disordered(_)]));
    assert!(matches!(roots(|it| it.minima[0].x[0] -= 0.1)[..], [False(..), Missing(..)]));
    assert!(matches!(roots(|it| it.minima.push(it.minima[0].clone()))[..], [Twice(..)]));
    let shapes = |spoil| faults("shapes-2d", spoil);
    assert!(matches!(shapes(|it| it.minima[0].dimension += 1)[..], [Misgrouped(_)]));
    let merged = shapes(|it| it.minima.iter_mut().for_each(|minimum| minimum.family = 0));
    assert!(matches!(merged[..], [Misgrouped(_), ..]));
    assert_eq!(faults("falling", |it| it.warnings.clear()), [Unsaid(Warning::Unbounded)]);
}
