//! Where the global minima go.

use niching::{distance, spread_out};

use crate::tables::{Streams, argsort};

/// Draws `count` well-spread minima, and then crowds them around one of their number.
pub(crate) fn place(
    streams: &mut impl Streams,
    dim: usize,
    count: usize,
    crowding: f64,
) -> Vec<Vec<f64>> {
    let candidates: Vec<Vec<f64>> = (0..5 * count).map(|_| streams.uniforms(dim)).collect();
    let centre = ((streams.uniform() * count as f64).ceil() as usize).saturating_sub(1);
    let into_box = |i: usize| candidates[i].iter().map(|p| (0.9 * p + 0.05) * 10.0 - 5.0).collect();
    let mut minima: Vec<Vec<f64>> =
        spread_out(&candidates, count).into_iter().map(into_box).collect();
    crowd(&mut minima, centre, crowding);
    minima
}

/// Pulls each minimum towards the centre, the nearest ones most, and lets it back out in 100
/// stages until it is clear of the others.
fn crowd(minima: &mut [Vec<f64>], centre: usize, crowding: f64) {
    let (origin, count) = (minima[centre].clone(), minima.len());
    let clearance = 0.3 * (origin.len() as f64).sqrt();
    let distances: Vec<f64> = minima.iter().map(|x| distance(x, &origin)).collect();
    for (k, rank) in argsort(&distances).into_iter().zip(1..) {
        let home = minima[k].clone();
        let pull = (0.2 + 0.8 * rank as f64 / count as f64).powf(crowding);
        for stage in 0..=100 {
            let share = pull.powf(f64::from(100 - stage) / 100.0);
            minima[k] = origin.iter().zip(&home).map(|(o, x)| o + share * (x - o)).collect();
            let is_clear = |j: usize| j == k || distance(&minima[j], &minima[k]) >= clearance;
            if rank == 1 || rank == count || (0..count).all(is_clear) {
                break;
            }
        }
    }
}
