//! Draws an official two-dimensional problem in the terminal, darkest where it is lowest.

use mmo_problems::{Error, Suite};

fn main() -> Result<(), Error> {
    let problem = Suite::Gecco2024.problem(2, 1, 2)?;
    for row in (-15..=15).rev() {
        let shade = |column: i32| {
            let height =
                problem.value(&[f64::from(column) / 7.0, f64::from(row) / 3.0]) - problem.optimum();
            ['#', '+', '.', ' '][(height.ln_1p() as usize).min(3)]
        };
        println!("{}", (-35..=35).map(shade).collect::<String>());
    }
    println!("{} minima of value {}", problem.minima().len(), problem.optimum());
    Ok(())
}
