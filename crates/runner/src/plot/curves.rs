//! Measured points with their error bars, and curves through them.

use anyhow::Result;
use plotters::prelude::*;

use super::lines::stroke;
use super::{Area, Axis, FONT, GREY, extent, figure};

const SIZE: (u32, u32) = (720, 460);

/// With more points than this, they are drawn small and without bars.
const CROWD: usize = 300;

/// A curve may take the picture beyond the data by this share of their range, and is cut off there.
const REACH: f64 = 0.5;

/// The share of each axis that is added at both ends.
const MARGIN: f64 = 0.03;

pub(crate) struct Datum {
    pub(crate) x: f64,
    pub(crate) y: f64,
    pub(crate) sigma: f64,
}

/// Curves that share a look and an entry in the legend.
pub(crate) struct Family {
    pub(crate) label: String,
    pub(crate) is_faint: bool,
    pub(crate) curves: Vec<Vec<(f64, f64)>>,
}

pub(crate) struct Curves<'a> {
    pub(crate) across: &'a Axis,
    pub(crate) y_label: &'a str,
    pub(crate) data_label: &'a str,
    pub(crate) data: &'a [Datum],
    /// The faint ones come last.
    pub(crate) families: &'a [Family],
}

impl Curves<'_> {
    pub(crate) fn draw(&self) -> Result<String> {
        let (across, up) = (self.across.widened(MARGIN), self.upright());
        let labels: Vec<&str> = self
            .families
            .iter()
            .map(|family| family.label.as_str())
            .chain([self.data_label])
            .collect();
        let key = |area: &Area, entry: usize, (x, y)| match entry < self.families.len() {
            true => self.trace(area, vec![(x - 14, y), (x + 14, y)], entry),
            false => Ok(area.draw(&Circle::new((x, y), 3, BLACK.filled()))?),
        };
        figure(SIZE, "", &labels, key, |area| {
            let mut chart = ChartBuilder::on(area)
                .margin(8)
                .margin_right(24)
                .x_label_area_size(40)
                .y_label_area_size(80)
                .build_cartesian_2d(across.clone(), up.clone())?;
            let mut mesh = chart.configure_mesh();
            mesh.disable_mesh().x_desc(&across.name).y_desc(&up.name);
            mesh.x_labels(8).y_labels(8).label_style(FONT).draw()?;
            let (left, top) = area.get_base_pixel();
            let pixel = |x: f64, y: f64| {
                let (x, y) = chart.backend_coord(&(x, y.clamp(up.range().start, up.range().end)));
                (x - left, y - top)
            };
            let draw_curves = |is_faint: bool| -> Result<()> {
                let families =
                    self.families.iter().enumerate().filter(|(_, it)| it.is_faint == is_faint);
                for (entry, family) in families {
                    for piece in family.curves.iter().flat_map(|curve| visible(curve, &up)) {
                        let mut pixels: Vec<_> = piece.iter().map(|&(x, y)| pixel(x, y)).collect();
                        pixels.dedup();
                        self.trace(area, pixels, entry)?;
                    }
                }
                Ok(())
            };
            let draw_data = |radius: i32, has_bars: bool| -> Result<()> {
                for &Datum { x, y, sigma } in self.data.iter().filter(|datum| datum.y.is_finite()) {
                    if has_bars && sigma > 0.0 {
                        area.draw(&PathElement::new(
                            [pixel(x, y - sigma), pixel(x, y + sigma)],
                            BLACK,
                        ))?;
                    }
                    area.draw(&Circle::new(pixel(x, y), radius, BLACK.filled()))?;
                }
                Ok(())
            };
            draw_curves(true)?;
            // A crowd would hide the curves.
            if self.data.len() > CROWD {
                draw_data(1, false).and_then(|()| draw_curves(false))
            } else {
                draw_curves(false).and_then(|()| draw_data(3, true))
            }
        })
    }

    fn upright(&self) -> Axis {
        let (low, high) =
            extent(self.data.iter().flat_map(|it| [it.y - it.sigma, it.y + it.sigma]));
        let reach = if high > low { REACH * (high - low) } else { f64::INFINITY };
        let clear = self.families.iter().filter(|family| !family.is_faint);
        let heights = clear
            .flat_map(|it| &it.curves)
            .flatten()
            .map(|(_, y)| y.clamp(low - reach, high + reach));
        Axis::linear(self.y_label, extent(heights.chain([low, high]))).widened(MARGIN)
    }

    fn trace(&self, area: &Area, pixels: Vec<(i32, i32)>, entry: usize) -> Result<()> {
        match self.families[entry].is_faint {
            true => Ok(area.draw(&PathElement::new(pixels, GREY.mix(0.5)))?),
            false => stroke(area, pixels, entry),
        }
    }
}

/// The pieces of a curve that are in the picture, each with the points at which it leaves.
fn visible<'a>(curve: &'a [(f64, f64)], up: &Axis) -> impl Iterator<Item = &'a [(f64, f64)]> {
    let range = up.range();
    let is_joined = move |(_, a): &(f64, f64), (_, b): &(f64, f64)| {
        (a + b).is_finite() && (range.contains(a) || range.contains(b))
    };
    curve.chunk_by(is_joined).filter(|piece| piece.len() > 1)
}
