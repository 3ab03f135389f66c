//! The base and the columns at one place, and the best linear variables there.
//!
//! A column costs one evaluation, and is kept while the axes that it depends on stay as they are.
//! An amplitude with a phase has two, which span every phase as a sine and a cosine do.

use std::f64::consts::PI;

use faer::Mat;
use mmo_descent::{bounded_least_squares, dot, norm};
use serde::{Deserialize, Serialize};

use super::form::{Form, Linear, Term, plus};
use crate::problem::Space;

/// The phase of an amplitude's first column, and how far on that of its second is. An epoch's bounds
/// may then span 500 periods.
const PHASE: f64 = 0.5;
const TURN: f64 = 1e-3;

/// Two columns that are so near in phase need shares this large to make up any other.
const PHASED_SHARE: f64 = 1e6;

/// A direction that is this share of the residuals it was measured from is too faint to follow.
const FAINT: f64 = 1e-7;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Basis {
    pub(super) x: Vec<f64>,
    /// Which linear variables are in use. The others rest.
    pub(super) is_used: Vec<bool>,
    /// The residuals with all of them at rest, and for each, what taking it far adds. Any of these
    /// is empty until it is measured.
    base: Vec<f64>,
    columns: Vec<Vec<Vec<f64>>>,
}

/// The least residuals of a basis, and the share of each column in them.
pub(super) struct Solution {
    pub(super) residuals: Vec<f64>,
    shares: Vec<f64>,
}

impl Basis {
    pub(super) fn new(mut x: Vec<f64>, form: &Form) -> Self {
        for (it, [rest, _]) in form.linear.iter().zip(&form.places) {
            x[it.axis] = *rest;
            it.phase.into_iter().for_each(|phase| x[phase] = PHASE);
        }
        let count = form.linear.len();
        Self { x, is_used: vec![true; count], base: Vec::new(), columns: vec![Vec::new(); count] }
    }

    /// That at `x`, with what still holds there. It has asked for the rest.
    pub(super) fn ask(&self, x: Vec<f64>, form: &Form, next: &mut Vec<f64>) -> Self {
        let holds = |needs: &[usize]| needs.iter().all(|&axis| x[axis] == self.x[axis]);
        let base = if holds(&form.needs) { self.base.clone() } else { Vec::new() };
        next.extend(x.iter().filter(|_| base.is_empty()));
        let mut columns = vec![Vec::new(); form.linear.len()];
        for (member, it) in form.linear.iter().enumerate().filter(|&(i, _)| self.is_used[i]) {
            if holds(&it.needs) && !self.columns[member].is_empty() {
                columns[member].clone_from(&self.columns[member]);
            } else {
                (0..width(it)).for_each(|turns| next.extend(far(&x, member, turns as f64, form)));
            }
        }
        Self { x, is_used: self.is_used.clone(), base, columns }
    }

    /// Takes the residuals that it asked for. It is `None` if one of them has failed.
    pub(super) fn filled<'a>(
        mut self,
        form: &Form,
        told: &mut impl Iterator<Item = Option<&'a [f64]>>,
    ) -> Option<Self> {
        let mut has_failed = false;
        let mut take = || {
            let residuals = told.next().flatten();
            has_failed |= residuals.is_none();
            residuals.unwrap_or_default()
        };
        if self.base.is_empty() {
            self.base = take().to_vec();
        }
        for (member, columns) in self.columns.iter_mut().enumerate() {
            if self.is_used[member] && columns.is_empty() {
                let count = width(&form.linear[member]);
                columns.extend((0..count).map(|_| plus(take(), -1.0, &self.base)));
            }
        }
        (!has_failed).then_some(self)
    }

    pub(super) fn solve(&self, form: &Form) -> Option<Solution> {
        let (mut columns, mut bounds) = (Vec::new(), Vec::new());
        for (it, own) in form.linear.iter().zip(&self.columns) {
            let [a, b] =
                [it.bounds.0, it.bounds.1].map(|end| (end - it.rest()) / (it.far() - it.rest()));
            let ends = it.phase.map_or((a.min(b), a.max(b)), |_| (-PHASED_SHARE, PHASED_SHARE));
            columns.extend(own.iter().map(Vec::as_slice));
            bounds.resize(columns.len(), ends);
        }
        let shares = bounded_least_squares(&columns, &self.base, &bounds)?;
        let add = |sum: Vec<f64>, (column, &share): (&&[f64], &f64)| plus(&sum, share, column);
        let residuals = columns.iter().zip(&shares).fold(self.base.clone(), add);
        Some(Solution { residuals, shares })
    }

    /// The angle between what a term can fit here and at another place, if it shows at both.
    pub(super) fn angle(&self, other: &Self, term: &Term) -> Option<f64> {
        let (a, b) = (self.span(term)?, other.span(term)?);
        let (a, b) = if a.ncols() < b.ncols() { (b, a) } else { (a, b) };
        Some((&b - &a * (a.transpose() * &b)).norm_l2() / (b.ncols() as f64).sqrt())
    }

    fn span(&self, term: &Term) -> Option<Mat<f64>> {
        let mut columns: Vec<_> = term.members.iter().flat_map(|&it| &self.columns[it]).collect();
        columns.extend(columns.is_empty().then_some(&self.base));
        let size = norm(&self.base);
        let sizes: Vec<f64> = columns.iter().map(|column| norm(column) + size).collect();
        let matrix =
            Mat::from_fn(self.base.len(), sizes.len(), |row, k| columns[k][row] / sizes[k]);
        let svd = Some(matrix).filter(|matrix| matrix.is_all_finite())?.thin_svd().ok()?;
        let rank = svd.S().column_vector().iter().filter(|&&sigma| sigma > FAINT).count();
        (rank > 0).then(|| svd.U().subcols(0, rank).to_owned())
    }

    /// Asks for a third column for each phase in use, which shows how fast that turns.
    pub(super) fn ask_turns(&self, form: &Form, next: &mut Vec<f64>) {
        let phased = (0..form.linear.len()).filter(|&member| self.columns[member].len() > 1);
        phased.for_each(|member| next.extend(far(&self.x, member, -1.0, form)));
    }

    /// The point that has this solution, and others that differ from it by half turns of one phase.
    /// It takes the residuals of [`ask_turns`](Self::ask_turns).
    pub(super) fn points<'a>(
        &self,
        solution: &Solution,
        (form, space): (&Form, &Space),
        turns: &mut impl Iterator<Item = Option<&'a [f64]>>,
    ) -> Option<(Vec<f64>, Vec<Vec<f64>>)> {
        let (mut x, mut shares, mut copies) = (self.x.clone(), &solution.shares[..], Vec::new());
        for (it, columns) in form.linear.iter().zip(&self.columns) {
            let (rest, span) = (it.rest(), it.far() - it.rest());
            match (shares.split_off(..columns.len())?, it.phase) {
                (&[share], _) => it.set(&mut x, rest + share * span, space),
                (&[first, second], Some(phase)) => {
                    let third = plus(turns.next()??, -1.0, &self.base);
                    // The base holds some of the first column, unless the amplitude rests at 0.
                    let sum = dot(&plus(&third, 1.0, &columns[1]), &columns[0]);
                    let cosine =
                        (sum / dot(&columns[0], &columns[0]) * span / 2.0 + rest) / it.far();
                    let parts = [rest + first * span - second * rest, second * it.far()];
                    let mut all = phases(it, parts, cosine.acos());
                    let (amplitude, place) = all.next()?;
                    it.set(&mut x, amplitude, space);
                    x[phase] = place;
                    copies.extend(all.map(|copy| (it, phase, copy)));
                }
                _ => {}
            }
        }
        let copy = |(it, phase, (amplitude, place)): (&Linear, usize, (f64, f64))| {
            let mut x = x.clone();
            it.set(&mut x, amplitude, space);
            x[phase] = place;
            x
        };
        let copies = copies.into_iter().map(copy).collect();
        Some((x, copies))
    }
}

/// How many columns a variable has.
fn width(it: &Linear) -> usize {
    1 + usize::from(it.phase.is_some())
}

/// `x` with one linear variable far from rest, and its phase so many turns on.
fn far(x: &[f64], member: usize, turns: f64, form: &Form) -> Vec<f64> {
    let (mut x, it) = (x.to_vec(), &form.linear[member]);
    x[it.axis] = form.places[member][1];
    it.phase.into_iter().for_each(|phase| x[phase] = PHASE + turns * TURN);
    x
}

/// The amplitudes and places of the phase that make one sine of two, which are an `angle` apart and
/// have these amplitudes. They are all that the bounds allow, or else the one that is least outside.
fn phases(it: &Linear, [a, b]: [f64; 2], angle: f64) -> impl Iterator<Item = (f64, f64)> + use<> {
    let (cosine, sine, speed) = (a + b * angle.cos(), b * angle.sin(), angle / TURN);
    let most = (speed / 2.0 / PI) as i32 + 2;
    let mut all: Vec<(f64, f64, f64)> = Vec::new();
    for halves in (-most..=most).filter(|_| speed > 0.0) {
        let amplitude = cosine.hypot(sine) * if halves % 2 == 0 { 1.0 } else { -1.0 };
        let place = PHASE + (sine.atan2(cosine) + f64::from(halves) * PI) / speed;
        let excess = (1.0 - amplitude.clamp(it.bounds.0, it.bounds.1) / amplitude).abs();
        let inside = place.clamp(0.0, 1.0);
        all.push((excess + (place - inside).abs() * speed, amplitude, inside));
    }
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let least = all.first().map_or(0.0, |first| first.0);
    all.into_iter().take_while(move |it| it.0 <= least).map(|it| (it.1, it.2))
}
