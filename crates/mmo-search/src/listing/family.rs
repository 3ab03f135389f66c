//! Which points of a continuum belong together, and what is its dimension?
//!
//! Each point is taken to be joined to its nearest neighbours, as in Kruskal's spanning tree, unless
//! a walk between the two sides has failed. The longest untried edge is the likeliest to be wrong.

use serde::{Deserialize, Serialize};

/// Two parts get so many walks between them, and one more whenever there is a way this much shorter.
const TRIES: usize = 8;
const SHORTER: f64 = 0.8;

/// Beside a way this much shorter, a failed walk says nothing.
const FAR_SHORTER: f64 = 0.3;

/// So many walks that got through are remembered, the longest ones, and so many that didn't.
const MEMORY: (usize, usize) = (40, 60);

/// A site that has moved by less than this share of the box is still the point that was tested.
const SAME: f64 = 1e-3;

/// Points this near are joined with no walk.
const NEIGHBOURLY: f64 = 0.01;

/// One connected curve or region of minima.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Family {
    pub(crate) number: usize,
    pub(crate) dimension: usize,
}

/// What has been found out about the continuum at one level.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Atlas {
    /// The two ends of each walk and its length, for those that got through and those that didn't.
    joins: Vec<([Vec<f64>; 2], f64)>,
    cuts: Vec<([Vec<f64>; 2], f64)>,
    /// Points, with the dimension there.
    dimensions: Vec<(Vec<f64>, usize)>,
}

/// The evidence that is most lacking.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Lack {
    Dimension(Vec<f64>),
    /// Between two points, and whether it is meant to overrule one that failed.
    Walk([Vec<f64>; 2], bool),
}

/// Two points by their indices, and the length of the way between them.
type Edge = ([usize; 2], f64);

/// The edges that a walk could tell most about.
#[derive(Default)]
struct Doubts {
    /// The longest that was taken on trust.
    untried: Option<[usize; 2]>,
    /// Between parts that a failed walk has parted: a shorter one, and one in another place.
    retry: Option<[usize; 2]>,
    elsewhere: Option<[usize; 2]>,
}

/// For each point, the first of those that it is joined to.
struct Parts(Vec<usize>);

impl Parts {
    fn join(&mut self, a: usize, b: usize) {
        let (kept, lost) = (self.0[a].min(self.0[b]), self.0[a].max(self.0[b]));
        self.0.iter_mut().filter(|part| **part == lost).for_each(|part| *part = kept);
    }

    fn are_alike(&self, one: [usize; 2], other: [usize; 2]) -> bool {
        let [[a, b], [c, d]] = [one, other].map(|ends| ends.map(|end| self.0[end]));
        (a, b) == (c, d) || (a, b) == (d, c)
    }

    /// Joins the parts along `edges`, which come shortest first, but for the `cuts`. An edge up to
    /// the length `sure` needs no walk.
    fn span(&mut self, edges: Vec<Edge>, cuts: &[Edge], sure: f64) -> Doubts {
        let mut doubts = Doubts::default();
        for (ends @ [a, b], length) in edges {
            if self.0[a] == self.0[b] {
                continue;
            }
            let failed = || cuts.iter().filter(|(cut, _)| self.are_alike(*cut, ends));
            let least = failed().map(|&(_, length)| length).fold(f64::INFINITY, f64::min);
            if length < FAR_SHORTER * least {
                doubts.retry = doubts.retry.or(least.is_finite().then_some(ends));
                doubts.untried = (length > sure).then_some(ends);
                self.join(a, b);
                continue;
            }
            doubts.retry = doubts.retry.or((length < SHORTER * least).then_some(ends));
            let is_beside = |cut: &[usize; 2]| cut.iter().any(|end| ends.contains(end));
            let is_fresh =
                length < least / SHORTER.powi(3) && !failed().any(|(cut, _)| is_beside(cut));
            doubts.elsewhere =
                doubts.elsewhere.or((is_fresh && failed().count() < TRIES).then_some(ends));
        }
        doubts
    }
}

impl Atlas {
    /// One that has overruled another is never forgotten, and counts as infinitely long.
    pub(crate) fn note_walk(&mut self, ends: [Vec<f64>; 2], length: f64, is_through: bool) {
        let walks = if is_through { &mut self.joins } else { &mut self.cuts };
        walks.push((ends, length));
        self.joins.sort_by(|a, b| b.1.total_cmp(&a.1));
        self.joins.truncate(MEMORY.0);
    }

    pub(crate) fn note_dimension(&mut self, x: Vec<f64>, dimension: usize) {
        self.dimensions.push((x, dimension));
    }

    /// Each point's family, which is a curve until it has been measured, and what to find out next.
    pub(crate) fn families<'a>(
        &'a self,
        sites: &[&'a [f64]],
        distance: impl Fn(&[f64], &[f64]) -> f64,
    ) -> (Vec<Family>, Option<Lack>) {
        // Sites come and go, so the points that were tested are part of the graph too.
        let mut points = sites.to_vec();
        let mut index = |x: &'a [f64]| {
            points.iter().position(|point| distance(point, x) < SAME).unwrap_or_else(|| {
                points.push(x);
                points.len() - 1
            })
        };
        let measured: Vec<_> = self.dimensions.iter().map(|(x, it)| (index(x), *it)).collect();
        let [joins, cuts] = [&self.joins, &self.cuts].map(|walks| -> Vec<_> {
            walks.iter().map(|([a, b], length)| ([index(a), index(b)], *length)).collect()
        });
        let mut parts = Parts((0..points.len()).collect());
        joins.iter().for_each(|&([a, b], _)| parts.join(a, b));

        let is_alone = |i: usize| {
            measured.iter().any(|&(at, it)| it == 0 && distance(points[at], points[i]) < 2.0 * SAME)
        };
        let open: Vec<usize> = (0..points.len()).filter(|&i| !is_alone(i)).collect();
        let pairs =
            open.iter().enumerate().flat_map(|(k, &a)| open[..k].iter().map(move |&b| [a, b]));
        let mut edges: Vec<_> =
            pairs.map(|[a, b]| ([a, b], distance(points[a], points[b]))).collect();
        edges.sort_unstable_by(|a, b| a.1.total_cmp(&b.1));
        let shortest = joins.get(MEMORY.0 - 1).map_or(0.0, |it| it.1).max(NEIGHBOURLY);
        let Doubts { untried, retry, elsewhere } = parts.span(edges, &cuts, shortest);

        let dimension = |part: usize| {
            measured
                .iter()
                .filter(|(index, _)| parts.0[*index] == part)
                .map(|it| it.1)
                .max()
                .or(is_alone(part).then_some(0))
        };
        let unmeasured = (0..sites.len()).find(|&i| dimension(parts.0[i]).is_none());
        let is_their_turn = (joins.len() + cuts.len()) % 2 == 0 || untried.is_none();
        let overruling = retry.or(elsewhere.filter(|_| is_their_turn));
        let walk = overruling.or(untried).filter(|_| cuts.len() < MEMORY.1);
        let lack = unmeasured.map(|i| Lack::Dimension(points[i].to_vec()));
        let lack =
            lack.or(walk.map(|ends| {
                Lack::Walk(ends.map(|end| points[end].to_vec()), overruling.is_some())
            }));
        let family = |&number: &usize| Family { number, dimension: dimension(number).unwrap_or(1) };
        (parts.0[..sites.len()].iter().map(family).collect(), lack)
    }
}

#[cfg(test)]
mod tests {
    use niching::distance;

    use super::*;

    #[test]
    fn the_longest_edge_is_tried_first_and_a_failed_walk_parts_two_families() {
        let points = [[0.0], [0.1], [0.25], [0.7], [0.8]];
        let (points, mut atlas) = (points.each_ref().map(|x| &x[..]), Atlas::default());
        atlas.note_dimension(vec![0.01], 2);
        let gap = [vec![0.7], vec![0.25]];
        assert_eq!(atlas.families(&points, distance).1, Some(Lack::Walk(gap.clone(), false)));
        atlas.note_walk(gap, 0.45, false);
        assert_eq!(atlas.families(&points, distance).1, Some(Lack::Dimension(vec![0.7])));
        atlas.note_dimension(vec![0.7], 1);
        let families = atlas.families(&points, distance).0;
        let families: Vec<_> = families.iter().map(|it| (it.number, it.dimension)).collect();
        assert_eq!(families, [(0, 2), (0, 2), (0, 2), (3, 1), (3, 1)]);
    }
}
