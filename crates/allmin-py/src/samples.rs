//! An evenly thinned record of evaluations, so that a plot needs no new ones.

/// When there are this many, every second one is dropped.
const MAX_ROWS: usize = 4_096;

pub(crate) struct Samples {
    /// Each row is a point and its value.
    pub(crate) rows: Vec<Vec<f64>>,
    pub(crate) dim: usize,
    /// Only a function of one or two free variables is drawn from samples.
    is_wanted: bool,
    seen: u64,
    halvings: u32,
}

impl Samples {
    pub(crate) fn new(bounds: &[(f64, f64)]) -> Self {
        let is_wanted = bounds.iter().filter(|(low, high)| low < high).count() <= 2;
        Self { rows: Vec::new(), dim: bounds.len(), is_wanted, seen: 0, halvings: 0 }
    }

    pub(crate) fn see(&mut self, x: &[f64], value: f64) {
        if self.is_wanted && self.seen.trailing_zeros() >= self.halvings && value.is_finite() {
            self.rows.push([x, &[value]].concat());
        }
        self.seen += 1;
        if self.rows.len() >= MAX_ROWS {
            self.rows = std::mem::take(&mut self.rows).into_iter().step_by(2).collect();
            self.halvings += 1;
        }
    }
}
