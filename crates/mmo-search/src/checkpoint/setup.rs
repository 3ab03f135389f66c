/// How a [`Dispatcher`](crate::Dispatcher) hands out points, and what it tells its checkpoint.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Setup {
    pub(crate) workers: usize,
    pub(crate) asynchronous: bool,
    pub(crate) trust_checkpoint: bool,
    pub(crate) function: String,
    pub(crate) names: Vec<String>,
    /// Each with the index of its variable.
    pub(crate) labels: Vec<(usize, String)>,
}

impl Setup {
    /// How many points can be evaluated at once. Unless the options give a batch, it grows to this.
    pub fn workers(self, workers: usize) -> Self {
        Self { workers, ..self }
    }

    /// Whether to hand out a point whenever one is asked for, and not in batches. No worker waits
    /// then, but the result depends on the order in which values come back.
    pub fn asynchronous(self, asynchronous: bool) -> Self {
        Self { asynchronous, ..self }
    }

    /// Whether to resume without evaluating a few recorded points again.
    pub fn trust_checkpoint(self, trust_checkpoint: bool) -> Self {
        Self { trust_checkpoint, ..self }
    }

    /// Text that identifies the function, such as its formula. A checkpoint with another is refused.
    pub fn function(self, function: &str) -> Self {
        Self { function: function.to_owned(), ..self }
    }

    /// The variables' names. A checkpoint with others is refused.
    pub fn names(self, names: Vec<String>) -> Self {
        Self { names, ..self }
    }

    /// What the choices of the variable at `index` stand for. A checkpoint with others is refused.
    pub fn labels(mut self, index: usize, labels: Vec<String>) -> Self {
        self.labels.extend(labels.into_iter().map(|label| (index, label)));
        self
    }
}
