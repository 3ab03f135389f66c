//! A function of one variable as a curve, or of two as contours, with points marked on it.

use std::collections::BTreeMap;

use anyhow::Result;
use contour::ContourBuilder;
use plotters::prelude::*;

use super::{Axis, FONT, GREY, Marker, Marks, extent, marked_figure, patch};

/// Contours divide the area into this many equal shares, which suits values of any scale.
const BANDS: usize = 9;

type Outline = Vec<(f64, f64)>;

/// Values at the centres of `side` cells along each axis, with the first axis running fastest.
pub(crate) struct Grid {
    pub(crate) side: usize,
    pub(crate) values: Vec<f64>,
}

impl Grid {
    /// Where the values belong, in their order.
    pub(crate) fn points(side: usize, axes: &[Axis]) -> impl Iterator<Item = Vec<f64>> {
        (0..side.pow(axes.len() as u32)).map(move |index| {
            let cell = |power: u32| (index / side.pow(power) % side) as f64 + 0.5;
            axes.iter()
                .zip(0..)
                .map(|(axis, power)| along(axis.ends, cell(power) / side as f64))
                .collect()
        })
    }

    /// A guess from scattered rows of coordinates and a value, by Shepard's weighted mean.
    pub(crate) fn interpolated(side: usize, axes: &[Axis], rows: &[Vec<f64>]) -> Self {
        let in_cells = |x: &[f64]| -> Vec<f64> {
            axes.iter().zip(x).map(|(axis, &x)| side as f64 * axis.share(x)).collect()
        };
        // One row for each cell, or the crowds at the minima would outweigh all others.
        let mut known = BTreeMap::new();
        for row in rows {
            let at = in_cells(row);
            known.insert(at.iter().map(|&x| x as usize).collect::<Vec<_>>(), (at, row[axes.len()]));
        }
        let guess = |x: Vec<f64>| {
            let x = in_cells(&x);
            // On a line, the two neighbours alone give a straight way between them.
            if let [x] = x[..]
                && let Some((left, a)) = known.values().rfind(|(at, _)| at[0] <= x)
                && let Some((right, b)) = known.values().find(|(at, _)| at[0] > x)
            {
                return along((*a, *b), (x - left[0]) / (right[0] - left[0]));
            }
            let (sum, total) = known.values().fold((0.0, 0.0), |(sum, total), (at, value)| {
                let squared: f64 = x.iter().zip(at).map(|(a, b)| (a - b).powi(2)).sum();
                let weight = (1.0 + squared).powi(-2 * axes.len() as i32);
                (sum + weight * value, total + weight)
            });
            sum / total
        };
        Self { side, values: Self::points(side, axes).map(guess).collect() }
    }

    /// The outlines of what lies above each level, lowest first, in shares of the axes.
    fn regions(&self) -> Result<Vec<Vec<Outline>>> {
        let mut sorted: Vec<f64> =
            self.values.iter().copied().filter(|value| value.is_finite()).collect();
        sorted.sort_by(f64::total_cmp);
        // By rank, with failed points on top.
        let rank = |value: f64| {
            if value.is_finite() { sorted.partition_point(|&v| v < value) } else { sorted.len() }
        };
        let ranks: Vec<f64> = self.values.iter().map(|&value| rank(value) as f64).collect();
        let levels: Vec<f64> =
            (1..BANDS).map(|band| (band * sorted.len()) as f64 / BANDS as f64).collect();
        let contours = ContourBuilder::new(self.side, self.side, true).contours(&ranks, &levels)?;
        let outlines = contours.iter().map(|contour| {
            let outlines = contour.geometry().iter().map(|polygon| {
                // A cut to each hole and back makes one outline of it all.
                let start = || polygon.exterior().coords().take(1);
                let holes =
                    polygon.interiors().iter().flat_map(|hole| hole.coords().chain(start()));
                polygon
                    .exterior()
                    .coords()
                    .chain(holes)
                    .map(|at| (at.x / self.side as f64, at.y / self.side as f64))
                    .collect()
            });
            outlines.collect()
        });
        Ok(outlines.collect())
    }
}

fn along((low, high): (f64, f64), share: f64) -> f64 {
    low + share * (high - low)
}

pub(crate) struct Landscape<'a> {
    pub(crate) title: &'a str,
    /// One or two. With one, a mark's second number is its value.
    pub(crate) axes: &'a [Axis],
    pub(crate) grid: Option<&'a Grid>,
    pub(crate) marks: &'a [Marks],
    pub(crate) size: (u32, u32),
}

impl Landscape<'_> {
    pub(crate) fn draw(&self) -> Result<String> {
        let across = &self.axes[0];
        let up = self.axes.get(1).cloned().unwrap_or_else(|| {
            let marked = self
                .marks
                .iter()
                .filter(|marks| marks.marker != Marker::Patch)
                .flat_map(|marks| &marks.points)
                .map(|point| point[1]);
            let (low, high) =
                extent(marked.chain(self.grid.iter().flat_map(|grid| grid.values.iter().copied())));
            Axis::linear("value", (along((low, high), -0.04), along((low, high), 1.04)))
        });
        marked_figure(self.size, self.title, self.marks, |area| {
            let mut chart = ChartBuilder::on(area)
                .margin(8)
                .margin_right(self.size.0 / 24)
                .x_label_area_size(40)
                .y_label_area_size(up.label_width().max(self.size.0 / 8))
                .build_cartesian_2d(across.clone(), up.clone())?;
            match self.grid {
                Some(grid) if self.axes.len() == 2 => {
                    for (outlines, band) in grid.regions()?.into_iter().zip(1..) {
                        let shade = 255 - 11 * band;
                        chart.draw_series(outlines.into_iter().map(|outline| {
                            let outline: Vec<_> = outline
                                .iter()
                                .map(|&(x, y)| (along(across.ends, x), along(up.ends, y)))
                                .collect();
                            Polygon::new(outline, RGBColor(shade, shade, shade))
                        }))?;
                    }
                }
                Some(grid) => {
                    let curve: Vec<_> = Grid::points(grid.side, self.axes)
                        .zip(&grid.values)
                        .map(|(x, &y)| (x[0], y))
                        .collect();
                    let pieces = curve.split(|(_, y)| !y.is_finite());
                    chart.draw_series(
                        pieces.map(|piece| PathElement::new(piece, GREY.stroke_width(2))),
                    )?;
                }
                None => {}
            }
            chart
                .configure_mesh()
                .disable_mesh()
                .x_desc(&across.name)
                .y_desc(&up.name)
                .x_labels(7)
                .y_labels(7)
                .label_style(FONT)
                .draw()?;
            for Marks { marker, points, .. } in self.marks {
                if *marker == Marker::Patch {
                    let corner = |point: &[f64], end: f64| {
                        (point[0], if self.axes.len() == 2 { point[1] } else { end })
                    };
                    let corners = |pair: &[Vec<f64>]| {
                        [corner(&pair[0], up.ends.1), corner(&pair[1], up.ends.0)]
                    };
                    chart.draw_series(points.chunks(2).map(corners).flat_map(patch))?;
                } else {
                    chart
                        .draw_series(points.iter().map(|point| marker.at((point[0], point[1]))))?;
                }
            }
            Ok(())
        })
    }
}
