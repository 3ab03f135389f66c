//! Combinations of the discrete variables, and their neighbours.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::Rng;
use crate::problem::Axis;

/// A combination: the cell of each discrete axis.
pub(super) type Cells = Vec<u64>;

/// A combination's hash (Zobrist, 1970). It is too long for two ever to share one.
pub(super) type Key = u128;

/// A discrete axis of the unit box.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Dial {
    axis: usize,
    pub(super) cells: u64,
    /// Whether only the two cells beside one are its neighbours, or else all others.
    pub(super) is_ordered: bool,
    /// The number of its first step, among those of all dials.
    first_step: u64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Grid {
    pub(super) dials: Vec<Dial>,
    /// The other axes.
    pub(super) reals: Vec<usize>,
    /// The most neighbours that a combination has.
    pub(super) steps: u64,
    /// The number of combinations, unless it is past counting.
    pub(super) size: Option<u64>,
}

pub(super) fn key(cells: &[u64]) -> Key {
    cells.iter().enumerate().fold(0, |key, (dial, &cell)| key ^ hash(dial, cell))
}

/// Two outputs of SplitMix64. A cell has at most 50 bits.
fn hash(dial: usize, cell: u64) -> Key {
    let mix = |z: u64| {
        let z = z.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    };
    let high = mix((dial as u64) << 52 | cell);
    Key::from(high) << 64 | Key::from(mix(high))
}

impl Grid {
    pub(super) fn new(axes: &[Axis]) -> Self {
        let mut grid = Self { dials: Vec::new(), reals: Vec::new(), steps: 0, size: Some(1) };
        for (axis, &kind) in axes.iter().enumerate() {
            let Axis::Discrete { cells, is_ordered } = kind else {
                grid.reals.push(axis);
                continue;
            };
            let is_ordered = is_ordered && cells > 2;
            grid.dials.push(Dial { axis, cells, is_ordered, first_step: grid.steps });
            grid.steps += if is_ordered { 2 } else { cells - 1 };
            grid.size = grid.size.and_then(|size| size.checked_mul(cells));
        }
        grid
    }

    pub(super) fn without_reals(&self) -> Self {
        let dials = self.dials.iter().zip(0..).map(|(&dial, axis)| Dial { axis, ..dial }).collect();
        Self { dials, reals: Vec::new(), ..*self }
    }

    pub(super) fn dim(&self) -> usize {
        self.dials.len() + self.reals.len()
    }

    /// How many cells each axis has, if it is discrete.
    pub(super) fn divisions(&self) -> Vec<Option<u64>> {
        let mut divisions = vec![None; self.dim()];
        self.dials.iter().for_each(|dial| divisions[dial.axis] = Some(dial.cells));
        divisions
    }

    /// The real axes and the ordered ones, with their cells.
    pub(super) fn ordered_axes(&self) -> Vec<(usize, Option<u64>)> {
        let ordered = self.dials.iter().filter(|dial| dial.is_ordered);
        ordered
            .map(|dial| (dial.axis, Some(dial.cells)))
            .chain(self.reals.iter().map(|&axis| (axis, None)))
            .collect()
    }

    pub(super) fn cells_of(&self, x: &[f64]) -> Cells {
        self.dials.iter().map(|dial| Axis::cell(x[dial.axis], dial.cells)).collect()
    }

    pub(super) fn reals_of(&self, x: &[f64]) -> Vec<f64> {
        self.reals.iter().map(|&axis| x[axis]).collect()
    }

    /// Appends the point of the unit box that has these two parts.
    pub(super) fn extend(&self, cells: &[u64], reals: &[f64], out: &mut Vec<f64>) {
        let start = out.len();
        out.resize(start + self.dim(), 0.0);
        for (dial, &cell) in self.dials.iter().zip(cells) {
            out[start + dial.axis] = Axis::centre(cell, dial.cells);
        }
        self.reals.iter().zip(reals).for_each(|(&axis, &u)| out[start + axis] = u);
    }

    pub(super) fn point(&self, cells: &[u64], reals: &[f64]) -> Vec<f64> {
        let mut x = Vec::new();
        self.extend(cells, reals, &mut x);
        x
    }

    pub(super) fn uniform(&self, rng: &mut Rng) -> Cells {
        self.dials.iter().map(|dial| rng.random_range(0..dial.cells)).collect()
    }

    /// The combination with this number, which is below the size.
    pub(super) fn numbered(&self, mut number: u64) -> Cells {
        let digit = |dial: &Dial| {
            let cell = number % dial.cells;
            number /= dial.cells;
            cell
        };
        self.dials.iter().map(digit).collect()
    }

    /// The dial that a step turns and its new cell, unless that is past an end.
    pub(super) fn step(&self, cells: &[u64], step: u64) -> Option<(usize, u64)> {
        let index = self.dials.partition_point(|dial| dial.first_step <= step) - 1;
        let (dial, cell) = (self.dials[index], cells[index]);
        let moved = match (dial.is_ordered, step - dial.first_step) {
            (true, 0) => cell.checked_sub(1)?,
            (true, _) => cell + 1,
            (false, turn) => (cell + 1 + turn) % dial.cells,
        };
        (moved < dial.cells).then_some((index, moved))
    }

    pub(super) fn neighbour(&self, cells: &[u64], step: u64) -> Option<Cells> {
        let (dial, cell) = self.step(cells, step)?;
        let mut neighbour = cells.to_vec();
        neighbour[dial] = cell;
        Some(neighbour)
    }

    pub(super) fn neighbour_keys(&self, cells: &[u64]) -> impl Iterator<Item = Key> {
        let own = key(cells);
        let steps = (0..self.steps).filter_map(|step| self.step(cells, step));
        steps.map(move |(dial, cell)| own ^ hash(dial, cells[dial]) ^ hash(dial, cell))
    }

    /// The sum over the dials of how far apart two combinations are, as a share of the most.
    pub(super) fn distance(&self, a: &[u64], b: &[u64]) -> f64 {
        let apart = |(dial, (&a, &b)): (&Dial, (&u64, &u64))| match dial.is_ordered {
            true => a.abs_diff(b) as f64 / dial.cells as f64,
            false => f64::from(a != b) / 2.0,
        };
        self.dials.iter().zip(a.iter().zip(b)).map(apart).sum()
    }
}
