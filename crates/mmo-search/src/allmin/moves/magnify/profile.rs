//! How a function looks around a point, from its last digits out to the whole box.

use mmo_descent::{Compass, Ladder, Told, last_digits};
use niching::starts;

use crate::listing::Site;
use crate::{FAILED, Rng};

/// Half the width of the narrowest window. A search copes with a box a hundred times too wide.
pub(super) const RIM: f64 = 0.005;

/// So many rays go out, each to these distances.
const RAYS: usize = 5;
const RADII: [f64; 5] = [0.4, 0.04, 0.004, 4e-4, 4e-5];

/// Where they are featureless all the way in, a window may be as narrow as this instead.
const FINE_RIM: f64 = 1e-4;

/// The powers of a ray's two stretches are one if they differ by less than this.
const SAME_POWER: f64 = 0.1;

/// Inside a basin that is as large as the box, they differ by less than this.
const NEARLY_SAME_POWER: f64 = 0.4;

/// Ground is fractal if on every stretch the rays rise by powers that are under the first number, and
/// differ by more than the second. A window there would show ripples, and then ever finer ones.
const FRACTAL: (f64, f64) = (0.95, 0.005);

/// A box is at least so many times as wide as what rounding blurs. That is about how wide a
/// well-chosen box of such a function is.
const CLARITY: f64 = 1e6;
const CLARITY_OF_RESIDUALS: f64 = 2e7;
const CLARITY_WITH_FEW_DIGITS: f64 = 3e4;
const CLARITY_IN_NOISE: f64 = 100.0;

/// The same for a constraint, which must be met to its last digits.
const CONSTRAINT_CLARITY: f64 = 1e11;

/// Rounding of over so many last digits shows a function with few.
const FEW_DIGITS: f64 = 1e5;

pub(super) struct Profile {
    /// How much each axis matters out to the rim, where the most is 1, and the value's rise there.
    pub(super) rises: Vec<f64>,
    pub(super) depth: f64,
    /// The distance that rounding blurs, and half the width of the least box that it leaves room for.
    pub(super) blur: f64,
    pub(super) least_half: f64,
    /// Half the width of the least window that would skip no feature. None is needed where the
    /// features are all at the scale of the box.
    pub(super) rim: f64,
    pub(super) is_featureless: bool,
    pub(super) is_unbounded: bool,
}

/// Appends a step to the rim each way along each axis, the rays, and a ladder.
pub(super) fn ask(x: &[f64], rng: &mut Rng, points: &mut Vec<f64>) {
    for (axis, step) in (0..x.len()).flat_map(|axis| [(axis, RIM), (axis, -RIM)]) {
        let moved = (x[axis] + step).clamp(0.0, 1.0);
        points.extend((0..x.len()).map(|i| if i == axis { moved } else { x[i] }));
    }
    for _ in 0..RAYS {
        let end = starts::at_distance(rng, x, RADII[0]);
        for share in RADII.map(|radius| radius / RADII[0]) {
            points.extend(x.iter().zip(&end).map(|(x, end)| x + share * (end - x)));
        }
    }
    Ladder::ask(x, Ladder::finest(x.len()), rng, points);
}

impl Profile {
    /// From what those points gave, and the site at their centre.
    pub(super) fn new(told: Told, site: Option<&Site>) -> Self {
        let dim = told.point(0).len();
        let centre = 2 * dim + RAYS * RADII.len();
        let constraint = |k: usize| -> Vec<f64> {
            let each = (0..told.values.len()).map(|i| told.details(i).constraints().nth(k));
            each.map(|c| c.unwrap_or(FAILED)).collect()
        };
        let constraints: Vec<_> =
            (0..told.details(centre).constraints().count()).map(constraint).collect();

        // Each output has its say on the axes, whatever its units.
        let (mut rises, mut depth) = (vec![0.0_f64; dim], 0.0);
        for output in constraints.iter().map(Vec::as_slice).chain([told.values]) {
            let change =
                |i: usize| Some((output[i] - output[centre]).abs()).filter(|&it| it < FAILED);
            let own: Vec<f64> = (0..dim)
                .map(|i| change(2 * i).into_iter().chain(change(2 * i + 1)).fold(0.0, f64::max))
                .collect();
            depth = own.iter().copied().fold(0.0, f64::max);
            rises.iter_mut().zip(own).for_each(|(rise, own)| *rise = rise.max(own / depth));
        }

        let value = told.values[centre];
        let is_within = |ray: &[f64], slack: f64| {
            let [near, middle, far] = [0, 1, 2].map(|i| (ray[i] - value).abs().log10());
            ray[..3].contains(&FAILED) || (near - 2.0 * middle + far).abs() < slack
        };
        let is_one_power = |ray: &[f64]| is_within(ray, SAME_POWER);
        let rays = || told.values[2 * dim..centre].chunks(RADII.len());
        let has_whole_ray = rays().any(|ray| !ray.contains(&FAILED));
        let is_fractal = (1..RADII.len()).all(|end| {
            let powers =
                || rays().map(move |ray| ((ray[end - 1] - value) / (ray[end] - value)).log10());
            let least = powers().fold(FAILED, f64::min);
            powers().all(|power| power < FRACTAL.0)
                && powers().any(|power| power > least + FRACTAL.1)
        });
        let is_featureless = has_whole_ray && !is_fractal && rays().all(is_one_power);
        let is_plain = |from: usize, slack: f64| {
            has_whole_ray && rays().all(|ray| ray[from..].windows(3).all(|it| is_within(it, slack)))
        };
        let rim = match is_featureless {
            true if is_plain(0, SAME_POWER) => FINE_RIM,
            false if is_fractal || is_plain(1, NEARLY_SAME_POWER) => FAILED,
            _ => RIM,
        };

        // A ladder sees the steepest directions, and the site's own poll the flattest.
        let rounding = Ladder::tell(value, &told.values[centre..]);
        let is_noisy = site.is_some_and(|site| site.estimate.is_some());
        let flattest = site
            .filter(|site| site.rise > 0.0)
            .map_or(0.0, |site| Compass::STEP * (last_digits(site.value) / site.rise).sqrt());
        let blur = rounding
            .blur
            .max(flattest)
            .max(site.filter(|_| is_noisy).map_or(0.0, |site| site.spread));
        let has_few_digits = !rounding.is_steepness()
            && rounding.hill > FEW_DIGITS * last_digits(value)
            && value != 0.0;
        let clarity = match () {
            () if is_noisy => CLARITY_IN_NOISE,
            () if has_few_digits => CLARITY_WITH_FEW_DIGITS,
            () if !told.details(centre).residuals.is_empty() => CLARITY_OF_RESIDUALS,
            () => CLARITY,
        };
        let blur_of = |c: &Vec<f64>| Ladder::tell(c[centre], &c[centre..]).blur;
        let blurs =
            constraints.iter().filter(|c| !is_noisy && c[centre] != c[c.len() - 1]).map(blur_of);
        let constraints_blur = blurs.reduce(f64::min).unwrap_or(0.0);
        Self {
            rises,
            depth,
            blur,
            least_half: (clarity * blur / 2.0).max(CONSTRAINT_CLARITY * constraints_blur),
            rim,
            is_featureless,
            is_unbounded: site.is_some_and(|site| site.rounding.is_unbounded),
        }
    }
}
