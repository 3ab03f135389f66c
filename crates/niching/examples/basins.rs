//! Sorts points into basins with the hill-valley test, and keeps one of each in an archive.

use niching::{Archive, BasinTest, Verdict};

fn f(x: &[f64]) -> f64 {
    (x[0] * x[0] - 1.0).powi(2) + x[1] * x[1]
}

fn share_a_basin(a: &[f64], b: &[f64]) -> bool {
    let mut test = BasinTest::hill_valley((a, f(a)), (b, f(b)), 1e-9);
    loop {
        let between: Vec<f64> = test.ask().collect();
        if let Some(verdict) = test.tell(f(&between)) {
            return verdict == Verdict::Same;
        }
    }
}

fn main() {
    let mut archive = Archive::new(2);
    for x in [[1.0, 0.0], [0.9, 0.2], [-1.0, 0.0], [-1.2, -0.1]] {
        if archive.nearest(&x).is_none_or(|(index, _)| !share_a_basin(&x, &archive[index].x)) {
            archive.insert(x.to_vec(), ());
        }
    }
    for entry in archive.entries() {
        println!("a basin around {:?}, with the niche radius {}", entry.x, entry.gap / 2.0);
    }
}
