//! Points in many dimensions, each as a line across one upright axis for each variable.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::{Axis, GREY, Marker, Marks, fit, marked_figure, patch, text};

const HEIGHT: i32 = 380;

/// The heights of an axis's ends, which leave room for its bounds and its name.
const ENDS: (i32, i32) = (HEIGHT - 52, 30);

pub(crate) fn parallel_coordinates(axes: &[Axis], marks: &[Marks]) -> Result<String> {
    let spacing = (640 / axes.len() as i32).max(76);
    let across = |axis: usize| spacing * axis as i32 + spacing / 2;
    let place = |index: usize, at: f64| {
        (across(index), ENDS.0 - (axes[index].share(at) * f64::from(ENDS.0 - ENDS.1)) as i32)
    };
    marked_figure((spacing as u32 * axes.len() as u32, HEIGHT as u32), "", marks, |area| {
        for (index, axis) in axes.iter().enumerate() {
            area.draw(&PathElement::new([(across(index), ENDS.0), (across(index), ENDS.1)], GREY))?;
            let name = fit(&axis.name, spacing);
            area.draw_text(&name, &text(HPos::Center, &BLACK), (across(index), ENDS.0 + 38))?;
            let landmarks = axis.landmarks();
            for &at in &landmarks {
                // Each stands clear of any point at its place: the lowest below it, and the others
                // above.
                let (x, y) = place(index, at);
                let y = y + if at == landmarks[0] { 16 } else { -16 };
                area.draw(&Rectangle::new([(x - 2, y - 9), (x + 2, y + 9)], WHITE.filled()))?;
                area.draw_text(
                    &fit(&axis.label(at), spacing),
                    &text(HPos::Center, &BLACK),
                    (x, y),
                )?;
            }
        }
        let (patches, lines): (Vec<_>, Vec<_>) =
            marks.iter().partition(|it| it.marker == Marker::Patch);
        for pair in patches.iter().flat_map(|it| it.points.chunks(2)) {
            for (i, (&low, &high)) in pair[0].iter().zip(&pair[1]).enumerate().take(axes.len()) {
                let ((x, low), (_, high)) = (place(i, low), place(i, high));
                patch([(x - 4, high), (x + 4, low)]).iter().try_for_each(|it| area.draw(it))?;
            }
        }
        for Marks { marker, points, .. } in lines {
            for point in points {
                let path: Vec<(i32, i32)> = (0..axes.len()).map(|i| place(i, point[i])).collect();
                area.draw(&PathElement::new(path.clone(), marker.colour().mix(0.6)))?;
                path.into_iter().try_for_each(|at| area.draw(&marker.at(at)))?;
            }
        }
        Ok(())
    })
}
