//! The one driver of all methods. Only it hands out points, and only it counts evaluations.

use std::hash::{BuildHasher, RandomState};
use std::slice::ChunksExact;

use cmaes_core::{Backend, Faer};
use niching::Archive;
use rand::SeedableRng;
use serde::{Deserialize, Serialize};

use crate::allmin::Allmin;
use crate::lanes::{LEADER_SPACING, Lanes, Planner};
use crate::outcome::Findings;
use crate::paper::Paper;
use crate::problem::Space;
use crate::{Error, FAILED, Method, Minimum, Options, Outcome, Rng, Status, Warning};

/// A snapshot starts with this, so that no other release misreads it.
const SNAPSHOT_HEADER: &str = concat!("allmin snapshot ", env!("CARGO_PKG_VERSION"), "\n");

/// At most this many recalled points go to the method, which bounds the time to resume.
const MAX_LEADERS: usize = 2_000;

/// A search as ask and tell, with the linear algebra of its descents done by `B`.
///
/// ```
/// use mmo_search::{Options, Search};
///
/// let mut search = Search::new(&[(0.0, 12.0)], Options::new(2_000).seed(1).batch(8))?;
/// while !search.is_done() {
///     let values: Vec<f64> = search.ask().map(|x| x[0].sin()).collect();
///     search.tell(&values)?;
/// }
/// assert_eq!(search.outcome().minima.len(), 2);
/// # Ok::<(), mmo_search::Error>(())
/// ```
#[derive(Clone)]
pub struct Search<B: Backend + Clone = Faer>(State<B>);

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
struct State<B: Backend + Clone> {
    space: Space,
    /// With the seed and the batch filled in.
    options: Options,
    engine: Engine<B>,
    /// The batch that awaits values, in the unit box and in the user's.
    unit_points: Vec<f64>,
    points: Vec<f64>,
    asked: usize,
    values: Vec<f64>,
    evaluations: u64,
    failures: u64,
    best: Minimum,
    worst: f64,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
enum Engine<B: Backend + Clone> {
    Allmin(Box<Lanes<Allmin<B>>>),
    Paper(Box<Lanes<Paper<B>>>),
    /// Every variable is pinned.
    None,
}

/// Evaluates `$body` with the lanes of whichever method is running.
macro_rules! with_lanes {
    ($engine:expr, $lanes:ident => $body:expr, else $none:expr) => {
        match $engine {
            Engine::Allmin($lanes) => $body,
            Engine::Paper($lanes) => $body,
            Engine::None => $none,
        }
    };
}

impl Search {
    /// A search of the box `bounds`, with one `(low, high)` for each variable. A variable with
    /// low = high is pinned to that value.
    pub fn new(bounds: &[(f64, f64)], options: Options) -> Result<Self, Error> {
        Self::with_backend(bounds, options)
    }
}

impl<B: Backend + Clone> Search<B> {
    /// Like [`new`](Search::new), on the backend `B`.
    pub fn with_backend(bounds: &[(f64, f64)], mut options: Options) -> Result<Self, Error> {
        let space = Space::new(bounds, &options.x0)?;
        options.check()?;
        // A drawn seed has 32 bits, so that it is easy to copy and survives any JSON reader.
        let seed = *options.seed.get_or_insert_with(|| RandomState::new().hash_one(()) >> 32);
        options.batch.get_or_insert(1);
        let (dim, rng) = (space.free(), Rng::seed_from_u64(seed));
        let engine = match options.method {
            _ if dim == 0 => Engine::None,
            Method::Paper => {
                Engine::Paper(Box::new(Lanes::new(Paper::new(&space, &options, rng)?, dim)))
            }
            _ => Engine::Allmin(Box::new(Lanes::new(Allmin::new(&space, &options, rng)?, dim))),
        };
        Ok(Self(State {
            space,
            options,
            engine,
            unit_points: Vec::new(),
            points: Vec::new(),
            asked: 0,
            values: Vec::new(),
            evaluations: 0,
            failures: 0,
            best: Minimum { x: vec![0.0; dim], value: FAILED, found_at: 0 },
            worst: f64::MIN,
        }))
    }

    /// The points to evaluate next: a whole batch, or what is left of the budget, and none once
    /// the search is done. Until [`tell`](Self::tell), it gives the same ones again.
    pub fn ask(&mut self) -> ChunksExact<'_, f64> {
        if self.0.asked == 0 {
            let count = self.remaining().min(self.batch() as u64) as usize;
            let State { space, engine, unit_points, points, asked, .. } = &mut self.0;
            unit_points.clear();
            points.clear();
            with_lanes!(engine, lanes => lanes.offer(count, unit_points), else ());
            (0..count).for_each(|i| {
                space.extend(&unit_points[i * space.free()..][..space.free()], points)
            });
            *asked = count;
        }
        self.0.points.chunks_exact(self.0.space.bounds.len())
    }

    /// Takes the values of the points that were asked for, in order. One that isn't finite counts
    /// as a failed evaluation.
    pub fn tell(&mut self, values: &[f64]) -> Result<(), Error> {
        let state = &mut self.0;
        match state.asked {
            0 => return Err(Error::NothingAsked),
            n if n != values.len() => {
                return Err(Error::Length { what: "values", expected: n, got: values.len() });
            }
            _ => state.asked = 0,
        }
        state.values.clear();
        for (i, &value) in values.iter().enumerate() {
            let (value, dim) = (state.count(value), state.space.free());
            state.values.push(value);
            if value < state.best.value {
                state.best.x.copy_from_slice(&state.unit_points[i * dim..][..dim]);
                (state.best.value, state.best.found_at) = (value, state.evaluations);
            }
        }
        with_lanes!(&mut state.engine, lanes => lanes.accept(&state.values, state.evaluations), else ());
        Ok(())
    }

    /// Asks and tells until the search is done.
    pub fn run(&mut self, mut f: impl FnMut(&[f64]) -> f64) -> Outcome {
        let mut values = Vec::new();
        while !self.is_done() {
            values.clear();
            values.extend(self.ask().map(&mut f));
            self.tell(&values).expect("there is one value for each point");
        }
        self.outcome()
    }

    /// Whether there is nothing left to ask.
    pub fn is_done(&self) -> bool {
        self.0.asked == 0 && self.remaining() == 0
    }

    /// The values that have been told.
    pub fn evaluations(&self) -> u64 {
        self.0.evaluations
    }

    /// The result so far. It can be taken at any time, and changes nothing.
    pub fn outcome(&self) -> Outcome {
        let State { space, options, engine, evaluations, best, worst, .. } = &self.0;
        let only_best = || Findings { minima: vec![best.clone()], ..Findings::default() };
        let mut findings = if best.value == FAILED {
            Findings::default()
        } else if best.value == *worst && evaluations - self.0.failures > 1 {
            Findings { warnings: vec![Warning::Flat], ..only_best() }
        } else {
            with_lanes!(engine, lanes => lanes.planner.findings(best.clone(), *evaluations), else only_best())
        };
        for list in [&mut findings.minima, &mut findings.local_minima] {
            list.sort_by(|a, b| a.value.total_cmp(&b.value));
            for minimum in list {
                space.extend(&std::mem::take(&mut minimum.x), &mut minimum.x);
                minimum.value = self.0.oriented(minimum.value);
            }
        }
        let status = match () {
            () if best.value == FAILED && *evaluations > 0 => Status::NoFiniteValue,
            () if !self.is_done() => Status::Unfinished,
            () if space.free() == 0 => Status::SinglePoint,
            () => Status::BudgetUsed,
        };
        Outcome {
            minima: findings.minima,
            local_minima: findings.local_minima,
            evaluations: *evaluations,
            failed_evaluations: self.0.failures,
            tolerance: options.tolerance.unwrap_or(findings.tolerance),
            seed: self.seed(),
            batch: self.batch(),
            status,
            warnings: findings.warnings,
        }
    }

    /// The whole state, from which [`restore`](Self::restore) goes on exactly as this search would.
    ///
    /// A snapshot is for the same release, such as to move a search to another process. To keep
    /// evaluations for any later release, use a [`Checkpoint`](crate::Checkpoint).
    pub fn snapshot(&self) -> Vec<u8> {
        let header = SNAPSHOT_HEADER.as_bytes().to_vec();
        let mut bytes = postcard::to_extend(&self.0, header).expect("the state is plain data");
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// The search that a [`snapshot`](Self::snapshot) was taken of.
    pub fn restore(snapshot: &[u8]) -> Result<Self, Error> {
        let foreign = || Error::Unusable(format!("this is not an {}", SNAPSHOT_HEADER.trim_end()));
        let damaged = || Error::Unusable("the snapshot is damaged".to_owned());
        let (bytes, checksum) = snapshot.split_last_chunk().ok_or_else(foreign)?;
        let state = bytes.strip_prefix(SNAPSHOT_HEADER.as_bytes()).ok_or_else(foreign)?;
        if crc32fast::hash(bytes).to_le_bytes() != *checksum {
            return Err(damaged());
        }
        postcard::from_bytes(state).map(Self).map_err(|_| damaged())
    }

    /// Counts evaluations that weren't asked for, and tells the method. They must be in the box.
    pub(crate) fn recall(&mut self, evaluations: &[(Vec<f64>, f64)]) {
        let state = &mut self.0;
        let mut known = Vec::new();
        for (given, value) in evaluations {
            let value = state.count(*value);
            if let (Ok(x), true) = (state.space.to_unit(given), value < FAILED) {
                known.push((Minimum { x, value, found_at: state.evaluations }, given));
            }
        }
        known.sort_by(|a, b| a.0.value.total_cmp(&b.0.value));
        let typical = known.last().map_or(FAILED, |_| known[known.len() * 9 / 10].0.value);

        // Most of them trail behind a better one nearby. The others lead their basins.
        let (mut taken, mut leaders) = (Archive::new(state.space.free()), Vec::new());
        for (point, given) in known {
            if point.value < state.best.value {
                state.best = point.clone();
            }
            if leaders.len() < MAX_LEADERS
                && taken.nearest(&point.x).is_none_or(|(_, away)| away > LEADER_SPACING)
            {
                state.space.keep(point.x.clone(), given.clone());
                taken.insert(point.x.clone(), ());
                leaders.push(point);
            }
        }
        with_lanes!(&mut state.engine, lanes => lanes.planner.recall(leaders, typical), else ());
        state.asked = 0;
    }

    pub(crate) fn seed(&self) -> u64 {
        self.0.options.seed.unwrap_or_default()
    }

    pub(crate) fn batch(&self) -> usize {
        self.0.options.batch.unwrap_or(1)
    }

    fn remaining(&self) -> u64 {
        let budget = if self.0.space.free() == 0 { 1 } else { self.0.options.budget };
        budget.saturating_sub(self.0.evaluations)
    }
}

impl<B: Backend + Clone> State<B> {
    /// Counts an evaluation, and gives its value as the methods see it.
    fn count(&mut self, value: f64) -> f64 {
        self.evaluations += 1;
        if value.is_finite() {
            self.worst = self.worst.max(self.oriented(value));
            self.oriented(value)
        } else {
            self.failures += 1;
            FAILED
        }
    }

    fn oriented(&self, value: f64) -> f64 {
        if self.options.maximize { -value } else { value }
    }
}

impl<B: Backend + Clone> std::fmt::Debug for Search<B> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let State { space, options, evaluations, .. } = &self.0;
        let mut fields = f.debug_struct("Search");
        fields
            .field("bounds", &space.bounds)
            .field("options", options)
            .field("evaluations", evaluations);
        fields.finish_non_exhaustive()
    }
}
