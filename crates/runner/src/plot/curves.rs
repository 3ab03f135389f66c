//! Measured points with their error bars, and curves through them.

use anyhow::Result;
use plotters::prelude::*;

use super::lines::stroke;
use super::{Area, Axis, FONT, GREY, extent, figure};

const WIDTH: u32 = 720;

/// That of a panel without its axis, that of one beneath another, and that of an axis.
const HEIGHTS: (u32, u32, u32) = (320, 130, 48);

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
pub(crate) struct Bundle {
    pub(crate) label: String,
    pub(crate) is_faint: bool,
}

pub(crate) struct Panel {
    pub(crate) across: Axis,
    pub(crate) y_label: String,
    /// Whether it is a low one, which labels the axis of the one above, and has no faint curves.
    pub(crate) is_beneath: bool,
    pub(crate) data: Vec<Datum>,
    /// Those of each bundle.
    pub(crate) curves: Vec<Vec<Vec<(f64, f64)>>>,
}

pub(crate) struct Curves<'a> {
    pub(crate) data_label: &'a str,
    /// The faint ones come last.
    pub(crate) bundles: &'a [Bundle],
    /// From the top down.
    pub(crate) panels: &'a [Panel],
}

impl Curves<'_> {
    pub(crate) fn draw(&self) -> Result<String> {
        let labels = self.bundles.iter().map(|it| it.label.as_str()).chain([self.data_label]);
        let key = |area: &Area, entry: usize, (x, y)| match entry < self.bundles.len() {
            true => self.trace(area, vec![(x - 14, y), (x + 14, y)], entry),
            false => Ok(area.draw(&Circle::new((x, y), 3, BLACK.filled()))?),
        };
        let axis = |i: usize| match self.panels.get(i + 1) {
            Some(next) if next.is_beneath => 0,
            _ => HEIGHTS.2,
        };
        let height =
            |i: usize| axis(i) + if self.panels[i].is_beneath { HEIGHTS.1 } else { HEIGHTS.0 };
        let size = (WIDTH, (0..self.panels.len()).map(height).sum());
        figure(size, "", &labels.collect::<Vec<_>>(), key, |area| {
            let mut rest = area.clone();
            for (i, panel) in self.panels.iter().enumerate() {
                let (own, below) = rest.split_vertically(height(i));
                self.draw_panel(&own, panel, axis(i))?;
                rest = below;
            }
            Ok(())
        })
    }

    fn draw_panel(&self, area: &Area, panel: &Panel, axis_height: u32) -> Result<()> {
        let (across, up) = (panel.across.widened(MARGIN), self.upright(panel));
        let mut chart = ChartBuilder::on(area)
            .margin(8)
            .margin_right(24)
            .x_label_area_size(axis_height)
            .y_label_area_size(80)
            .build_cartesian_2d(across.clone(), up.clone())?;
        let mut mesh = chart.configure_mesh();
        mesh.disable_mesh().x_desc(&across.name).y_desc(&up.name);
        mesh.x_labels(8).y_labels(if panel.is_beneath { 4 } else { 8 }).label_style(FONT).draw()?;
        let (left, top) = area.get_base_pixel();
        let pixel = |x: f64, y: f64| {
            let (x, y) = chart.backend_coord(&(x, y.clamp(up.range().start, up.range().end)));
            (x - left, y - top)
        };
        let draw_curves = |is_faint: bool| -> Result<()> {
            for entry in (0..self.bundles.len()).filter(|&i| self.bundles[i].is_faint == is_faint) {
                for piece in panel.curves[entry].iter().flat_map(|curve| visible(curve, &up)) {
                    let mut pixels: Vec<_> = piece.iter().map(|&(x, y)| pixel(x, y)).collect();
                    pixels.dedup();
                    self.trace(area, pixels, entry)?;
                }
            }
            Ok(())
        };
        let draw_data = |radius: i32, has_bars: bool| -> Result<()> {
            for &Datum { x, y, sigma } in panel.data.iter().filter(|datum| datum.y.is_finite()) {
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
        if !panel.is_beneath {
            draw_curves(true)?;
        }
        // A crowd would hide the curves.
        if panel.data.len() > CROWD {
            draw_data(1, false).and_then(|()| draw_curves(false))
        } else {
            draw_curves(false).and_then(|()| draw_data(3, true))
        }
    }

    fn upright(&self, panel: &Panel) -> Axis {
        let (low, high) =
            extent(panel.data.iter().flat_map(|it| [it.y - it.sigma, it.y + it.sigma]));
        let reach = if high > low { REACH * (high - low) } else { f64::INFINITY };
        let clear = panel.curves.iter().zip(self.bundles).filter(|(_, it)| !it.is_faint);
        let heights = clear
            .flat_map(|(curves, _)| curves)
            .flatten()
            .map(|(_, y)| y.clamp(low - reach, high + reach));
        Axis::linear(&panel.y_label, extent(heights.chain([low, high]))).widened(MARGIN)
    }

    fn trace(&self, area: &Area, pixels: Vec<(i32, i32)>, entry: usize) -> Result<()> {
        match self.bundles[entry].is_faint {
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
