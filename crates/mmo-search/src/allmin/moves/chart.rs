//! Charting: how many curves or regions the points of a continuum make up, and of what dimension.
//!
//! The dimension is the rank of the slides that come of short steps from one point. Two points are
//! joined if a descent from between them ends between them, and so on for both halves.

use faer::Mat;
use mmo_descent::{Told, norm};
use niching::{distance, starts};
use serde::{Deserialize, Serialize};

use super::{Move, Season, Step};
use crate::FAILED;
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Finish, Launch, Limits, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::listing::{Confirmation, Lack, Site, are_level};

/// A step away is this share of the box, or so many times what rounding blurs, but at most the last.
const STEP: (f64, f64, f64) = (1e-3, 100.0, 0.01);

/// A slide that is so many steps long shows only curvature.
const LONGEST: f64 = 5.0;

/// A direction counts if the slides along it have this share of what the steps had.
const SLIDES: f64 = 0.08;

/// A rank is known after so many steps for each of its directions, and so many more.
const STEPS: (f64, f64) = (1.5, 3.0);

/// A descent is at the level once this share of its height is left. To measure, it must get down the
/// gentlest slope too. To walk it needn't, and would only drift along the level meanwhile.
const ENOUGH: (f64, f64) = (1e-9, 1e-4);

/// Where a way is split, and again after each descent that has slipped off. None is the middle, which
/// symmetry might put on another family.
const SPLITS: [f64; 3] = [0.42, 0.61, 0.3];

/// Each part must be under this share of the whole, or the walk is getting nowhere.
const PROGRESS: f64 = 0.9;

/// A way is level if it is no longer than the first share of the box, and its descent ends within
/// the second of it. So families are told apart if they keep a hundredth of the box between them.
const LEVEL: (f64, f64) = (0.15, 4e-3);

/// A walk is given up after so many descents.
const MAX_DESCENTS: u32 = 30;

/// Of continua that aren't sought, only so many of the lowest are charted.
const UNSOUGHT_LEVELS: usize = 10;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Chart {
    /// Whether anything may be lacking, and whether that is a sought family's dimension.
    has_work: bool,
    is_due: bool,
    is_running: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Errand {
    origin: Vec<f64>,
    site: Site,
    job: Job,
    /// The value at which its present descent is at the site's level.
    enough: f64,
}

#[derive(Clone, Serialize, Deserialize)]
enum Job {
    /// With the slides so far, and the number of steps.
    Measure { slides: Vec<Vec<f64>>, steps: u32 },
    /// With the points that are still ahead, the next one last.
    Walk {
        goal: Vec<f64>,
        overrules: bool,
        at: Vec<f64>,
        ahead: Vec<Vec<f64>>,
        descents: u32,
        slips: usize,
    },
}

impl Errand {
    fn step(&self) -> f64 {
        (STEP.1 * self.site.rounding.blur).clamp(STEP.0, STEP.2)
    }

    fn ask(&self, cx: &mut Context) -> Step {
        match &self.job {
            Job::Measure { .. } => {
                cx.next.extend(starts::at_distance(cx.rng, &self.origin, self.step()))
            }
            Job::Walk { at, ahead, slips, .. } => {
                let next = ahead.iter().last().into_iter().flatten();
                cx.next.extend(
                    at.iter().zip(next).map(|(at, next)| at + SPLITS[*slips] * (next - at)),
                );
            }
        }
        Step::Asked
    }

    /// Takes the point at the site's level that its last start has led to, if any.
    fn go_on(&mut self, end: Option<&[f64]>, cx: &mut Context) -> Step {
        let (end, step) = (end.map(|x| cx.archive.canonical(x).into_owned()), self.step());
        let Self { origin, site, job, .. } = self;
        match job {
            Job::Measure { slides, steps } => {
                let slide = end.map(|x| slide(origin, site, &x, cx.archive));
                slides.extend(slide.filter(|slide| norm(slide) < LONGEST * step));
                *steps += 1;
                let share = f64::from(*steps) / origin.len() as f64;
                let rank = rank(slides, SLIDES * step * share.sqrt()).min(origin.len());
                if f64::from(*steps) >= STEPS.0 * rank as f64 + STEPS.1 {
                    cx.archive.atlas_mut(site).note_dimension(origin.clone(), rank);
                    return Step::Done;
                }
            }
            Job::Walk { goal, overrules, at, ahead, descents, slips } => {
                *descents += 1;
                let end = end.map(|x| cx.archive.periods().image(&x, at).to_vec());
                *slips += usize::from(!end.is_some_and(|x| advance(at, ahead, x, SPLITS[*slips])));
                let is_lost = *descents > MAX_DESCENTS || *slips == SPLITS.len();
                if is_lost || ahead.is_empty() {
                    let length = if *overrules && !is_lost {
                        FAILED
                    } else {
                        cx.archive.distance(origin, goal)
                    };
                    cx.archive.atlas_mut(site).note_walk(
                        [origin.clone(), goal.clone()],
                        length,
                        !is_lost,
                    );
                    return Step::Done;
                }
            }
        }
        self.ask(cx)
    }
}

/// From one site to another. Under a fingerprint, only what changes that counts.
fn slide(origin: &[f64], site: &Site, x: &[f64], archive: &Archive) -> Vec<f64> {
    let other = archive.sameness.fingerprint.as_ref().and_then(|_| archive.print(x, site));
    if let Some((ours, theirs)) = site.print.as_ref().zip(other.as_ref()) {
        let offsets: Vec<f64> = ours.offsets(theirs).collect();
        let shrink = (archive.dim as f64 / offsets.len() as f64).sqrt().min(1.0);
        return offsets.into_iter().map(|offset| shrink * offset).collect();
    }
    archive.periods().image(x, origin).iter().zip(origin).map(|(x, origin)| x - origin).collect()
}

/// The number of singular values above `least`.
fn rank(slides: &[Vec<f64>], least: f64) -> usize {
    let Some(length) = slides.iter().map(Vec::len).min() else { return 0 };
    let values = Mat::from_fn(slides.len(), length, |i, j| slides[i][j]).singular_values();
    values.into_iter().flatten().filter(|&value| value > least).count()
}

/// Takes the end of a descent from a `split` between `at` and the next point ahead, and says whether
/// that has helped.
fn advance(at: &mut Vec<f64>, ahead: &mut Vec<Vec<f64>>, between: Vec<f64>, split: f64) -> bool {
    let Some(next) = ahead.last() else { return true };
    let [whole, first, second] =
        [(&*at, next), (at, &between), (&between, next)].map(|(a, b)| distance(a, b));
    let along = (whole * whole + first * first - second * second) / (2.0 * whole);
    let has_progress = first.max(second) < PROGRESS * whole;
    let has_stayed = (along - split * whole).abs() < (1.0 - PROGRESS) * whole;
    let is_level = has_stayed
        && has_progress
        && whole < LEVEL.0
        && first * first - along * along < LEVEL.1.powi(2);
    if is_level || whole < LEVEL.1 {
        *at = ahead.pop().unwrap_or_default();
        return true;
    }
    ahead.extend(has_progress.then_some(between));
    has_progress
}

impl Move for Chart {
    type Run = Errand;

    const SEASON: Season = Season::Steady;

    fn new(_: &Setup) -> Self {
        Self { has_work: false, is_due: false, is_running: false }
    }

    fn share(_: &Setup) -> f64 {
        0.6
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        self.has_work && !self.is_running && archive.noise == 0.0
    }

    fn is_due(&self, _: &Archive) -> bool {
        self.is_due
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Errand, Step)> {
        let (archive, was_due) = (&*cx.archive, std::mem::take(&mut self.is_due));
        let levels = if archive.seeks_local { usize::MAX } else { UNSOUGHT_LEVELS };
        let errand = archive.continua().take(levels).find_map(|it| {
            let is_sought = archive.seeks_local || archive.level.is_global(&it.sites[0].data);
            let (origin, job) = match it.lack? {
                Lack::Dimension(x) => (x, Job::Measure { slides: Vec::new(), steps: 0 }),
                Lack::Walk([at, goal], overrules) if is_sought => {
                    let ahead = vec![archive.periods().image(&goal, &at).to_vec()];
                    (at.clone(), Job::Walk { goal, overrules, at, ahead, descents: 0, slips: 0 })
                }
                Lack::Walk(..) => return None,
            };
            let own = it.sites.iter().find(|entry| entry.x == origin).unwrap_or(&it.sites[0]);
            let site = own.data.clone();
            Some((Errand { origin, enough: site.value, site, job }, is_sought))
        });
        self.has_work = errand.is_some();
        let is_wanted = |(errand, is_sought): &(Errand, bool)| {
            !was_due || (*is_sought && matches!(errand.job, Job::Measure { .. }))
        };
        let (errand, _) = errand.filter(is_wanted)?;
        self.is_running = true;
        let step = errand.ask(cx);
        Some((errand, step))
    }

    fn tell(&mut self, errand: &mut Errand, told: Told, cx: &mut Context) -> Step {
        let (site, value) = (&errand.site, told.values[0]);
        let is_walk = matches!(errand.job, Job::Walk { .. });
        let level =
            (site.value + site.rounding.hill).max(if is_walk { errand.enough } else { site.value });
        if value <= level || !told.can_start(0) {
            return errand.go_on((value <= level).then_some(told.points), cx);
        }
        let share = if is_walk { ENOUGH.1 } else { ENOUGH.0 };
        errand.enough = level.max(if value < FAILED {
            site.value + share * (value - site.value)
        } else {
            level
        });
        let recipe = Recipe::Refine { spread: errand.step() };
        let launch = Launch::from_told(told, 0, recipe, Limits::NONE, cx);
        Step::Attempt(Launch { aside: Some(errand.enough), ..launch })
    }

    fn conclude(&mut self, errand: &mut Errand, ending: &Ending, cx: &mut Context) -> Step {
        let is_global = |site: &Site| cx.archive.level.is_global(site);
        let is_level = |(_, site): &&(Vec<f64>, Site)| {
            site.value <= errand.enough
                || are_level(site, &errand.site)
                || (is_global(site) && is_global(&errand.site))
        };
        errand.go_on(ending.end.as_ref().filter(is_level).map(|(x, _)| &x[..]), cx)
    }

    fn book(&mut self, _: &Errand, _: f64, _: Finish) -> f64 {
        (self.is_running, self.is_due) = (false, true);
        0.0
    }

    fn notice(&mut self, ending: &Ending, archive: &Archive) {
        let home = || ending.home.as_ref().and_then(|home| archive.find(home));
        let has_slid =
            || home().is_some_and(|it| archive.get(it).data.confirmation == Confirmation::Slid);
        if !self.has_work && (archive.is_continuum || (archive.has_families() && has_slid())) {
            (self.has_work, self.is_due) = (true, true);
        }
    }
}
