//! Proofs of the part of a box where some variables ascend.

use mmo_proof::{Aim, Axis, Prover};

use crate::{MINIMA, prove, system};

#[test]
fn only_ascending_answers_are_proved_and_those_with_equal_variables_are_among_them() {
    let roots = ["x^2 + (y + z)/9 - 2", "y^2 + (x + z)/9 - 2", "z^2 + (x + y)/9 - 2"];
    let minima = ["(x^2 - 2)^2 + (y^2 - 2)^2 + (z^2 - 2)^2"];
    for (texts, aim) in [(&roots[..], Aim::Roots), (&minima[..], MINIMA)] {
        let (system, axes) = (system(texts, aim), vec![Axis::Real(-3.0, 3.0); 3]);
        let whole = prove(&system, &axes, aim, 10_000);
        let mut prover = Prover::new(&system, axes, aim, None);
        prover.order(&[2, 0, 1]);
        while prover.advance() {}
        let part = prover.report();
        assert!(part.undecided.is_empty() && part.examined < whole.examined);
        assert_eq!((whole.solutions.len(), part.solutions.len()), (8, 4));
        for it in &whole.solutions {
            let ascends = it.x[2] < it.x[0] + 1e-9 && it.x[0] < it.x[1] + 1e-9;
            assert_eq!(part.solutions.iter().any(|other| other.may_be(it)), ascends, "{:?}", it.x);
        }
    }
}
