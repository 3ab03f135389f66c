//! Small vectors and matrices.

use crate::term::Real;

/// A place, in natural units unless its name says otherwise.
pub type Point = Vec<f64>;

pub(crate) fn dot<N: Real>(a: &[f64], b: &[N]) -> N {
    a.iter().zip(b).map(|(&a, &b)| b * a).sum()
}

pub(crate) fn squared<N: Real>(vector: &[N]) -> N {
    vector.iter().map(|entry| entry.square()).sum()
}

pub(crate) fn norm(vector: &[f64]) -> f64 {
    squared(vector).sqrt()
}

pub(crate) fn squared_distance<N: Real>(a: &[N], b: &[f64]) -> N {
    a.iter().zip(b).map(|(&a, &b)| (a - b).square()).sum()
}

pub(crate) fn distance<N: Real>(a: &[N], b: &[f64]) -> N {
    squared_distance(a, b).sqrt()
}

/// `from + length * direction`.
pub(crate) fn step<N: Real>(from: &[N], length: f64, direction: &[f64]) -> Vec<N> {
    from.iter().zip(direction).map(|(&x, d)| x + length * d).collect()
}

pub(crate) fn least<N: Real>(numbers: impl IntoIterator<Item = N>) -> N {
    numbers.into_iter().fold(f64::INFINITY.into(), N::min)
}

pub(crate) fn greatest(numbers: impl IntoIterator<Item = f64>) -> f64 {
    numbers.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

/// Every point that takes each coordinate from that axis's list.
pub(crate) fn combinations(lists: &[Vec<f64>]) -> Vec<Point> {
    lists.iter().fold(vec![Vec::new()], |heads, list| {
        heads.iter().flat_map(|head| list.iter().map(|&x| extended(head, x))).collect()
    })
}

pub(crate) fn extended(head: &[f64], last: f64) -> Point {
    [head, &[last]].concat()
}

/// A square matrix, by rows.
#[derive(Clone)]
pub(crate) struct Matrix(pub(crate) Vec<Point>);

impl Matrix {
    pub(crate) fn identity(dim: usize) -> Self {
        Self((0..dim).map(|i| (0..dim).map(|j| f64::from(i == j)).collect()).collect())
    }

    pub(crate) fn times<N: Real>(&self, vector: &[N]) -> Vec<N> {
        self.0.iter().map(|row| dot(row, vector)).collect()
    }

    /// For a rotation, the points that it takes to these.
    pub(crate) fn undo(&self, points: &[Point]) -> Vec<Point> {
        let add = |sum: Point, (row, &y): (&Point, &f64)| step(&sum, y, row);
        points.iter().map(|y| self.0.iter().zip(y).fold(vec![0.0; y.len()], add)).collect()
    }

    /// The squared length of the matrix times `x - centre`.
    pub(crate) fn form<N: Real>(&self, x: &[N], centre: &[f64]) -> N {
        let entry = |row: &Point| -> N {
            row.iter().zip(x).zip(centre).map(|((&a, &x), &c)| (x - c) * a).sum()
        };
        self.0.iter().map(|row| entry(row).square()).sum()
    }
}
