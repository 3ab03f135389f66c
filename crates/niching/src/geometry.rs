//! Distances, niche radii and proximity weights.

/// ‖a − b‖², in four running sums so that it vectorises.
#[inline(always)]
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    let ((a_quads, a_rest), (b_quads, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_quads.iter().zip(b_quads) {
        (0..4).for_each(|i| sums[i] += (a[i] - b[i]) * (a[i] - b[i]));
    }
    let quads = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    a_rest.iter().zip(b_rest).fold(quads, |sum, (a, b)| sum + (a - b) * (a - b))
}

/// ‖a − b‖.
#[inline]
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    squared_distance(a, b).sqrt()
}

/// Half of each minimum's distance to its nearest other minimum. A lone one's is infinite.
pub fn niche_radii(minima: &[Vec<f64>]) -> Vec<f64> {
    let nearest = |k: usize| {
        let others = minima.iter().enumerate().filter(|&(j, _)| j != k);
        others.map(|(_, other)| distance(&minima[k], other)).fold(f64::INFINITY, f64::min)
    };
    (0..minima.len()).map(|k| nearest(k) / 2.0).collect()
}

/// How much each minimum counts at `x`, as the GECCO 2024 benchmark defines it. The weights sum
/// to 1, and at a minimum all others are 0.
pub fn proximity_weights(x: &[f64], minima: &[Vec<f64>], radii: &[f64]) -> Vec<f64> {
    let q: Vec<f64> =
        minima.iter().zip(radii).map(|(m, r)| (distance(x, m) / (0.5 * r)).powi(2)).collect();
    // Far from every minimum, this shift keeps the weights from all underflowing.
    let shift = (1.0 - q.iter().copied().fold(f64::INFINITY, f64::min)).min(0.0);
    let mut weights: Vec<f64> = q.iter().map(|q| (-q - shift).exp()).collect();
    let largest = weights.iter().copied().fold(0.0, f64::max);
    for w in weights.iter_mut().filter(|w| largest - **w >= 1e-14) {
        *w *= 1.0 - largest.powi(10);
    }
    let sum: f64 = weights.iter().sum();
    weights.iter_mut().for_each(|w| *w /= sum);
    weights
}

/// The indices of `count` well-spread points: the first, and then again and again the one that is
/// farthest from those already taken.
pub fn spread_out(points: &[impl AsRef<[f64]>], count: usize) -> Vec<usize> {
    let mut gaps = vec![f64::INFINITY; points.len()];
    let mut taken = Vec::new();
    while taken.len() < count.min(points.len()) {
        let next = (0..points.len()).fold(0, |best, i| if gaps[i] > gaps[best] { i } else { best });
        for (gap, point) in gaps.iter_mut().zip(points) {
            *gap = gap.min(squared_distance(point.as_ref(), points[next].as_ref()));
        }
        gaps[next] = -1.0;
        taken.push(next);
    }
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line() -> Vec<Vec<f64>> {
        [0.0, 1.0, 5.0].map(|x| vec![x, 0.0]).to_vec()
    }

    #[test]
    fn radii_are_half_the_nearest_gap() {
        assert_eq!(niche_radii(&line()), [0.5, 0.5, 2.0]);
    }

    #[test]
    fn weights_belong_to_a_minimum_there_and_are_shared_between() {
        let weights = |x: [f64; 2]| proximity_weights(&x, &line(), &[0.5, 0.5, 2.0]);
        assert_eq!(weights([1.0, 0.0]), [0.0, 1.0, 0.0]);
        assert!(weights([0.5, 0.0])[..2].iter().all(|w| (w - 0.5).abs() < 1e-6));
        assert_eq!(weights([0.0, 1e3]), [0.0, 0.0, 1.0]);
    }

    #[test]
    fn spreading_takes_the_farthest_next_and_none_twice() {
        assert_eq!(spread_out(&line(), 2), [0, 2]);
        assert_eq!(spread_out(&[[1.0], [1.0]], 9), [0, 1]);
    }
}
