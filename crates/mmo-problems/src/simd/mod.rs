//! The composite, laid out so that each vector lane works on its own minimum.
//!
//! Running across minima fills the lanes in any dimension, and keeps running sums and neighbouring
//! coordinates as simple as in the formula. Up to eight points go through it side by side, and each
//! gets the very bits that it would get alone.

mod basic;
mod lanes;
mod rotation;
mod series;

use std::cell::RefCell;

#[cfg(target_arch = "x86_64")]
use pulp::x86::{V3, V4};
use pulp::{Scalar256b, Simd, WithSimd};

use self::basic::Shape;
use self::lanes::{Lanes, Quad, Registers, WIDTH};
use self::rotation::{Rotations, shared_plane};
use crate::Basic;
use crate::definition::Definition;
use crate::rotation::Plane;
use crate::tables::argsort;

/// A group is skipped if its terms provably add less than this share of |f*| plus the sum so far.
const NEGLIGIBLE: f64 = 1e-14;

/// Registers are stored at multiples of this many bytes, so that none straddles two cache lines.
const ALIGNMENT: usize = 64;

thread_local! {
    static SCRATCH: RefCell<Vec<f64>> = const { RefCell::new(Vec::new()) };
}

/// The best instructions that may be used, if the processor has them. Only tests ask for less.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
#[cfg_attr(not(test), allow(dead_code))]
pub(crate) enum Instructions {
    Portable,
    /// With fused multiply-add.
    Avx2,
    Avx512,
}

#[derive(Clone, Debug)]
pub(crate) struct Packed {
    dim: usize,
    groups: Vec<Group>,
    optimum: f64,
    /// A point is first scaled and turned as it would be for every minimum. So are the positions.
    inverse_scale: f64,
    shared: Rotations,
    origin: Vec<Quad>,
}

/// Four minima, and all that belongs to them.
#[derive(Clone, Debug)]
struct Group {
    position: Vec<Quad>,
    /// q = ‖x − X‖²·`steepness` + `padding`. The padding takes all weight from unused lanes.
    steepness: Quad,
    padding: Quad,
    /// A bound on g, as a quadratic in ‖x − X‖².
    ceiling: [Quad; 3],
    rotations: Rotations,
    shape: Shape,
}

impl Packed {
    pub(crate) fn new(basic: Basic, definition: &Definition) -> Self {
        // Wide niches matter nearly everywhere and narrow ones rarely, so like goes with like.
        let mut widest_first = argsort(&definition.radii);
        widest_first.reverse();
        let dim = definition.minima[0].len();
        let plane = shared_plane(dim, &definition.rotations);
        let groups = widest_first
            .chunks(WIDTH)
            .map(|members| Group::new(basic, definition, plane, members))
            .collect();
        let shared =
            plane.map_or(Rotations::Identity, |plane| Rotations::plane(dim, [plane; WIDTH]));
        Self {
            dim,
            groups,
            shared,
            origin: vec![Quad::default(); dim],
            optimum: definition.optimum,
            inverse_scale: 1.0 / basic.scale(),
        }
    }

    /// Sets the value of each of the points, which are laid end to end.
    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub(crate) fn values(&self, instructions: Instructions, points: &[f64], values: &mut [f64]) {
        SCRATCH.with_borrow_mut(|scratch| {
            let mut work = Work { packed: self, points, values, scratch };
            #[cfg(target_arch = "x86_64")]
            if let Some(avx2) = V3::try_new().filter(|_| instructions >= Instructions::Avx2) {
                if let Some(avx512) = V4::try_new().filter(|_| instructions == Instructions::Avx512)
                {
                    work.take::<_, 4>(avx512);
                    work.take::<_, 2>(avx512);
                    work.take::<_, 1>(avx512);
                }
                // With a fourth register for each number, too many would spill.
                work.take::<_, 3>(avx2);
                work.take::<_, 2>(avx2);
                work.take::<_, 1>(avx2);
            }
            work.take::<_, 1>(Scalar256b);
        });
    }

    /// Sets the proximity weights and the bounds on g, and returns the sum of the weights.
    #[inline(always)]
    fn weigh<S: Simd, const R: usize>(
        &self,
        simd: S,
        x: &[Registers<S, R>],
        weights: &mut [Registers<S, R>],
        ceilings: &mut [Registers<S, R>],
    ) -> Lanes<S, R> {
        let zero = Lanes::new(simd, 0.0);
        let mut least = Lanes::new(simd, f64::INFINITY);
        for ((group, weight), ceiling) in self.groups.iter().zip(&mut *weights).zip(ceilings) {
            // Two sums take turns, which halves the chain of additions.
            let (mut squared, mut other) = (zero, zero);
            for (&x, &centre) in x.iter().zip(&group.position) {
                (squared, other) = (other, (Lanes::new(simd, x) - centre).square_add(squared));
            }
            squared = squared + other;
            let [c0, c1, c2] = group.ceiling;
            *ceiling = squared.mul_add(c2, c1).mul_add(squared, c0).store();
            let q = squared.mul_add(group.steepness, group.padding);
            (*weight, least) = (q.store(), least.min(q));
        }

        let least = least.least();
        let lift = (least - 1.0).max(0.0);
        let largest = (lift - least).exp();
        let damping = 1.0 - (largest.square().square() * largest).square();
        let mut total = zero;
        for weight in weights {
            let w = (lift - *weight).exp();
            let w = (w * damping).max((w - largest).if_above(-1e-14, w));
            (*weight, total) = (w.store(), total + w);
        }
        total.sum()
    }

    /// f at as many points as the lanes hold, which are laid end to end.
    #[inline(always)]
    fn value<S: Simd, const R: usize>(
        &self,
        simd: S,
        points: &[f64],
        scratch: &mut [Registers<S, R>],
    ) -> Lanes<S, R> {
        let (weights, scratch) = scratch.split_at_mut(self.groups.len());
        let (ceilings, scratch) = scratch.split_at_mut(self.groups.len());
        let (x, z) = scratch.split_at_mut(self.dim);
        for (axis, z) in z[..self.dim].iter_mut().enumerate() {
            *z = (Lanes::spread(simd, &points[axis..], self.dim) * self.inverse_scale).store();
        }
        let x = self.shared.apply(simd, (&z[..self.dim], &self.origin), x);
        let total = self.weigh(simd, x, weights, ceilings);

        let mut sum = Lanes::new(simd, 0.0);
        for ((group, &weight), &ceiling) in self.groups.iter().zip(&*weights).zip(&*ceilings) {
            let bound = (Lanes::new(simd, weight) * ceiling).sum();
            let excess = bound - NEGLIGIBLE * (self.optimum.abs() * total + sum);
            if excess.is_any_positive() {
                let z = group.rotations.apply(simd, (x, &group.position), z);
                let g = group.shape.value(simd, z);
                sum = sum + excess.if_above(0.0, (g * weight).sum());
            }
        }
        self.optimum + sum / total
    }
}

/// The points that still need their values.
struct Work<'a> {
    packed: &'a Packed,
    points: &'a [f64],
    values: &'a mut [f64],
    scratch: &'a mut Vec<f64>,
}

impl Work<'_> {
    /// Does as many as can be done with `R` whole registers of `S`.
    #[inline(always)]
    fn take<S: Simd, const R: usize>(&mut self, simd: S) {
        if self.values.len() >= Lanes::<S, R>::POINTS {
            simd.vectorize(Taking::<R>(self));
        }
    }
}

/// The work of [`Work::take`], compiled once for each instruction set.
struct Taking<'a, 'b, const R: usize>(&'a mut Work<'b>);

impl<const R: usize> WithSimd for Taking<'_, '_, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (Work { packed, points, values, scratch }, count) = (self.0, Lanes::<S, R>::POINTS);
        let length = (2 * packed.groups.len() + 2 * packed.dim + 4) * count * WIDTH;
        scratch.resize(scratch.len().max(length + ALIGNMENT), 0.0);
        let first = scratch.as_ptr().align_offset(ALIGNMENT);
        let scratch = S::as_mut_simd_f64s(&mut scratch[first..]).0.as_chunks_mut::<R>().0;
        while let Some(x) = points.split_off(..count * packed.dim)
            && let Some(values) = values.split_off_mut(..count)
        {
            for (value, quad) in values.iter_mut().zip(packed.value(simd, x, scratch).quads()) {
                *value = quad[0];
            }
        }
    }
}

impl Group {
    fn new(
        basic: Basic,
        definition: &Definition,
        shared: Option<&Plane>,
        members: &[usize],
    ) -> Self {
        let Definition { minima, radii, hardness, rotations, .. } = definition;
        let dim = minima[0].len();
        let in_lanes: [usize; WIDTH] = std::array::from_fn(|lane| members[lane % members.len()]);
        let gather = |of: &dyn Fn(usize) -> f64| Quad(in_lanes.map(of));
        let ceiling = |power: usize, k: usize| basic.ceiling(dim, hardness[k])[power];
        let positions = in_lanes.map(|k| {
            let mut x: Vec<f64> = minima[k].iter().map(|x| x * (1.0 / basic.scale())).collect();
            shared.inspect(|plane| plane.turn(&mut x));
            x
        });
        Self {
            position: (0..dim).map(|i| Quad(positions.each_ref().map(|x| x[i]))).collect(),
            steepness: gather(&|k| (0.5 * radii[k] / basic.scale()).powi(-2)),
            padding: Quad(std::array::from_fn(
                |lane| if lane < members.len() { 0.0 } else { 1e300 },
            )),
            ceiling: [0, 1, 2].map(|power| gather(&|k| ceiling(power, k))),
            rotations: Rotations::new(dim, in_lanes.map(|k| &rotations[k]), shared.is_some()),
            shape: Shape::new(basic, dim, gather(&|k| hardness[k])),
        }
    }
}
