//! The random numbers that instances are built from.

use libm::erfc;
use std::f64::consts::{FRAC_PI_2, SQRT_2};
use std::sync::LazyLock;

use rand::RngExt;
use rand_distr::StandardNormal;
use rand_mt::Mt;
use rand_xoshiro::Xoshiro256PlusPlus;

/// The length of each official table.
const LEN: usize = 10_000;

/// One row of the order table for each problem id and instance.
const ROWS: usize = 16 * 15;

static UNIFORMS: LazyLock<Vec<f64>> = LazyLock::new(|| table(5489, unit));
static NORMALS_2024: LazyLock<Vec<f64>> = LazyLock::new(|| normals(5489));
static NORMALS_2026: LazyLock<Vec<f64>> = LazyLock::new(|| normals(1));

/// The rows of 2026 are consecutive runs of one generator. This is its state before each.
static ROW_STARTS_2026: LazyLock<Vec<Mt>> = LazyLock::new(|| {
    let mut mt = Mt::new(2);
    let next_row = |_| {
        let start = mt.clone();
        (0..LEN).for_each(|_| _ = unit(&mut mt));
        start
    };
    (0..ROWS).map(next_row).collect()
});

/// A stream of uniform numbers in [0, 1) and one of standard normal numbers.
pub(crate) trait Streams {
    fn uniform(&mut self) -> f64;
    fn normal(&mut self) -> f64;

    fn uniforms(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|_| self.uniform()).collect()
    }

    fn normals(&mut self, count: usize) -> Vec<f64> {
        (0..count).map(|_| self.normal()).collect()
    }

    /// An index below `len`, from one uniform number.
    fn index(&mut self, len: usize) -> usize {
        (self.uniform() * len as f64) as usize
    }
}

impl Streams for Xoshiro256PlusPlus {
    fn uniform(&mut self) -> f64 {
        self.random()
    }

    fn normal(&mut self) -> f64 {
        self.sample(StandardNormal)
    }
}

/// An official instance's streams: the two tables, each read in the order of the instance's row.
pub(crate) struct Official {
    order: Vec<usize>,
    normals: &'static [f64],
    uniforms_read: usize,
    normals_read: usize,
}

impl Official {
    /// `row` counts from 1.
    pub(crate) fn gecco2024(row: usize) -> Self {
        Self::new(Mt::new(row as u32), &NORMALS_2024)
    }

    /// `row` counts from 1.
    pub(crate) fn cec2026(row: usize) -> Self {
        Self::new(ROW_STARTS_2026[row - 1].clone(), &NORMALS_2026)
    }

    fn new(mut mt: Mt, normals: &'static [f64]) -> Self {
        let keys: Vec<f64> = (0..LEN).map(|_| unit(&mut mt)).collect();
        Self { order: argsort(&keys), normals, uniforms_read: 0, normals_read: 0 }
    }
}

impl Streams for Official {
    fn uniform(&mut self) -> f64 {
        self.uniforms_read += 1;
        UNIFORMS[self.order[self.uniforms_read - 1]]
    }

    fn normal(&mut self) -> f64 {
        self.normals_read += 1;
        self.normals[self.order[self.normals_read - 1]]
    }
}

/// The indices that put `keys` in ascending order.
pub(crate) fn argsort(keys: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by(|&a, &b| keys[a].total_cmp(&keys[b]));
    order
}

/// The official files hold ten decimals.
fn table(seed: u32, draw: impl Fn(&mut Mt) -> f64) -> Vec<f64> {
    let mut mt = Mt::new(seed);
    (0..LEN).map(|_| (draw(&mut mt) * 1e10).round() / 1e10).collect()
}

/// 53 random bits as a number in [0, 1).
fn unit(mt: &mut Mt) -> f64 {
    let (high, low) = (u64::from(mt.next_u32() >> 5), u64::from(mt.next_u32() >> 6));
    (high << 26 | low) as f64 / (1u64 << 53) as f64
}

/// Marsaglia and Tsang's ziggurat of 256 layers, using its bits as the official tables did.
fn normals(seed: u32) -> Vec<f64> {
    const TAIL: f64 = 3.654_152_885_361_009;
    let bell = |x: f64| (-x * x / 2.0).exp();
    let area = TAIL * bell(TAIL) + FRAC_PI_2.sqrt() * erfc(TAIL / SQRT_2);
    let mut edges = [0.0; 257];
    (edges[255], edges[256]) = (TAIL, area / bell(TAIL));
    for i in (1..255).rev() {
        edges[i] = (-2.0 * (area / edges[i + 1] + bell(edges[i + 1])).ln()).sqrt();
    }

    table(seed, |mt| {
        loop {
            let (a, c) = (u64::from(mt.next_u32()), u64::from(mt.next_u32()));
            let layer = (c >> 24) as usize + 1;
            let (inner, outer) = (edges[layer - 1], edges[layer]);
            let z = (((a >> 3) << 24 | c & 0xff_ffff) as f64 / (1u64 << 52) as f64 - 1.0) * outer;
            if z.abs() <= inner {
                return z;
            }
            if layer == 256 {
                loop {
                    let t = unit(mt).ln() / TAIL;
                    if -2.0 * unit(mt).ln() > t * t {
                        return (TAIL - t).copysign(z);
                    }
                }
            }
            if bell(outer) + unit(mt) * (bell(inner) - bell(outer)) < bell(z) {
                return z;
            }
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn heads_ends_and_sums_match_the_reference() {
        let order = |streams: Official| streams.order.iter().map(|&i| i as f64).collect();
        let tables: [Vec<f64>; 7] = [
            UNIFORMS.clone(),
            NORMALS_2024.clone(),
            NORMALS_2026.clone(),
            order(Official::gecco2024(1)),
            order(Official::gecco2024(240)),
            order(Official::cec2026(1)),
            order(Official::cec2026(240)),
        ];
        let lines: Vec<&str> = include_str!("../tests/data/tables.csv").lines().skip(1).collect();
        assert_eq!(lines.len(), tables.len());
        for (line, table) in lines.iter().zip(tables) {
            let expected: Vec<f64> = line.split(',').skip(1).map(|x| x.parse().unwrap()).collect();
            assert_eq!([table[0], table[1], table[2], table[LEN - 1]], expected[..4], "{line}");
            assert!((table.iter().sum::<f64>() - expected[4]).abs() < 1e-7, "{line}");
        }
    }
}
