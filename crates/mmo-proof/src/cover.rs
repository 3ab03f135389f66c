//! A few boxes that cover many.

use crate::arithmetic::Interval;
use crate::axis::Axis;

/// At most `count` boxes that cover all of `boxes`. Those that lie close together share one.
pub(crate) fn cover(boxes: Vec<&[Interval]>, count: usize, axes: &[Axis]) -> Vec<Vec<Interval>> {
    if boxes.len() <= count {
        return boxes.into_iter().map(<[Interval]>::to_vec).collect();
    }
    let over_all = |part: fn(Interval) -> Interval| -> Vec<Interval> {
        let along =
            |i: usize| boxes.iter().map(|it| part(it[i])).fold(Interval::EMPTY, Interval::hull);
        (0..axes.len()).map(along).collect()
    };
    let middles = over_all(|side| Interval::point(side.middle()));
    let spread = |i: usize| if middles[i].is_point() { 0.0 } else { axes[i].share(middles[i]) };
    let widest = (0..axes.len()).max_by(|&a, &b| spread(a).total_cmp(&spread(b))).unwrap_or(0);
    let is_low = |it: &&[Interval]| it[widest].middle() <= middles[widest].middle();
    let (low, high): (Vec<_>, Vec<_>) = boxes.iter().copied().partition(is_low);
    if count == 1 || high.is_empty() {
        return vec![over_all(|side| side)];
    }
    // What the smaller group doesn't need is left to the other.
    let (fewer, more) = if low.len() < high.len() { (low, high) } else { (high, low) };
    let mut all = cover(fewer, count / 2, axes);
    all.extend(cover(more, count - all.len(), axes));
    all
}
