//! Points in many dimensions, each as a line across one upright axis for each variable.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::{Axis, GREY, Marks, fit, marked_figure, text, tick};

const HEIGHT: i32 = 380;

/// The heights of an axis's ends, which leave room for its bounds and its name.
const ENDS: (i32, i32) = (HEIGHT - 52, 30);

pub(crate) fn parallel_coordinates(axes: &[Axis], marks: &[Marks]) -> Result<String> {
    let spacing = (640 / axes.len() as i32).max(76);
    let across = |axis: usize| spacing * axis as i32 + spacing / 2;
    let place = |(axis, (x, (_, (low, high)))): (usize, (&f64, &Axis))| {
        (across(axis), ENDS.0 - ((x - low) / (high - low) * f64::from(ENDS.0 - ENDS.1)) as i32)
    };
    marked_figure((spacing as u32 * axes.len() as u32, HEIGHT as u32), "", marks, |area| {
        for (axis, (name, (low, high))) in axes.iter().enumerate() {
            area.draw(&PathElement::new([(across(axis), ENDS.0), (across(axis), ENDS.1)], GREY))?;
            for (label, y) in
                [(tick(high), ENDS.1 - 16), (tick(low), ENDS.0 + 16), (name.clone(), ENDS.0 + 38)]
            {
                area.draw_text(
                    &fit(&label, spacing),
                    &text(HPos::Center, &BLACK),
                    (across(axis), y),
                )?;
            }
        }
        for Marks { marker, points, .. } in marks {
            for point in points {
                let path: Vec<(i32, i32)> = point.iter().zip(axes).enumerate().map(place).collect();
                area.draw(&PathElement::new(path.clone(), marker.colour().mix(0.6)))?;
                path.into_iter().try_for_each(|at| area.draw(&marker.at(at)))?;
            }
        }
        Ok(())
    })
}
