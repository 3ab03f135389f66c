//! Small vectors and matrices.

/// A place, in natural units unless its name says otherwise.
pub type Point = Vec<f64>;

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn squared(vector: &[f64]) -> f64 {
    dot(vector, vector)
}

pub(crate) fn norm(vector: &[f64]) -> f64 {
    squared(vector).sqrt()
}

pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum()
}

pub(crate) fn distance(a: &[f64], b: &[f64]) -> f64 {
    squared_distance(a, b).sqrt()
}

/// `from + length * direction`.
pub(crate) fn step(from: &[f64], length: f64, direction: &[f64]) -> Point {
    from.iter().zip(direction).map(|(x, d)| x + length * d).collect()
}

pub(crate) fn least(numbers: impl IntoIterator<Item = f64>) -> f64 {
    numbers.into_iter().fold(f64::INFINITY, f64::min)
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

    pub(crate) fn times(&self, vector: &[f64]) -> Point {
        self.0.iter().map(|row| dot(row, vector)).collect()
    }

    /// For a rotation, the points that it takes to these.
    pub(crate) fn undo(&self, points: &[Point]) -> Vec<Point> {
        let add = |sum: Point, (row, &y): (&Point, &f64)| step(&sum, y, row);
        points.iter().map(|y| self.0.iter().zip(y).fold(vec![0.0; y.len()], add)).collect()
    }

    /// The squared length of the matrix times `x - centre`.
    pub(crate) fn form(&self, x: &[f64], centre: &[f64]) -> f64 {
        let entry = |row: &Point| -> f64 {
            row.iter().zip(x).zip(centre).map(|((a, x), c)| a * (x - c)).sum()
        };
        self.0.iter().map(|row| entry(row).powi(2)).sum()
    }
}
