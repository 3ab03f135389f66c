//! A linear enclosure of each step, as in affine arithmetic (Stolfi and de Figueiredo, 1997).
//!
//! Its error shrinks with the square of the box, and is a quarter of that of an interval Jacobian.
//! Each step is linearised over what propagation has left of its operands.

use mmo_formula::{Binary, Node, Step, Unary};

use super::propagate::Propagator;
use super::simplex::Rows;
use crate::arithmetic::{Grade, Interval, TINY, image, image_of_two, up};
use crate::question::Question;

/// Slopes are stored in groups of so many, which vector instructions take at once.
const LANES: usize = 4;

/// A step's result is `weights` times its operands, plus a number in `rest`.
struct Line {
    weights: [f64; 2],
    rest: Interval,
}

/// At each answer, a step is within `error` of `centre` plus its slopes times the answer's place in
/// the box, which runs from -1 to 1 on each axis. `spread` bounds the sum of the slopes' sizes.
#[derive(Clone, Copy, Default)]
struct Form {
    centre: f64,
    spread: f64,
    error: f64,
    /// The parts of the error that come from each operand's.
    inherited: [f64; 2],
}

#[derive(Default)]
pub(super) struct Linear {
    forms: Vec<Form>,
    slopes: Vec<[f64; LANES]>,
    groups: usize,
    /// The blame that has come to each step.
    due: Vec<f64>,
    /// The conditions, as linear ones.
    pub(super) rows: Rows,
}

impl Linear {
    /// Linearises the conditions of the propagator's last pass, over a part `x` of its box.
    pub(super) fn relax(
        &mut self,
        question: &Question,
        x: &[Interval],
        propagator: &mut Propagator,
    ) -> Option<()> {
        let (steps, ranges) = (question.formula.steps(), &mut propagator.steps);
        self.groups = x.len().div_ceil(LANES);
        self.forms.resize(steps.len(), Form::default());
        self.slopes.resize(steps.len() * self.groups, [0.0; LANES]);
        for (node, step) in steps.iter().enumerate() {
            let (mut range, at) = (ranges[node].range, |node: Node| ranges[node].range);
            let line = match *step {
                Step::Variable(axis) => {
                    self.set_variable(node, axis, x[axis]);
                    ranges[node].range = x[axis];
                    continue;
                }
                Step::Constant(_) => None,
                Step::Binary(Binary::Chain, a, b)
                    if ranges[a].grade.max(ranges[b].grade) == Grade::Partial =>
                {
                    None
                }
                // No answer gives an operand a value, so none gives this one.
                Step::Unary(_, a) | Step::Binary(_, a, _) | Step::Binary(_, _, a)
                    if at(a).is_empty() =>
                {
                    range = Interval::EMPTY;
                    None
                }
                Step::Unary(op, a) => line(op, at(a)).map(|line| (line, [a, a])),
                Step::Binary(op, a, b) => plane(op, at(a), at(b)).map(|line| (line, [a, b])),
                Step::Select(sign, a, _) if ranges[sign].range.lo > 0.0 => {
                    Some((Line::first(1.0), [a, a]))
                }
                Step::Select(sign, _, b) if ranges[sign].range.hi <= 0.0 => {
                    Some((Line::first(1.0), [b, b]))
                }
                Step::Select(..) => None,
            };
            match line.and_then(|(line, operands)| self.combine(node, &line, operands)) {
                Some(Form { centre, spread, error, .. }) => {
                    ranges[node].range =
                        range.meet(Interval::point(centre).widened(up(spread + error)));
                }
                None => {
                    self.set_constant(node, range);
                    ranges[node].range = range;
                }
            }
        }
        self.rows.clear(x.len());
        for &(node, allowed) in &propagator.conditions {
            let Form { centre, error, .. } = self.forms[node];
            ranges[node].range.nonempty()?;
            if error.is_finite() {
                let slopes = &self.slopes[node * self.groups..].as_flattened()[..x.len()];
                self.rows.push(slopes, (allowed - Interval::point(centre)).widened(error));
            }
        }
        Some(())
    }

    /// How much of the conditions' errors each axis is to blame for. A step's own error is that of the
    /// axes that move its operands, so those are the ones to split.
    pub(super) fn blame(
        &mut self,
        question: &Question,
        conditions: &[(Node, Interval)],
    ) -> Vec<f64> {
        let (mut blame, due) = (vec![0.0; question.axes.len()], &mut self.due);
        let share = |part: f64, whole: f64| if part < whole { part / whole } else { 1.0 };
        due.clear();
        due.resize(self.forms.len(), 0.0);
        for &(node, _) in conditions {
            let Form { spread, error, .. } = self.forms[node];
            due[node] += share(error, spread + error);
        }
        for (node, step) in question.formula.steps().iter().enumerate().rev() {
            let (amount, Form { error, inherited, .. }) = (due[node], self.forms[node]);
            if amount < f64::EPSILON.powi(4) {
                continue;
            }
            let inherited = inherited.map(|part| {
                if part > f64::EPSILON * error || part == f64::INFINITY {
                    share(part, error)
                } else {
                    0.0
                }
            });
            let moving =
                || step.operands().filter(|&it| self.forms[it].spread + self.forms[it].error > 0.0);
            let own = amount * (1.0 - inherited[0] - inherited[1]) / moving().count() as f64;
            step.operands()
                .zip(inherited)
                .for_each(|(operand, part)| due[operand] += amount * part);
            for operand in moving().filter(|_| own > 0.0) {
                let Form { spread, error, .. } = self.forms[operand];
                let slopes = self.slopes[operand * self.groups..].as_flattened();
                blame
                    .iter_mut()
                    .zip(slopes)
                    .for_each(|(it, slope)| *it += own * slope.abs() / (spread + error));
                due[operand] += own * share(error, spread + error);
            }
        }
        blame
    }

    fn set_constant(&mut self, node: Node, range: Interval) {
        let (centre, error) = range.ball();
        self.forms[node] = Form { centre, error, ..Form::default() };
        self.slopes[node * self.groups..][..self.groups].fill([0.0; LANES]);
    }

    fn set_variable(&mut self, node: Node, axis: usize, side: Interval) {
        self.set_constant(node, side);
        let Form { centre, error: radius, .. } = self.forms[node];
        self.forms[node] = Form { centre, spread: radius, ..Form::default() };
        self.slopes[node * self.groups + axis / LANES][axis % LANES] = radius;
    }

    /// Sets a step's form, unless that has no finite bounds.
    #[inline]
    fn combine(&mut self, node: Node, line: &Line, [a, b]: [Node; 2]) -> Option<Form> {
        let ([p, q], (middle, radius)) = (line.weights, line.rest.ball());
        let (earlier, own) = self.slopes.split_at_mut(node * self.groups);
        let operands = earlier[a * self.groups..].iter().zip(&earlier[b * self.groups..]);
        let mut sizes = [0.0; LANES];
        for (own, (first, second)) in own[..self.groups].iter_mut().zip(operands) {
            *own = std::array::from_fn(|lane| p * first[lane] + q * second[lane]);
            sizes = std::array::from_fn(|lane| sizes[lane] + own[lane].abs());
        }
        let (a, b) = (self.forms[a], self.forms[b]);
        let weighed = |part: fn(Form) -> f64| p.abs() * part(a) + q.abs() * part(b);
        // Each number here has been rounded three times at most, by half of EPSILON.
        let rounding =
            2.0 * f64::EPSILON * (weighed(|it| it.centre.abs() + it.spread) + middle.abs());
        let margin = 1.0 + (self.groups + LANES) as f64 * f64::EPSILON;
        let form = Form {
            centre: p * a.centre + q * b.centre + middle,
            spread: margin * sizes.iter().sum::<f64>(),
            error: margin * (weighed(|it| it.error) + radius + rounding) + TINY,
            inherited: [p.abs() * a.error, q.abs() * b.error],
        };
        self.forms[node] = form;
        (form.centre.abs() + form.spread + form.error).is_finite().then_some(form)
    }
}

impl Line {
    fn first(weight: f64) -> Self {
        Self::exact(weight, 0.0)
    }

    fn exact(first: f64, second: f64) -> Self {
        Self { weights: [first, second], rest: Interval::ZERO }
    }

    /// Unless it says less than the range `z` of the results does.
    fn if_closer(self, z: Interval) -> Option<Self> {
        (self.weights.iter().all(|it| it.is_finite()) && self.rest.width() < z.width())
            .then_some(self)
    }
}

fn line(op: Unary, x: Interval) -> Option<Line> {
    match op {
        Unary::Neg => return Some(Line::first(-1.0)),
        Unary::Abs if x.lo >= 0.0 || x.hi <= 0.0 => {
            return Some(Line::first(if x.lo >= 0.0 { 1.0 } else { -1.0 }));
        }
        Unary::Square => {
            let (middle, radius) = Some(x.ball()).filter(|it| it.1.is_finite())?;
            let rest = Interval::new(0.0, radius).square() - Interval::point(middle).square();
            return Some(Line { weights: [2.0 * middle, 0.0], rest });
        }
        _ => {}
    }
    let (z, grade) = image(op, x);
    (grade == Grade::Smooth).then_some(())?;
    let (one, bend_of_log) = (Interval::ONE, || -x.reciprocal().square());
    let curvature = match op {
        Unary::Exp | Unary::Sinh | Unary::Cosh => z,
        Unary::Sin | Unary::Cos => -z,
        Unary::Sqrt => z * bend_of_log() * 0.25,
        Unary::Cbrt => z * bend_of_log() / Interval::point(4.5),
        Unary::Ln => bend_of_log(),
        Unary::Log2 => bend_of_log() / Interval::point(2.0).ln(),
        Unary::Log10 => bend_of_log() / Interval::point(10.0).ln(),
        Unary::Tan => z * (one + z.square()) * 2.0,
        Unary::Tanh => z * (one - z.square()) * -2.0,
        Unary::Atan => x * -2.0 / (one + x.square()).square(),
        Unary::Asin => x * (one - x.square()).pow(Interval::point(-1.5)).nonempty()?,
        Unary::Acos => -x * (one - x.square()).pow(Interval::point(-1.5)).nonempty()?,
        _ => return None,
    };
    secant(|x| image(op, x).0, x, curvature)?.if_closer(z)
}

/// A function is off its secant by -f''/2 times the product of the distances to the two ends.
fn secant(f: impl Fn(Interval) -> Interval, x: Interval, curvature: Interval) -> Option<Line> {
    let radius = Some(x.ball().1).filter(|it| it.is_finite())?;
    let [first, last] = [x.lo, x.hi].map(Interval::point);
    let (at_first, at_last) = (f(first).nonempty()?, f(last).nonempty()?);
    let slope =
        Some((at_last.middle() - at_first.middle()) / x.width()).filter(|it| it.is_finite())?;
    let chord = (at_first - first * slope).hull(at_last - last * slope);
    let sag = curvature.nonempty()? * Interval::new(0.0, radius).square() * -0.5;
    Some(Line { weights: [slope, 0.0], rest: chord + sag })
}

#[inline]
fn plane(op: Binary, a: Interval, b: Interval) -> Option<Line> {
    match op {
        Binary::Add => Some(Line::exact(1.0, 1.0)),
        Binary::Sub => Some(Line::exact(1.0, -1.0)),
        Binary::Mul | Binary::Chain if b.is_point() => Some(Line::first(b.lo)),
        Binary::Mul | Binary::Chain => {
            let ((p, first), (q, second)) = (a.ball(), b.ball());
            let radius = up(first * second) + TINY;
            let rest = || (Interval::point(p) * -q).widened(radius);
            radius.is_finite().then(|| Line { weights: [q, p], rest: rest() })
        }
        Binary::Min | Binary::Max if !a.meets(b) => {
            let is_first = (a.hi < b.lo) == (op == Binary::Min);
            Some(Line::exact(f64::from(is_first), f64::from(!is_first)))
        }
        Binary::Min | Binary::Max => None,
        _ => curved_plane(op, a, b),
    }
}

fn curved_plane(op: Binary, a: Interval, b: Interval) -> Option<Line> {
    let (z, grade) = image_of_two(op, a, b);
    (grade == Grade::Smooth && (a.width() + b.width() + z.width()).is_finite()).then_some(())?;
    let squares = || a.square() + b.square();
    let slopes = match op {
        Binary::Div => return quotient(b, z)?.if_closer(z),
        Binary::Pow if b.is_point() => {
            let lower =
                Binary::Sub.exactly(b.lo, 2.0).map_or(b - Interval::point(2.0), Interval::point);
            let curvature = b * (b - Interval::ONE) * a.pow(lower).nonempty()?;
            return secant(|a| a.pow(b), a, curvature)?.if_closer(z);
        }
        Binary::Pow => [b * z / a, z * a.ln().nonempty()?],
        Binary::Hypot => [a / z, b / z],
        _ => [b / squares(), -a / squares()],
    };
    // The mean value form.
    let (weights, middle) =
        (slopes.map(Interval::middle), [a, b].map(|it| Interval::point(it.middle())));
    weights.iter().all(|it| it.is_finite()).then_some(())?;
    let mut rest = image_of_two(op, middle[0], middle[1]).0.nonempty()?;
    for (k, side) in [a, b].into_iter().enumerate() {
        let off = slopes[k].nonempty()? - Interval::point(weights[k]);
        rest = rest + off * (side - middle[k]) - middle[k] * weights[k];
    }
    Line { weights, rest }.if_closer(z)
}

/// For z = a / b, from the product a = z b. With p = 1 / b and q = -z / b at their middles,
/// z - p z b - q b is small.
fn quotient(b: Interval, z: Interval) -> Option<Line> {
    let (p, q) = (1.0 / b.middle(), -z.middle() / b.middle());
    (p.is_finite() && q.is_finite()).then_some(())?;
    let [mid_b, mid_z] = [b, z].map(|it| Interval::point(it.middle()));
    let (off_b, off_z) = (b - mid_b, z - mid_z);
    let (first, second) = (Interval::ONE - mid_b * p, mid_z * p + Interval::point(q));
    let rest = z * first - off_b * second - mid_b * q - off_z * off_b * p;
    Some(Line { weights: [p, q], rest })
}
