//! An evenly thinned record of evaluations, so that a plot needs no new ones.

/// When there are this many, every second one is dropped.
const MAX_ROWS: usize = 4_096;

#[derive(Default)]
pub(crate) struct Samples {
    /// Each row is a point and its value.
    pub(crate) rows: Vec<Vec<f64>>,
    seen: u64,
    halvings: u32,
}

impl Samples {
    pub(crate) fn see(&mut self, x: &[f64], value: f64) {
        if self.seen.trailing_zeros() >= self.halvings && value.is_finite() {
            self.rows.push([x, &[value]].concat());
        }
        self.seen += 1;
        if self.rows.len() >= MAX_ROWS {
            self.rows = std::mem::take(&mut self.rows).into_iter().step_by(2).collect();
            self.halvings += 1;
        }
    }
}
