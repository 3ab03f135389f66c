//! The composite, laid out so that each vector lane works on its own minimum.
//!
//! Running across minima fills the lanes in any dimension, and keeps running sums and neighbouring
//! coordinates as simple as in the formula.

mod basic;
mod lanes;
mod rotation;

use std::cell::RefCell;

use pulp::{Scalar256b, Simd, WithSimd};

use self::basic::Shape;
use self::lanes::{Lanes, Quad, WIDTH};
use self::rotation::Rotations;
use crate::Basic;
use crate::composite::Definition;
use crate::tables::argsort;

/// A group is skipped if its terms provably add less than this share of |f*| plus the sum so far.
const NEGLIGIBLE: f64 = 1e-14;

thread_local! {
    static SCRATCH: RefCell<Vec<Quad>> = const { RefCell::new(Vec::new()) };
}

#[derive(Clone, Copy)]
pub(crate) enum Instructions {
    /// AVX2 with fused multiply-add, if the processor has it.
    Best,
    /// What every other processor runs.
    #[cfg(test)]
    Portable,
}

#[derive(Clone, Debug)]
pub(crate) struct Packed {
    groups: Vec<Group>,
    optimum: f64,
    inverse_scale: f64,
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
        let groups = widest_first
            .chunks(WIDTH)
            .map(|members| Group::new(basic, definition, members))
            .collect();
        Self { groups, optimum: definition.optimum, inverse_scale: 1.0 / basic.scale() }
    }

    #[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
    pub(crate) fn value(&self, instructions: Instructions, x: &[f64]) -> f64 {
        SCRATCH.with_borrow_mut(|scratch| {
            scratch.resize(
                2 * self.groups.len() + x.len() + x.len().next_multiple_of(4),
                Quad::default(),
            );
            let evaluation = Evaluation { packed: self, x, scratch };
            #[cfg(target_arch = "x86_64")]
            if let (Instructions::Best, Some(avx2)) = (instructions, pulp::x86::V3::try_new()) {
                return Simd::vectorize(avx2, evaluation);
            }
            evaluation.with_simd(Scalar256b)
        })
    }

    /// Sets the proximity weights and the bounds on g, and returns the sum of the weights.
    #[inline(always)]
    fn weigh<S: Simd>(
        &self,
        simd: S,
        x: &[f64],
        weights: &mut [Quad],
        ceilings: &mut [Quad],
    ) -> f64 {
        let mut least = Lanes::new(simd, f64::INFINITY);
        for ((group, weight), ceiling) in self.groups.iter().zip(&mut *weights).zip(ceilings) {
            // Two sums take turns, which halves the chain of additions.
            let (mut squared, mut other) = (Lanes::new(simd, 0.0), Lanes::new(simd, 0.0));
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
        let lift = Lanes::new(simd, least - 1.0).max(0.0);
        let largest = (lift - least).exp();
        let damping = 1.0 - (largest.square().square() * largest).square();
        let mut total = Lanes::new(simd, 0.0);
        for weight in weights {
            let w = (lift - *weight).exp();
            let w = (w * damping).max((w - largest).if_above(-1e-14, w));
            (*weight, total) = (w.store(), total + w);
        }
        total.sum()
    }
}

/// One evaluation, compiled once for each instruction set.
struct Evaluation<'a> {
    packed: &'a Packed,
    x: &'a [f64],
    scratch: &'a mut [Quad],
}

impl WithSimd for Evaluation<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let Self { packed, x, scratch } = self;
        let (weights, scratch) = scratch.split_at_mut(packed.groups.len());
        let (ceilings, scratch) = scratch.split_at_mut(packed.groups.len());
        let (offset, spare) = scratch.split_at_mut(x.len());
        let total = packed.weigh(simd, x, weights, ceilings);

        let mut sum = 0.0;
        for ((group, &weight), &ceiling) in packed.groups.iter().zip(&*weights).zip(&*ceilings) {
            if (Lanes::new(simd, weight) * ceiling).sum()
                > NEGLIGIBLE * (packed.optimum.abs() * total + sum)
            {
                for ((offset, &x), &centre) in offset.iter_mut().zip(x).zip(&group.position) {
                    *offset = ((Lanes::new(simd, x) - centre) * packed.inverse_scale).store();
                }
                sum += (group.shape.value(simd, group.rotations.apply(simd, offset, spare))
                    * weight)
                    .sum();
            }
        }
        packed.optimum + sum / total
    }
}

impl Group {
    fn new(basic: Basic, definition: &Definition, members: &[usize]) -> Self {
        let Definition { minima, radii, hardness, rotations, .. } = definition;
        let dim = minima[0].len();
        let in_lanes: [usize; WIDTH] = std::array::from_fn(|lane| members[lane % members.len()]);
        let gather = |of: &dyn Fn(usize) -> f64| Quad(in_lanes.map(of));
        let ceiling = |power: usize, k: usize| basic.ceiling(dim, hardness[k])[power];
        Self {
            position: (0..dim).map(|i| gather(&|k| minima[k][i])).collect(),
            steepness: gather(&|k| (0.5 * radii[k]).powi(-2)),
            padding: Quad(std::array::from_fn(
                |lane| if lane < members.len() { 0.0 } else { 1e300 },
            )),
            ceiling: [0, 1, 2]
                .map(|power| gather(&|k| ceiling(power, k) / basic.scale().powi(2 * power as i32))),
            rotations: Rotations::new(dim, in_lanes.map(|k| &rotations[k])),
            shape: Shape::new(basic, dim, gather(&|k| hardness[k])),
        }
    }
}
