//! Evaluates a point again, to see whether the function is noisy: one of the first, and the best
//! once there is a minimum, as noise may be in only a part of the box.

use mmo_descent::{Told, last_digits};
use serde::{Deserialize, Serialize};

use super::{Move, Step};
use crate::FAILED;
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Finish};
use crate::allmin::context::{Context, Setup};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Retest {
    /// A point, and what the function gave there: its value, and perhaps its constraints.
    due: Option<(Vec<f64>, Vec<f64>)>,
    /// That of the first values.
    range: f64,
    has_seen_a_value: bool,
    has_seen_a_minimum: bool,
}

impl Retest {
    /// Takes evaluations of this search, with the function's own values.
    pub(crate) fn consider(&mut self, told: Told) {
        if !self.has_seen_a_value && told.values[told.lowest()] < FAILED {
            self.due = Some((told.point(told.lowest()).to_vec(), outputs(told, told.lowest())));
            let heights = told.values.iter().map(|value| value - told.values[told.lowest()]);
            self.range = heights.filter(|&it| it < FAILED).fold(f64::MIN_POSITIVE.sqrt(), f64::max);
            self.has_seen_a_value = true;
        }
    }
}

fn outputs(told: Told, index: usize) -> Vec<f64> {
    [told.values[index]].into_iter().chain(told.details(index).constraints()).collect()
}

impl Move for Retest {
    /// The earlier outputs.
    type Run = Vec<f64>;

    const IS_URGENT: bool = true;

    fn new(_: &Setup) -> Self {
        Self { due: None, range: 0.0, has_seen_a_value: false, has_seen_a_minimum: false }
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        archive.noise == 0.0
    }

    fn is_due(&self, _: &Archive) -> bool {
        self.due.is_some()
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Vec<f64>, Step)> {
        let (x, outputs) = self.due.take()?;
        cx.next.extend(x);
        Some((outputs, Step::Asked))
    }

    fn tell(&mut self, earlier: &mut Vec<f64>, told: Told, cx: &mut Context) -> Step {
        let now = outputs(Told { values: cx.raw, ..told }, 0);
        for (index, (earlier, now)) in earlier.iter().zip(now).enumerate() {
            let change = (now - earlier).abs();
            match index.checked_sub(1) {
                _ if !(change < FAILED && change > last_digits(*earlier)) => {}
                None => cx.archive.note_noise(change, earlier.abs()),
                // A constraint's noise moves the value by about the same share of its range.
                Some(place) => {
                    let share = change / cx.archive.merit.feasibility.size(place);
                    cx.archive.note_noise(share * self.range, self.range);
                    if cx.archive.noise > 0.0 {
                        let noise = &mut cx.archive.merit.feasibility.noise;
                        *noise = noise.max(share);
                    }
                }
            }
        }
        Step::Done
    }

    fn notice(&mut self, ending: &Ending, _: &Archive) {
        if let (Finish::Found, Some((x, site)), false) =
            (ending.finish, &ending.end, self.has_seen_a_minimum)
        {
            (self.due, self.has_seen_a_minimum) = (Some((x.clone(), vec![site.raw])), true);
        }
    }
}
