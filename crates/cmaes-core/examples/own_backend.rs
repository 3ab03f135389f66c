//! A third backend, from outside the crate: cyclic Jacobi rotations, with the default products.

use cmaes_core::{Backend, Cma, Error, Options};

#[derive(Default)]
struct Jacobi {
    work: Vec<f64>,
}

impl Backend for Jacobi {
    fn eigen(
        &mut self,
        matrix: &[f64],
        values: &mut [f64],
        vectors: &mut [f64],
    ) -> Result<(), Error> {
        let (n, a) = (values.len(), &mut self.work);
        matrix.clone_into(a);
        vectors.iter_mut().enumerate().for_each(|(at, v)| *v = f64::from(at / n == at % n));
        for _sweep in 0..50 {
            let mut is_diagonal = true;
            for (p, q) in (0..n).flat_map(|q| (0..q).map(move |p| (p, q))) {
                let (pp, pq, qq) = (a[p * n + p], a[p * n + q], a[q * n + q]);
                if pq.abs() > 1e-14 * (pp * qq).abs().sqrt() {
                    is_diagonal = false;
                    let (sin, cos) = (0.5 * (2.0 * pq / (qq - pp)).atan()).sin_cos();
                    let rotate = |m: &mut [f64], i: usize, j: usize| {
                        (m[i], m[j]) = (cos * m[i] - sin * m[j], sin * m[i] + cos * m[j]);
                    };
                    (0..n).for_each(|k| rotate(a, k * n + p, k * n + q));
                    (0..n).for_each(|k| rotate(a, p * n + k, q * n + k));
                    (0..n).for_each(|k| rotate(vectors, p * n + k, q * n + k));
                }
            }
            if is_diagonal {
                values.iter_mut().enumerate().for_each(|(i, value)| *value = a[i * n + i]);
                return Ok(());
            }
        }
        Err(Error::Decomposition)
    }
}

fn main() -> Result<(), Error> {
    let mut cma = Cma::<Jacobi>::with_backend(Options::new(&[1.0; 6], 0.5))?;
    cma.minimize(|x| x.iter().zip(0..).map(|(x, i)| 10f64.powi(i) * x * x).sum(), 5_000);
    let (_, value) = cma.best().expect("every value is finite");
    println!("{value:.1e} after {} evaluations", cma.evaluations());
    assert!(value < 1e-10);
    Ok(())
}
