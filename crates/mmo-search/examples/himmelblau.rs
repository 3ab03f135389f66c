//! All four minima of Himmelblau's function.

fn main() -> Result<(), mmo_search::Error> {
    let f = |p: &[f64]| (p[0] * p[0] + p[1] - 11.0).powi(2) + (p[0] + p[1] * p[1] - 7.0).powi(2);
    let outcome = mmo_search::find_minima(f, &[(-6.0, 6.0), (-6.0, 6.0)], 20_000)?;
    for minimum in &outcome.minima {
        println!("{:.6?}", minimum.x);
    }
    Ok(())
}
