//! Each minimum's rotation, as a product of rotations in planes.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::tables::{Streams, argsort};

/// How far a block's size may be from the mean size, and the share of variables that swap blocks.
const BLOCK_VARIATION: f64 = 0.3;

/// I + sin α·(v·uᵀ − u·vᵀ) + (cos α − 1)·(u·uᵀ + v·vᵀ), for orthonormal u and v.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plane {
    u: Vec<f64>,
    v: Vec<f64>,
    angle: f64,
}

impl Plane {
    fn new(p: Vec<f64>, mut q: Vec<f64>, angle: f64) -> Self {
        let u = normalised(p);
        let along = dot(&u, &q);
        q.iter_mut().zip(&u).for_each(|(q, u)| *q -= along * u);
        Self { u, v: normalised(q), angle }
    }

    /// Multiplies the row vector `x` by the plane's matrix.
    pub(crate) fn turn(&self, x: &mut [f64]) {
        let ((sin, cos), a, b) = (self.angle.sin_cos(), dot(x, &self.u), dot(x, &self.v));
        for ((x, u), v) in x.iter_mut().zip(&self.u).zip(&self.v) {
            *x += ((cos - 1.0) * a + sin * b) * u + ((cos - 1.0) * b - sin * a) * v;
        }
    }

    /// Pairs [a, b] such that the matrix is I + Σ a·bᵀ.
    pub(crate) fn rank_one_terms(&self) -> [[Vec<f64>; 2]; 2] {
        [&self.u, &self.v].map(|a| {
            let mut b = a.clone();
            self.turn(&mut b);
            b.iter_mut().zip(a).for_each(|(b, a)| *b -= a);
            [a.clone(), b]
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rotation {
    /// Every minimum of a problem has the same number of planes.
    pub(crate) planes: Vec<Plane>,
    /// Their product, row by row.
    pub(crate) matrix: Vec<f64>,
}

impl Rotation {
    fn new(dim: usize, planes: Vec<Plane>) -> Self {
        let mut matrix = vec![0.0; dim * dim];
        for (i, row) in matrix.chunks_exact_mut(dim).enumerate() {
            row[i] = 1.0;
            planes.iter().for_each(|plane| plane.turn(row));
        }
        Self { planes, matrix }
    }
}

/// The rotations of 2024: a plane that all minima share, and then one of each minimum's own.
pub(crate) fn shared_and_own(
    streams: &mut impl Streams,
    dim: usize,
    count: usize,
) -> Vec<Rotation> {
    let spans: Vec<_> = (0..=count).map(|_| (streams.normals(dim), streams.normals(dim))).collect();
    let mut planes = spans.into_iter().enumerate().map(|(k, (p, q))| {
        let deviation = if k == 0 { PI } else { FRAC_PI_2 };
        Plane::new(p, q, deviation * streams.normal())
    });
    let shared = planes.next().expect("there are count + 1 planes");
    planes.map(|own| Rotation::new(dim, vec![shared.clone(), own])).collect()
}

/// The rotations of 2026: the variables fall into blocks, and each block turns in one plane.
pub(crate) fn in_blocks(
    streams: &mut impl Streams,
    dim: usize,
    count: usize,
    blocks: usize,
) -> Vec<Rotation> {
    let (sizes, layouts) = if blocks == 1 || blocks == dim {
        (vec![dim / blocks; blocks], vec![(0..dim).collect(); count])
    } else {
        let base = argsort(&streams.uniforms(dim));
        (block_sizes(streams, dim, blocks), (0..count).map(|_| shuffled(streams, &base)).collect())
    };
    let rotation = |layout: &Vec<usize>| {
        let mut rest = layout.as_slice();
        let blocks = sizes.iter().filter_map(|&size| rest.split_off(..size));
        let planes = blocks.filter(|block| block.len() > 1).map(|block| {
            let [p, q] = [(); 2].map(|()| {
                let mut direction = vec![0.0; dim];
                block.iter().for_each(|&i| direction[i] = streams.normal());
                direction
            });
            Plane::new(p, q, PI * streams.uniform())
        });
        Rotation::new(dim, planes.collect())
    };
    layouts.iter().map(rotation).collect()
}

fn block_sizes(streams: &mut impl Streams, dim: usize, blocks: usize) -> Vec<usize> {
    let mean = (1.0 / blocks as f64) * dim as f64; // The official order, which rounding depends on.
    let least = (mean as usize).min((0.5 + mean * (1.0 - BLOCK_VARIATION)) as usize).max(1);
    let most = (mean.ceil() as usize).max((0.5 + mean * (1.0 + BLOCK_VARIATION)) as usize);
    let mut sizes = vec![least; blocks];
    let mut growing: Vec<usize> = (0..blocks).collect();
    for _ in least * blocks..dim {
        let place = streams.index(growing.len());
        sizes[growing[place]] += 1;
        if sizes[growing[place]] >= most {
            growing.remove(place);
        }
    }
    sizes
}

fn shuffled(streams: &mut impl Streams, base: &[usize]) -> Vec<usize> {
    let mut layout = base.to_vec();
    for _ in 0..=(BLOCK_VARIATION * base.len() as f64) as usize {
        layout.swap(streams.index(base.len()), streams.index(base.len()));
    }
    layout
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn normalised(mut x: Vec<f64>) -> Vec<f64> {
    let norm = dot(&x, &x).sqrt();
    x.iter_mut().for_each(|x| *x /= norm);
    x
}
