//! What a result needs of the answers, beyond what the search keeps.

use mmo_search::Evaluation;

use crate::answer::Answer;

/// When there are this many samples, every second one is dropped.
const MAX_SAMPLES: usize = 4_096;

pub(crate) struct Record {
    /// Evenly thinned evaluations, so that a plot needs no new ones. Each is a point, its value and
    /// its largest inequality.
    pub(crate) samples: Vec<Vec<f64>>,
    /// How many numbers each of the user's constraints gives, which only a worker sees.
    pub(crate) sizes: Vec<usize>,
    pub(crate) dim: usize,
    wants_samples: bool,
    seen: u64,
    halvings: u32,
}

impl Record {
    pub(crate) fn new(dim: usize, wants_samples: bool) -> Self {
        Self { samples: Vec::new(), sizes: Vec::new(), dim, wants_samples, seen: 0, halvings: 0 }
    }

    /// Notes the answer at `x`, and gives it as the search takes it.
    pub(crate) fn see(&mut self, x: Option<&[f64]>, mut answer: Answer) -> Evaluation {
        if let Answer::Whole(_, sizes) = &mut answer
            && sizes.len() > self.sizes.len()
        {
            self.sizes = std::mem::take(sizes);
        }
        let evaluation = Evaluation::from(answer);
        if let Some(x) = x.filter(|_| self.wants_samples) {
            self.sample(x, &evaluation);
        }
        evaluation
    }

    fn sample(&mut self, x: &[f64], evaluation: &Evaluation) {
        if self.seen.trailing_zeros() >= self.halvings {
            let excess = evaluation.inequalities().iter().copied().fold(f64::NAN, f64::max);
            self.samples.push([x, &[evaluation.value(), excess]].concat());
        }
        self.seen += 1;
        if self.samples.len() >= MAX_SAMPLES {
            self.samples = std::mem::take(&mut self.samples).into_iter().step_by(2).collect();
            self.halvings += 1;
        }
    }
}
