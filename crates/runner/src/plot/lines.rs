//! Curves over a logarithmic count of evaluations.

use anyhow::Result;
use plotters::element::DashedPathElement;
use plotters::prelude::*;

use super::{Area, FONT, PALETTE, RULE, extent, figure, tick};

/// The dash and the gap of each line after the first, which is solid.
const DASHES: [(u32, u32); 3] = [(9, 4), (2, 3), (5, 5)];

pub(crate) struct Line {
    pub(crate) label: String,
    /// Its place among all lines of a report, so that it looks the same in every plot.
    pub(crate) style: usize,
    /// Evaluations and heights.
    pub(crate) points: Vec<(f64, f64)>,
}

pub(crate) struct Lines<'a> {
    pub(crate) title: &'a str,
    pub(crate) y_label: &'a str,
    /// Whether heights are shown by their logarithm. If not, they are shares from 0 to 1.
    pub(crate) is_logarithmic: bool,
    pub(crate) lines: &'a [Line],
}

impl Lines<'_> {
    pub(crate) fn draw(&self) -> Result<String> {
        let place = |&(x, y): &(f64, f64)| {
            (x.max(1.0).log10(), if self.is_logarithmic { y.log10() } else { y })
        };
        let all = || self.lines.iter().flat_map(|line| &line.points).map(place);
        let (xs, ys) = (extent(all().map(|(x, _)| x)), extent(all().map(|(_, y)| y)));
        let ys =
            if self.is_logarithmic { ys.0.floor() - 0.3..ys.1.floor() + 1.0 } else { 0.0..1.02 };
        let power = |exponent: &f64| {
            if exponent.fract() == 0.0 { format!("1e{exponent}") } else { String::new() }
        };

        let labels: Vec<&str> = self.lines.iter().map(|line| line.label.as_str()).collect();
        let key = |area: &Area, entry: usize, (x, y)| {
            stroke(area, vec![(x - 14, y), (x + 14, y)], self.lines[entry].style)
        };
        figure((360, 250), self.title, &labels, key, |area| {
            let mut chart = ChartBuilder::on(area)
                .margin(6)
                .margin_right(18)
                .x_label_area_size(40)
                .y_label_area_size(62)
                .build_cartesian_2d(xs.0.floor()..xs.1.max(xs.0.floor() + 1.0), ys)?;
            chart
                .configure_mesh()
                .x_desc("evaluations")
                .y_desc(self.y_label)
                .x_labels(7)
                .y_labels(8)
                .x_label_formatter(&power)
                .y_label_formatter(if self.is_logarithmic { &power } else { &tick })
                .label_style(FONT)
                .max_light_lines(0)
                .bold_line_style(RULE)
                .draw()?;
            let (left, top) = area.get_base_pixel();
            for line in self.lines {
                let pixels = line.points.iter().map(|point| chart.backend_coord(&place(point)));
                let mut pixels: Vec<(i32, i32)> =
                    pixels.map(|(x, y)| (x - left, y - top)).collect();
                pixels.dedup();
                stroke(area, pixels, line.style)?;
            }
            Ok(())
        })
    }
}

pub(super) fn stroke(area: &Area, pixels: Vec<(i32, i32)>, style: usize) -> Result<()> {
    let pen = PALETTE[style % PALETTE.len()].stroke_width(2);
    match style.checked_sub(1).map(|index| DASHES[index % DASHES.len()]) {
        None => area.draw(&PathElement::new(pixels, pen))?,
        Some((dash, gap)) => area.draw(&DashedPathElement::new(pixels, dash, gap, pen))?,
    }
    Ok(())
}
