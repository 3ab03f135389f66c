//! Plots as SVG text. Shape or dash always backs up colour, and legends stand above the data.

mod axis;
mod curves;
mod heat_map;
mod landscape;
mod lines;
mod parallel;

use std::ops::Range;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::element::{DynElement, IntoDynElement};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(crate) use self::axis::Axis;
pub(crate) use self::curves::{Bundle, Curves, Datum, Panel};
pub(crate) use self::heat_map::heat_map;
pub(crate) use self::landscape::{Grid, Landscape};
pub(crate) use self::lines::{Line, Lines};
pub(crate) use self::parallel::parallel_coordinates;

/// Okabe and Ito's colours, which stay apart under every common colour blindness.
const BLUE: RGBColor = RGBColor(0, 114, 178);
const VERMILION: RGBColor = RGBColor(213, 94, 0);
const ORANGE: RGBColor = RGBColor(230, 159, 0);
const PALETTE: [RGBColor; 7] = [
    BLUE,
    VERMILION,
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    ORANGE,
    RGBColor(86, 180, 233),
    BLACK,
];
const GREY: RGBColor = RGBColor(120, 120, 120);
const RULE: RGBColor = RGBColor(228, 228, 228);

const FONT: (&str, u32) = ("sans-serif", 16);
/// The height of a line of that font, and a generous width for one of its characters.
const LINE: i32 = 20;
const CHARACTER: i32 = 7;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Marker {
    Dot,
    Ring,
    Cross,
    Triangle,
    Speck,
    /// Of the family with this place among those in the picture.
    Member(usize),
    /// Its points come in pairs, each the lowest and the highest corner of a box.
    Patch,
}

/// Points that share a marker and an entry in the legend.
pub(crate) struct Marks {
    pub(crate) label: String,
    pub(crate) marker: Marker,
    pub(crate) points: Vec<Vec<f64>>,
}

impl Marker {
    fn colour(self) -> RGBColor {
        match self {
            Self::Dot => BLUE,
            Self::Ring => VERMILION,
            Self::Cross => BLACK,
            Self::Triangle => ORANGE,
            Self::Speck => GREY,
            Self::Member(style) => [PALETTE[2], VERMILION, BLACK, PALETTE[5]][style % 4],
            Self::Patch => PALETTE[3],
        }
    }

    fn at<'a, C: Clone + 'static>(self, at: C) -> DynElement<'static, SVGBackend<'a>, C> {
        let colour = self.colour();
        match self {
            Self::Dot => Circle::new(at, 4, colour.filled()).into_dyn(),
            Self::Ring => Circle::new(at, 6, colour.stroke_width(2)).into_dyn(),
            Self::Cross => Cross::new(at, 4, colour.stroke_width(2)).into_dyn(),
            Self::Triangle => TriangleMarker::new(at, 5, colour.filled()).into_dyn(),
            Self::Speck => Circle::new(at, 1, colour.filled()).into_dyn(),
            Self::Member(style) => match style % 4 {
                0 => Circle::new(at, 3, colour).into_dyn(),
                1 => Cross::new(at, 3, colour).into_dyn(),
                2 => Circle::new(at, 2, colour.filled()).into_dyn(),
                _ => TriangleMarker::new(at, 3, colour.filled()).into_dyn(),
            },
            Self::Patch => Circle::new(at, 6, colour.mix(0.4).filled()).into_dyn(),
        }
    }
}

/// Shades a box, by two corners. Its outline shows it even if it is thinner than a pixel.
fn patch<C: Clone>(corners: [C; 2]) -> [Rectangle<C>; 2] {
    let colour = Marker::Patch.colour().mix(0.4);
    [colour.filled(), colour.stroke_width(2)].map(|style| Rectangle::new(corners.clone(), style))
}

/// Draws the title and the legend, with `key(area, entry, place)` for each entry's symbol, and
/// then `body` in the space below them.
fn figure(
    size: (u32, u32),
    title: &str,
    labels: &[&str],
    key: impl Fn(&Area, usize, (i32, i32)) -> Result<()>,
    body: impl FnOnce(&Area) -> Result<()>,
) -> Result<String> {
    const LEFT: i32 = 12;
    const KEY: i32 = 34;
    let room = size.0 as i32 - 2 * LEFT;
    let labels: Vec<String> = labels.iter().map(|label| fit(label, room - KEY)).collect();
    let (mut x, mut y) = (LEFT, if title.is_empty() { 14 } else { 14 + LINE });
    let mut place = |label: &String| {
        let width = KEY + CHARACTER * label.chars().count() as i32;
        if x > LEFT && x + width > LEFT + room {
            (x, y) = (LEFT, y + LINE);
        }
        x += width + 10;
        (x - width - 10, y)
    };
    let places: Vec<(i32, i32)> = labels.iter().map(&mut place).collect();
    let top = places.last().map_or(LINE, |(_, y)| y + LINE / 2);

    let mut svg = String::new();
    let root = SVGBackend::with_string(&mut svg, (size.0, size.1 + top as u32)).into_drawing_area();
    root.fill(&WHITE)?;
    let bold = FONT
        .into_font()
        .style(FontStyle::Bold)
        .color(&BLACK)
        .pos(Pos::new(HPos::Left, VPos::Center));
    root.draw_text(&fit(title, room), &bold, (LEFT, 14))?;
    for (entry, (label, (x, y))) in labels.iter().zip(places).enumerate() {
        key(&root, entry, (x + 14, y))?;
        root.draw_text(label, &text(HPos::Left, &BLACK), (x + KEY, y))?;
    }
    body(&root.split_vertically(top).1)?;
    root.present()?;
    drop(root);
    Ok(svg)
}

/// A [`figure`] whose legend is these marks.
fn marked_figure(
    size: (u32, u32),
    title: &str,
    marks: &[Marks],
    body: impl FnOnce(&Area) -> Result<()>,
) -> Result<String> {
    let labels: Vec<&str> = marks.iter().map(|marks| marks.label.as_str()).collect();
    figure(
        size,
        title,
        &labels,
        |area, entry, at| Ok(area.draw(&marks[entry].marker.at(at))?),
        body,
    )
}

fn text(alignment: HPos, colour: &RGBColor) -> TextStyle<'static> {
    FONT.into_font().color(colour).pos(Pos::new(alignment, VPos::Center))
}

/// Shortens a label to about this many pixels.
fn fit(label: &str, pixels: i32) -> String {
    let (label, most) =
        (label.replace(char::is_control, " "), (pixels / CHARACTER).max(2) as usize);
    if label.chars().count() <= most {
        label
    } else {
        label.chars().take(most - 1).chain(['…']).collect()
    }
}

/// A short form of a number on an axis.
fn tick(x: &f64) -> String {
    let trimmed = |digits: &str| digits.trim_end_matches('0').trim_end_matches('.').to_owned();
    match format!("{x:.5e}").split_once('e') {
        _ if *x == 0.0 => "0".into(),
        Some((digits, power)) if !(1e-3..1e5).contains(&x.abs()) => {
            format!("{}e{power}", trimmed(digits))
        }
        _ => trimmed(&format!("{x:.6}")),
    }
}

/// An interval that is wide enough to be divided into ticks.
fn drawable((low, high): (f64, f64)) -> Range<f64> {
    let (low, high) = (low.clamp(-1e300, 1e300), high.clamp(-1e300, 1e300));
    match (1e-9 * low.abs()).max(1e-300) {
        _ if low >= high => high - 0.5 * high.abs().max(1.0)..high + 0.5 * high.abs().max(1.0),
        least => low..high.max(low + least),
    }
}

/// The least and the greatest of the finite values.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|value| value.is_finite()).map(|value| (value, value));
    finite.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0))
}
