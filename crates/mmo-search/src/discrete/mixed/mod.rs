//! The search of a space with both discrete and real variables.
//!
//! A combination's first trial is one descent on its [`slice`], from the real part of a good one
//! nearby. The best slices are kept, and their searches go on in turns.

mod findings;
mod slice;

use std::collections::{BTreeMap, VecDeque};

use cmaes_core::Backend;
use mmo_descent::{Details, Told, last_digits};
use niching::starts;
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

use self::slice::Slice;
use super::evolution::Evolution;
use super::explorer::{Explorer, MAX_POLL, Move, change};
use super::grid::{Cells, Grid, key};
use super::score::{Gauge, Score};
use crate::allmin::{self, Allmin, Portfolio};
use crate::method::{Findings, Planner, Sample};
use crate::problem::{Axis, Space};
use crate::{Error, Goal, Options, Rng, Status, Variable};

/// Besides the slices that equal the best, so many are kept.
const RUNNERS_UP: usize = 100;

/// At most so many slices are kept in all, and fewer if their matrices would have more entries.
const MAX_SLICES: (usize, usize) = (1_000, 10_000_000);

/// A trial may take this many gradients' worth of evaluations, plus so many for each real
/// variable. A smooth descent needs fewer, and any other can go on in later turns.
const TRIAL: (u64, u64) = (40, 10);

/// A trial in which so many gradients' worth of evaluations have all failed is given up.
const HOPELESS: u64 = 4;

/// A turn takes this many gradients' worth of evaluations, or this share of what its slice has had.
const TURN: (u64, f64) = (20, 0.02);

/// Where the evaluations go.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Work {
    /// The trial of a new combination.
    Explore,
    /// CMA-ES over all the variables, and the trial of where it ends.
    Evolve,
    /// A turn of a slice that equals the best, or of another.
    Lead,
    Follow,
    /// Another trial of any combination, as the first may have ended in the wrong basin.
    Retry,
}

const SHARES: [(Work, f64); 5] = [
    (Work::Explore, 0.4),
    (Work::Evolve, 0.25),
    (Work::Lead, 0.2),
    (Work::Follow, 0.12),
    (Work::Retry, 0.08),
];

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
enum Job<B: Backend> {
    /// `rounds` counts the times that its present task has been told.
    Trial {
        slice: Box<Slice<B>>,
        task: allmin::Task<B>,
        rounds: u64,
        source: Option<Move>,
    },
    Turn {
        slice: u64,
        task: allmin::Task<B>,
        left: u64,
    },
    Generation(Evolution<B>),
    /// The neighbours of a slice's minimum, with its real part.
    Poll {
        slice: u64,
        found_at: u64,
        value: f64,
    },
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Task<B: Backend> {
    work: Work,
    job: Option<Box<Job<B>>>,
}

/// A trial that is due.
#[derive(Clone, Serialize, Deserialize)]
struct Tip {
    cells: Cells,
    starts: Vec<Vec<f64>>,
    work: Work,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Mixed<B: Backend> {
    explorer: Explorer<B>,
    gauge: Gauge,
    /// The variables and the options of each slice's search.
    reals: Vec<Variable>,
    options: Options,
    /// Best first, and one for a combination.
    slices: Vec<Box<Slice<B>>>,
    made: u64,
    /// The best score of a slice that was dropped for want of room.
    dropped: Score,
    schedule: Portfolio<Work>,
    tips: VecDeque<Tip>,
    /// Polls that are due, with their points.
    polls: VecDeque<(Job<B>, Vec<f64>)>,
    /// Runs that await their next generation's turn.
    evolutions: VecDeque<Evolution<B>>,
    restarts: u64,
    /// The best evaluation of all.
    record: Option<(Score, Sample, Details)>,
    /// When a combination last came to equal or beat the best.
    last_find: u64,
    now: u64,
    has_stopped: bool,
    rng: Rng,
}

impl<B: Backend + Clone> Mixed<B> {
    pub(crate) fn new(space: &Space, options: &Options, mut rng: Rng) -> Result<Self, Error> {
        let (axes, grid) = (space.axes(), Grid::new(&space.axes()));
        let real = |&axis: &usize| match axes[axis] {
            Axis::Periodic => Variable::Periodic(0.0, 1.0),
            _ => Variable::Real(0.0, 1.0),
        };
        let reals: Vec<Variable> = grid.reals.iter().map(real).collect();
        let options = Options { x0: Vec::new(), known: Vec::new(), ..options.clone() };
        // What a slice's search would refuse is refused before any call.
        Allmin::<B>::new(&Space::new(&reals, &[])?, &options, rng.clone())?;
        let mut given: BTreeMap<Cells, Vec<Vec<f64>>> = BTreeMap::new();
        for x in space.given() {
            given.entry(grid.cells_of(&x)).or_default().push(grid.reals_of(&x));
        }
        let tips = given.into_iter().map(|(cells, starts)| Tip { cells, starts, work: Work::Lead });
        let mut schedule = Portfolio::new(SHARES, true);
        schedule.guarantee(|_| true);
        Ok(Self {
            explorer: Explorer::new(grid, options.local, &mut rng),
            gauge: Gauge::new(&options),
            reals,
            options,
            slices: Vec::new(),
            made: 0,
            dropped: Score::FAILED,
            schedule,
            tips: tips.collect(),
            polls: VecDeque::new(),
            evolutions: VecDeque::new(),
            restarts: 0,
            record: None,
            last_find: 0,
            now: 0,
            has_stopped: false,
            rng,
        })
    }

    /// The evaluations of a gradient by differences.
    fn gradient(&self) -> u64 {
        self.reals.len() as u64 + 1
    }

    fn capacity(&self) -> usize {
        (MAX_SLICES.1 / self.reals.len().pow(2)).min(MAX_SLICES.0)
    }

    /// Whether a slice equals the best.
    fn leads(&self, slice: &Slice<B>) -> bool {
        let (own, best) = (&slice.standing, &self.slices[0].standing);
        own.score < Score::FAILED
            && (own.rivals(best) || own.score.is_within(self.margin(), best.score))
    }

    /// The user's tolerance, which for roots is in their scores already.
    fn margin(&self) -> f64 {
        if self.gauge.goal == Goal::Roots { 0.0 } else { self.gauge.tolerance }
    }

    fn new_slice(&mut self, cells: Cells, starts: &[Vec<f64>]) -> Box<Slice<B>> {
        let rng = Rng::seed_from_u64(self.rng.random());
        let search = Space::new(&self.reals, starts)
            .and_then(|space| Allmin::new(&space, &self.options, rng))
            .expect("the options were checked, and the starts are in the box");
        self.made += 1;
        Box::new(Slice::new(self.made, cells, search, self.reals.len()))
    }

    /// The real part of a slice's best point. A periodic coordinate may have left the box.
    fn start_of(slice: &Slice<B>) -> Vec<f64> {
        let wrap = |&u: &f64| if (0.0..=1.0).contains(&u) { u } else { u - u.floor() };
        slice.standing.x.iter().map(wrap).collect()
    }

    fn start(&mut self, work: Work, points: &mut Vec<f64>) -> Option<Job<B>> {
        match work {
            Work::Explore => {
                let (cells, source) = self.explorer.propose(&mut self.rng)?;
                let start = self.warm_start(&cells);
                Some(self.start_trial(cells, &[start], Some(source), points))
            }
            Work::Retry => {
                let (cells, start) = self.retry()?;
                Some(self.start_trial(cells, &[start], None, points))
            }
            Work::Evolve => Some(self.start_generation(points)),
            Work::Lead | Work::Follow => self.start_turn(work == Work::Lead, points),
        }
    }

    /// The real part of the nearest slice, and among equally near ones of the best.
    fn warm_start(&mut self, cells: &[u64]) -> Vec<f64> {
        let usable = self.slices.iter().take(RUNNERS_UP).filter(|slice| !slice.has_only_failed());
        let away = usable.map(|slice| (self.explorer.grid.distance(cells, &slice.cells), slice));
        match away.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, nearest)) => Self::start_of(nearest),
            None => starts::uniform(&mut self.rng, self.reals.len()),
        }
    }

    /// A combination beside a good one or anywhere, with that one's real part or any.
    fn retry(&mut self) -> Option<(Cells, Vec<f64>)> {
        let (grid, rng) = (&self.explorer.grid, &mut self.rng);
        let rank = ((self.slices.len() + 1) as f64).powf(rng.random()) as usize - 1;
        let good = self.slices.get(rank)?;
        let mut cells = if rng.random() { good.cells.clone() } else { grid.uniform(rng) };
        change(&mut cells, grid, rng);
        let start = if rng.random() {
            Self::start_of(good)
        } else {
            starts::uniform(rng, self.reals.len())
        };
        Some((cells, start))
    }

    fn start_trial(
        &mut self,
        cells: Cells,
        starts: &[Vec<f64>],
        source: Option<Move>,
        points: &mut Vec<f64>,
    ) -> Job<B> {
        self.explorer.table.claim(&cells);
        let mut slice = self.new_slice(cells, starts);
        let task = slice.resume(&self.explorer.grid, points);
        Job::Trial { slice, task, rounds: 0, source }
    }

    fn start_generation(&mut self, points: &mut Vec<f64>) -> Job<B> {
        let mut run = self.evolutions.pop_front().unwrap_or_else(|| {
            let grid = &self.explorer.grid;
            let best =
                self.slices.first().map(|best| grid.point(&best.cells, &Self::start_of(best)));
            self.restarts += 1;
            Evolution::new(grid, self.restarts, best, &mut self.rng)
        });
        run.ask(&mut self.rng, points);
        Job::Generation(run)
    }

    /// The leaders share their evaluations equally, and the others in inverse proportion to rank.
    fn start_turn(&mut self, is_leader: bool, points: &mut Vec<f64>) -> Option<Job<B>> {
        let (least, is_even) = (TURN.0 * self.gradient(), is_leader || self.options.local);
        let open = self.slices.iter().enumerate();
        let open = open.filter(|(_, slice)| self.leads(slice) == is_leader && !slice.has_ended());
        let claims = open.zip(1..).map(|((index, slice), rank)| {
            ((slice.spent + least * slice.turns) * if is_even { 1 } else { rank }, index)
        });
        let (_, index) = claims.min()?;
        let slice = &mut self.slices[index];
        slice.turns += 1;
        let task = slice.resume(&self.explorer.grid, points);
        Some(Job::Turn {
            slice: slice.id,
            task,
            left: least.max((TURN.1 * slice.spent as f64) as u64),
        })
    }

    /// Tells a job what its points gave, and gives it back if it has asked for more.
    fn step(&mut self, job: Job<B>, work: Work, told: Told, next: &mut Vec<f64>) -> Option<Job<B>> {
        let (grid, gradient) = (&self.explorer.grid, self.gradient());
        match job {
            Job::Trial { mut slice, task, rounds, source } => {
                let goes_on = slice.advance(task, told, grid, &self.gauge);
                let steps = TRIAL.0 + TRIAL.1 * self.reals.len() as u64;
                let limit = gradient * if slice.has_only_failed() { HOPELESS } else { steps };
                // A task of one round only takes samples, and a longer one is a descent.
                if slice.spent < limit && (goes_on || rounds == 0) {
                    let (task, rounds) =
                        (slice.resume(grid, next), if goes_on { rounds + 1 } else { 0 });
                    return Some(Job::Trial { slice, task, rounds, source });
                }
                if self.admit(slice) {
                    self.schedule.book(work, 0.0, true);
                    source.into_iter().for_each(|source| self.explorer.reward(source));
                }
            }
            Job::Turn { slice: id, task, left } => {
                let index = self.slices.iter().position(|slice| slice.id == id)?;
                let slice = &mut self.slices[index];
                slice.advance(task, told, grid, &self.gauge);
                if let Some(left @ 1..) = left.checked_sub(told.values.len() as u64) {
                    return Some(Job::Turn { slice: id, task: slice.resume(grid, next), left });
                }
                self.end_turn(index, work);
            }
            Job::Generation(run) => self.end_generation(run, told),
            Job::Poll { slice: id, found_at, value } => {
                let own = Score::feasible(value);
                let holds = self.scores(told).all(|other| own.is_within(last_digits(value), other));
                let slice = self.slices.iter_mut().find(|slice| slice.id == id)?;
                slice
                    .polled
                    .iter_mut()
                    .filter(|poll| poll.0 == found_at)
                    .for_each(|poll| poll.1 = holds);
            }
        }
        None
    }

    fn scores(&self, told: Told) -> impl Iterator<Item = Score> {
        (0..told.values.len()).map(move |i| self.gauge.score(told.values[i], told.details(i)))
    }

    fn end_generation(&mut self, mut run: Evolution<B>, told: Told) {
        if run.tell(told.points, &self.scores(told).collect::<Vec<_>>()) {
            return self.evolutions.push_back(run);
        }
        let (grid, (score, x)) = (&self.explorer.grid, &run.best);
        let (cells, starts) = (grid.cells_of(x), vec![grid.reals_of(x)]);
        if run.is_blind {
            self.explorer.census.count(key(&cells));
        }
        if *score < self.explorer.table.get(key(&cells)).unwrap_or(Score::FAILED) {
            self.tips.push_back(Tip { cells, starts, work: Work::Evolve });
        }
    }

    fn end_turn(&mut self, index: usize, work: Work) {
        let has_led = self.leads(&self.slices[index]);
        let mut slice = self.slices.remove(index);
        let before = slice.standing.clone();
        slice.turns -= 1;
        let findings = slice.review(self.gauge.goal, self.now);
        let has_gained = !before.rivals(&slice.standing);
        if has_gained {
            self.explorer.reopen(&slice.cells, slice.standing.score);
        }
        if self.place(slice, &findings) && (has_gained || !has_led) {
            self.last_find = self.now;
            self.schedule.book(work, 0.0, true);
        }
        self.has_stopped |= self.options.stop_early && self.may_stop();
    }

    /// Keeps a slice after its trial, unless its combination has as good a one. It says whether
    /// that has found one that equals or beats the best.
    fn admit(&mut self, mut slice: Box<Slice<B>>) -> bool {
        let findings = slice.review(self.gauge.goal, self.now);
        let score = slice.standing.score;
        if let Some(index) = self.slices.iter().position(|old| old.cells == slice.cells) {
            if self.slices[index].standing.rivals(&slice.standing) {
                return false;
            }
            self.slices.remove(index);
        }
        match self.explorer.table.get(key(&slice.cells)) {
            Some(old) if !score.is_within(slice.standing.slack, old) => return false,
            Some(old) if !old.is_within(slice.standing.slack, score) => {
                self.explorer.reopen(&slice.cells, score);
            }
            _ => {}
        }
        let leads = self.place(slice, &findings);
        self.last_find = if leads { self.now } else { self.last_find };
        leads
    }

    /// Puts a slice in its rank, and says whether it leads.
    fn place(&mut self, slice: Box<Slice<B>>, findings: &Findings) -> bool {
        let score = slice.standing.score;
        self.explorer.enter(&slice.cells, score);
        let index = self.slices.partition_point(|other| other.standing.score <= score);
        self.slices.insert(index, slice);
        let leads = self.leads(&self.slices[index]);
        self.plan_polls(index, leads, findings);
        while let [.., last] = &self.slices[..]
            && self.slices.len() > RUNNERS_UP.min(self.capacity())
            && (self.slices.len() > self.capacity()
                || !(self.options.local
                    || self.leads(&self.slices[self.slices.len() - RUNNERS_UP])))
        {
            self.dropped = self.dropped.min(last.standing.score);
            self.slices.pop();
        }
        leads && index < self.slices.len()
    }

    /// A slice's minimum is a local one of the whole if no neighbour with its real part is lower.
    fn plan_polls(&mut self, index: usize, leads: bool, findings: &Findings) {
        let (grid, slice) = (&self.explorer.grid, &mut self.slices[index]);
        let is_wanted = self.options.local
            || self.explorer.is_minimum(&slice.cells, slice.standing.score, slice.standing.slack);
        if !is_wanted || grid.steps > MAX_POLL {
            return;
        }
        let own = findings.minima.iter().filter(|_| !leads && findings::has_converged(findings));
        for minimum in own.chain(&findings.local_minima) {
            if slice.polled.iter().all(|&(found_at, _)| found_at != minimum.found_at) {
                slice.polled.push((minimum.found_at, false));
                let neighbours =
                    (0..grid.steps).filter_map(|step| grid.neighbour(&slice.cells, step));
                let points = neighbours.flat_map(|cells| grid.point(&cells, &minimum.x)).collect();
                let (found_at, value) = (minimum.found_at, minimum.value);
                self.polls.push_back((Job::Poll { slice: slice.id, found_at, value }, points));
            }
        }
    }

    fn observe(&mut self, told: Told, before: u64) {
        told.details.iter().for_each(|details| self.gauge.observe(details));
        let best = self.scores(told).zip(0..).min().filter(|&(score, _)| {
            score < self.record.as_ref().map_or(Score::FAILED, |record| record.0)
        });
        if let Some((score, index)) = best {
            let (x, value) = (told.point(index).to_vec(), told.values[index]);
            let sample = Sample { x, value, at: before + 1 + index as u64 };
            self.record = Some((score, sample, told.details(index).clone()));
        }
    }
}

impl<B: Backend + Clone> Planner for Mixed<B> {
    type Task = Task<B>;

    fn begin(&mut self, points: &mut Vec<f64>) -> Task<B> {
        let (work, job) = if let Some(Tip { cells, starts, work }) = self.tips.pop_front() {
            (work, self.start_trial(cells, &starts, None, points))
        } else if let Some((poll, neighbours)) = self.polls.pop_front() {
            points.extend(neighbours);
            (Work::Follow, poll)
        } else {
            loop {
                // The deposit makes tasks that begin together differ, and work that has none wait.
                let work = self.schedule.next();
                let job = self.start(work, points);
                let deposit = if job.is_some() { 1 } else { TURN.0 } * self.gradient();
                self.schedule.book(work, deposit as f64, false);
                if let Some(job) = job {
                    break (work, job);
                }
            }
        };
        Task { work, job: Some(Box::new(job)) }
    }

    fn advance(&mut self, task: &mut Task<B>, told: Told, now: u64, next: &mut Vec<f64>) {
        let count = told.values.len() as u64;
        self.now = now;
        self.observe(told, now - count);
        self.schedule.book(task.work, count as f64, false);
        task.job =
            task.job.take().and_then(|job| self.step(*job, task.work, told, next)).map(Box::new);
    }

    fn recall(&mut self, told: Told, before: u64) -> Vec<usize> {
        self.now = before + told.values.len() as u64;
        self.observe(told, before);
        let mut groups: BTreeMap<Cells, (Score, Vec<usize>)> = BTreeMap::new();
        for (index, score) in self.scores(told).enumerate() {
            let cells = self.explorer.grid.cells_of(told.point(index));
            let group = groups.entry(cells).or_insert((score, Vec::new()));
            group.0 = group.0.min(score);
            group.1.push(index);
        }
        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.sort_by_key(|(_, (score, _))| *score);
        let mut kept = Vec::new();
        for (cells, (_, members)) in groups.into_iter().take(self.capacity()) {
            let points: Vec<f64> = members.iter().flat_map(|&i| told.point(i)).copied().collect();
            let values: Vec<f64> = members.iter().map(|&i| told.values[i]).collect();
            let detailed = members.iter().filter_map(|&i| told.details.get(i));
            let details: Vec<Details> = detailed.cloned().collect();
            let own = Told { points: &points, values: &values, details: &details };
            let counts = members.iter().map(|&i| before + 1 + i as u64);
            let mut slice = self.new_slice(cells, &[]);
            let sites = slice.recall(own, counts, &self.explorer.grid, &self.gauge);
            kept.extend(sites.into_iter().map(|site| members[site]));
            self.admit(slice);
        }
        kept
    }

    fn end(&self) -> Option<Status> {
        self.has_stopped.then_some(Status::StoppedEarly)
    }

    fn findings(&self, best: Sample, now: u64) -> Findings {
        self.merge(best, now)
    }
}
