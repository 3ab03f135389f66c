//! The search of a space with both discrete and real variables.
//!
//! A combination's [`trial`] is one descent on its [`slice`](mod@slice), from the real part of a
//! good one nearby. The best slices are kept in a [`pool`], where each one's search goes on in its
//! [`turn`].

mod across;
mod evidence;
mod pool;
mod slice;
mod trial;
mod turn;

use std::collections::{BTreeMap, VecDeque};

use cmaes_core::Backend;
use mmo_descent::{Details, Relaxation, Told};
use serde::{Deserialize, Serialize};

use self::across::{Poll, Probing};
use self::pool::Pool;
use self::slice::Slice;
use self::trial::Trial;
use self::turn::Turn;
use super::evolution::Evolution;
use super::explorer::{Explorer, Move};
use super::grid::{Cells, Grid};
use super::score::{Gauge, Score};
use crate::allmin::{Allmin, Portfolio};
use crate::listing::{Evidence, Listing, Site};
use crate::method::{Planner, Region, Sample, Spot};
use crate::problem::{Fingerprint, Space};
use crate::{Error, Options, Rng, Status};

/// Where the evaluations go.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Work {
    /// The trial of a new combination.
    Explore,
    /// One evaluation of a combination, with the real part of the best.
    Probe,
    /// CMA-ES over all the variables, and the trial of where it ends.
    Evolve,
    /// Newton's method over all the ordered variables, and the same.
    Relax,
    /// A turn of a slice that equals the best, or of another.
    Lead,
    Follow,
    /// Another trial of any combination, as the first may have ended in the wrong basin.
    Retry,
}

/// The shares while nothing succeeds. Only the trials cope with every kind of problem.
const SHARES: [(Work, f64); 7] = [
    (Work::Explore, 0.6),
    (Work::Probe, 0.2),
    (Work::Evolve, 0.35),
    (Work::Relax, 0.2),
    (Work::Lead, 0.2),
    (Work::Follow, 0.15),
    (Work::Retry, 0.08),
];

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
enum Job<B: Backend> {
    Trial(Trial<B>),
    Turn(Turn<B>),
    Generation(Evolution<B>),
    Relaxation(Relaxation),
    /// The probing that it belongs to, and the move that it is from.
    Probe(u64, Move),
    Poll(Poll),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Task<B: Backend> {
    work: Work,
    job: Option<Box<Job<B>>>,
}

/// A trial that is due, and the work that it is charged to.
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
    pool: Pool<B>,
    /// What is sliced, and the options of each slice's search.
    space: Space,
    options: Options,
    /// The slices and probings that have been made, which numbers them.
    made: u64,
    schedule: Portfolio<Work>,
    tips: VecDeque<Tip>,
    /// Polls that are due, with their centres.
    polls: VecDeque<(Poll, Vec<f64>)>,
    probing: Option<Probing<B>>,
    /// Runs that await their next generation.
    evolutions: VecDeque<Evolution<B>>,
    restarts: u64,
    /// The best evaluation of all, and its point if that beats every slice and has had no trial.
    record: Option<(Score, Sample, Details)>,
    stray: Option<Vec<f64>>,
    /// When a combination last came to equal or beat the best.
    last_find: u64,
    now: u64,
    has_stopped: bool,
    /// A spot of the real variables that is yet to be taken, and whether there has been one.
    spot: Option<Spot>,
    has_magnified: bool,
    rng: Rng,
}

impl<B: Backend + Clone> Mixed<B> {
    pub(crate) fn new(space: &Space, options: &Options, mut rng: Rng) -> Result<Self, Error> {
        let grid = Grid::new(&space.axes());
        let options = Options { x0: Vec::new(), known: Vec::new(), ..options.clone() };
        // What a slice's search would refuse is refused before any call.
        Allmin::<B>::new(&space.slice(&vec![0.5; space.free()], &[]), &options, rng.clone())?;
        let mut given: BTreeMap<Cells, Vec<Vec<f64>>> = BTreeMap::new();
        for x in space.given() {
            given.entry(grid.cells_of(&x)).or_default().push(grid.reals_of(&x));
        }
        let tips = given.into_iter().map(|(cells, starts)| Tip { cells, starts, work: Work::Lead });
        let mut schedule = Portfolio::new(SHARES, true);
        schedule.guarantee(|_| true);
        Ok(Self {
            pool: Pool::new(grid.reals.len(), &options),
            explorer: Explorer::new(grid, options.local, &mut rng),
            gauge: Gauge::new(&options),
            space: space.clone(),
            options,
            made: 0,
            schedule,
            tips: tips.collect(),
            polls: VecDeque::new(),
            probing: None,
            evolutions: VecDeque::new(),
            restarts: 0,
            record: None,
            stray: None,
            last_find: 0,
            now: 0,
            has_stopped: false,
            spot: None,
            has_magnified: false,
            rng,
        })
    }

    fn reals(&self) -> usize {
        self.explorer.grid.reals.len()
    }

    /// The evaluations of a gradient by differences.
    fn gradient(&self) -> u64 {
        self.reals() as u64 + 1
    }

    fn scores(&self, told: Told) -> impl Iterator<Item = Score> {
        (0..told.values.len()).map(move |i| self.gauge.score(told.values[i], told.details(i)))
    }

    fn charge(&mut self, work: Work, evaluations: f64) {
        self.schedule.book(work, evaluations, 0);
    }

    fn reward(&mut self, work: Work) {
        self.schedule.book(work, 0.0, 1);
    }

    /// Starts what is due, or else the work that is most behind its share.
    fn start(&mut self, points: &mut Vec<f64>) -> (Work, Option<Job<B>>) {
        if let Some(Tip { cells, starts, work }) = self.tips.pop_front() {
            return (work, Some(self.start_trial(cells, &starts, None, points)));
        }
        if let Some(poll) = self.start_poll(points) {
            return (Work::Follow, Some(poll));
        }
        let work = self.schedule.next();
        let has_every_slice = self.explorer.is_exhausted() && self.pool.dropped == Score::FAILED;
        let job = match work {
            Work::Evolve | Work::Relax if has_every_slice => None,
            Work::Explore => self.explore(points).or_else(|| {
                // A leader whose descent outlasted its trial can't be listed until that ends.
                let is_unfinished = self.pool.leaders().any(|slice| slice.standing.site.is_none());
                self.start_turn(is_unfinished, points)
            }),
            Work::Probe => self.start_probe(points),
            Work::Evolve => Some(self.start_generation(points)),
            Work::Relax => self.start_relaxation(points),
            Work::Lead | Work::Follow => self.start_turn(work == Work::Lead, points),
            Work::Retry => self.retry(points),
        };
        (work, job)
    }

    /// Tells a job what its points gave, and gives it back if it has asked for more.
    fn step(&mut self, job: Job<B>, work: Work, told: Told, next: &mut Vec<f64>) -> Option<Job<B>> {
        match job {
            Job::Trial(trial) => return self.step_trial(trial, work, told, next),
            Job::Turn(turn) => return self.step_turn(turn, work, told, next),
            Job::Relaxation(run) => return self.step_relaxation(run, told, next),
            Job::Generation(run) => self.end_generation(run, told),
            Job::Probe(id, source) => self.end_probe(id, source, told),
            Job::Poll(poll) => self.end_poll(poll, told),
        }
        None
    }

    /// Puts a slice in the pool. It says whether that is a find: it leads, and that `is_news`.
    fn place(&mut self, slice: Box<Slice<B>>, listing: &Listing, is_news: bool) -> bool {
        self.explorer.enter(&slice.cells, slice.standing.score);
        if is_news && self.pool.best().is_none_or(|best| !best.standing.rivals(&slice.standing)) {
            self.probing = None;
        }
        let Some(index) = self.pool.insert(slice) else { return false };
        self.plan_polls(index, listing);
        let is_find = is_news && self.pool.leads(&self.pool.slices[index].standing);
        self.last_find = if is_find { self.now } else { self.last_find };
        is_find
    }

    /// Takes note of evaluations, and gives the point of a new record that beats every slice.
    fn observe<'a>(&mut self, told: Told<'a>) -> Option<&'a [f64]> {
        told.details.iter().for_each(|details| self.gauge.observe(details));
        let old = self.record.as_ref().map_or(Score::FAILED, |record| record.0);
        let (score, index) = self.scores(told).zip(0..).min().filter(|&(score, _)| score < old)?;
        let (x, at) = (told.point(index), self.now - (told.values.len() - 1 - index) as u64);
        let sample = Sample { x: x.to_vec(), value: told.values[index], at };
        (self.record, self.stray) = (Some((score, sample, told.details(index).clone())), None);
        let best = &self.pool.best()?.standing;
        (!best.score.is_within(best.slack, score)).then_some(x)
    }

    /// The indices of each combination's evaluations, with the best combination first.
    fn groups(&self, told: Told) -> Vec<(Cells, Vec<usize>)> {
        let scores: Vec<Score> = self.scores(told).collect();
        let mut groups: BTreeMap<Cells, Vec<usize>> = BTreeMap::new();
        for index in 0..scores.len() {
            groups.entry(self.explorer.grid.cells_of(told.point(index))).or_default().push(index);
        }
        let mut groups: Vec<_> = groups.into_iter().collect();
        groups.sort_by_cached_key(|(_, members)| members.iter().map(|&i| scores[i]).min());
        groups
    }
}

impl<B: Backend + Clone> Planner for Mixed<B> {
    type Task = Task<B>;

    fn begin(&mut self, points: &mut Vec<f64>) -> Task<B> {
        loop {
            let (work, job) = self.start(points);
            // Points are paid for as they are asked for, so that tasks that begin together differ.
            // Work that has nothing to do waits for a turn.
            let Some(job) = job else {
                self.charge(work, (turn::LENGTH.0 * self.gradient()) as f64);
                continue;
            };
            self.charge(work, (points.len() / self.explorer.grid.dim()) as f64);
            return Task { work, job: Some(Box::new(job)) };
        }
    }

    fn advance(&mut self, task: &mut Task<B>, told: Told, now: u64, next: &mut Vec<f64>) {
        let job = *task.job.take().expect("a task that is over is told nothing");
        self.now = now;
        // A slice follows up its own records.
        let is_across = !matches!(job, Job::Trial(_) | Job::Turn(_));
        if let Some(x) = self.observe(told).filter(|_| is_across) {
            self.stray = Some(x.to_vec());
            self.reward(task.work);
        }
        let price = if let Job::Turn(turn) = &job { turn.price } else { 1.0 };
        task.job = self.step(job, task.work, told, next).map(Box::new);
        self.charge(task.work, price * (next.len() / self.explorer.grid.dim()) as f64);
    }

    fn recall(&mut self, told: Told, before: u64) -> Vec<usize> {
        self.now = before + told.values.len() as u64;
        self.observe(told);
        let mut kept = Vec::new();
        for (cells, members) in self.groups(told).into_iter().take(self.pool.capacity) {
            let points: Vec<f64> = members.iter().flat_map(|&i| told.point(i)).copied().collect();
            let values: Vec<f64> = members.iter().map(|&i| told.values[i]).collect();
            let detailed = members.iter().filter_map(|&i| told.details.get(i));
            let details: Vec<Details> = detailed.cloned().collect();
            let own = Told { points: &points, values: &values, details: &details };
            let counts = members.iter().map(|&i| before + 1 + i as u64);
            let mut slice = self.new_slice(cells, &[]);
            let sites = slice.recall(own, counts, &self.explorer.grid, &self.gauge);
            kept.extend(sites.into_iter().map(|site| members[site]));
            slice.review(&self.options, self.now);
            if slice.standing.site.is_some() {
                self.admit(slice);
            }
        }
        // What is lowest but shows no minimum is the best start that there is.
        self.stray = self.record.as_ref().map(|(_, sample, _)| sample.x.clone());
        kept
    }

    fn is_fit(&self) -> bool {
        self.gauge.goal == crate::Goal::Fits
    }

    fn end(&self) -> Option<Status> {
        self.has_stopped.then_some(Status::StoppedEarly)
    }

    fn cede(&mut self, _: Region, sites: Vec<(Vec<f64>, Site)>) {
        self.pool.finer = sites.into_iter().next().map(|(_, site)| site);
    }

    fn set_fingerprint(&mut self, fingerprint: &Fingerprint) {
        self.options.sameness.fingerprint = Some(fingerprint.clone());
        self.pool.slices.iter_mut().for_each(|slice| slice.search.set_fingerprint(fingerprint));
    }

    fn take_spot(&mut self) -> Option<Spot> {
        self.spot.take()
    }

    fn evidence(&self, lowest: Sample, now: u64) -> Evidence {
        self.gather(lowest, now)
    }
}
