//! What a proof changes: its solutions are listed, what it certifies is known to its last digits,
//! and what it refutes is dropped.

use mmo_proof::{Interval, Report, Solution};

use super::evidence::{Candidate, Evidence};
use super::level::Level;
use super::place::remoteness;
use super::site::Site;
use crate::{Goal, Options, Proof};

/// A proved value counts as unsure by so many times its enclosure's width. That also covers the
/// rounding of constants, which can part minima that are equal in theory.
const WIDTHS: f64 = 4.0;

/// The two ends of a period are one place, to within this share of a candidate's reach.
const SEAM: f64 = 1e-6;

/// Puts the proof's candidates in place of those that it has decided.
pub(super) fn reconcile(evidence: &mut Evidence, options: &Options) -> Option<Report> {
    let (report, mut proved) = evidence.proof.take()?;
    proved.iter_mut().for_each(settle);
    let mut others = Vec::new();
    for mut candidate in std::mem::take(&mut evidence.candidates) {
        let Some(own) = candidate.certificate.as_deref() else {
            others.push(candidate);
            continue;
        };
        let is_same = |it: &Candidate| it.certificate.iter().any(|it| it.may_be(own));
        let is_across = |it: &Candidate| {
            !evidence.periods.is_empty() && remoteness(&it.x, &candidate, &evidence.periods) < SEAM
        };
        if let Some(twin) =
            proved.iter().position(is_same).or_else(|| proved.iter().position(is_across))
        {
            proved[twin].site.history = candidate.site.history;
        } else {
            settle(&mut candidate);
            proved.push(candidate);
        }
    }
    let mut level = Level::new(options);
    level.set_by(proved.iter().map(|it| &it.site));
    let is_open = |it: &Candidate| report.undecided.iter().any(|sides| is_near(it, sides));
    // A near miss, or a local minimum that wasn't sought, is no business of the proof's.
    let is_claimed = |Candidate { site, .. }: &Candidate| {
        let is_low = site.value <= report.values.hi || level.is_contested(site.value, site.rise);
        level.is_global(site) || (options.goal != Goal::Roots && is_low)
    };
    others.retain(|it| is_open(it) || !is_claimed(it));
    evidence
        .record
        .take_if(|it| report.undecided.is_empty() || !level.is_undercut_by(it.site.value));
    evidence.candidates = [proved, others].concat();
    Some(report)
}

/// Gives a certified candidate the value that is proved.
fn settle(Candidate { site, certificate, .. }: &mut Candidate) {
    let Some(Solution { value, .. }) = certificate.as_deref() else { return };
    let exact = Site::exact(value.lo / 2.0 + value.hi / 2.0, 0);
    let rounding = exact.rounding.with_jitter(WIDTHS * value.width());
    let (sensitivity, contact) = (site.sensitivity.take(), site.contact.take());
    *site = Site { raw: site.raw, history: site.history, sensitivity, contact, rounding, ..exact };
}

fn is_near(Candidate { x, reach, .. }: &Candidate, sides: &[Interval]) -> bool {
    let around = x.iter().zip(reach).map(|(x, reach)| Interval::new(x - reach, x + reach));
    around.zip(sides).all(|(around, &side)| around.meets(side))
}

/// The proof that goes with two lists, of which the first is within a `tolerance` of its best.
pub(super) fn statement(
    report: &Report,
    [global, local]: [&[Candidate]; 2],
    tolerance: f64,
    options: &Options,
) -> Proof {
    let (is_complete, seeks_local) = (report.undecided.is_empty(), options.local);
    let ends = |sides: &[Interval]| sides.iter().map(|side| (side.lo, side.hi)).collect::<Vec<_>>();
    // While a box that is undecided may hold a lower value, no minimum is proved to be global.
    let stands = |it: &&Solution| {
        is_complete
            || seeks_local
            || options.goal == Goal::Roots
            || it.value.hi <= report.values.lo + tolerance
    };
    let boxed = |it: &Candidate| {
        let solution = it.certificate.as_deref().filter(stands)?;
        let sides = solution.tight.iter().zip(&it.x).zip(&solution.alone_in);
        let with_point = |((side, &x), wide): ((&Interval, &f64), &Interval)| {
            if wide.contains(x) { side.hull(Interval::point(x)) } else { *side }
        };
        Some(ends(&sides.map(with_point).collect::<Vec<_>>()))
    };
    let (sought, unsought) = local.split_at(if seeks_local { local.len() } else { 0 });
    let mut undecided: Vec<_> = report.undecided.iter().map(|sides| ends(sides)).collect();
    if !is_complete {
        let unboxed = global.iter().filter(|it| boxed(it).is_none()).chain(unsought);
        let solutions = unboxed.filter_map(|it| it.certificate.as_deref());
        undecided.extend(
            solutions.filter(|it| it.value.lo <= report.values.hi).map(|it| ends(&it.tight)),
        );
    }
    Proof {
        is_complete,
        boxes: global.iter().map(boxed).collect(),
        local_boxes: sought.iter().map(boxed).collect(),
        undecided,
        examined: report.examined,
        rest: (report.share, report.obstacle),
    }
}
