//! Minimises Rosenbrock's function in a box that cuts off its free minimum.

use cmaes_core::{Cma, Error, Options};

fn main() -> Result<(), Error> {
    let rosenbrock = |x: &[f64]| {
        x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (x[0] - 1.0).powi(2)).sum()
    };
    let mut cma = Cma::new(Options::new(&[0.1; 5], 0.1).bounds(&[(0.0, 0.5); 5]).seed(1))?;
    if let (Some(stop), Some((x, value))) = (cma.minimize(rosenbrock, 20_000), cma.best()) {
        println!("f({x:.4?}) = {value:.6} after {} evaluations: {stop}", cma.evaluations());
    }
    Ok(())
}
