//! A grid of shares, each with its figure.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::{BLUE, marked_figure, text};

const LABELS: i32 = 190;
const CELL: (i32, i32) = (46, 23);
const HEADER: i32 = 48;

/// `share(row, column)` is from 0 to 1, or `None` for no data.
pub(crate) fn heat_map(
    title: &str,
    (row_title, rows): (&str, &[String]),
    (column_title, columns): (&str, &[String]),
    share: impl Fn(usize, usize) -> Option<f64>,
) -> Result<String> {
    let corner =
        |row: usize, column: usize| (LABELS + CELL.0 * column as i32, HEADER + CELL.1 * row as i32);
    let (right, bottom) = corner(rows.len(), columns.len());
    marked_figure((right.max(360) as u32 + 10, bottom as u32 + 8), title, &[], |area| {
        area.draw_text(row_title, &text(HPos::Left, &BLACK), (12, HEADER - 12))?;
        area.draw_text(
            column_title,
            &text(HPos::Center, &BLACK),
            ((LABELS + right) / 2, HEADER - 32),
        )?;
        for (column, label) in columns.iter().enumerate() {
            area.draw_text(
                label,
                &text(HPos::Center, &BLACK),
                (corner(0, column).0 + CELL.0 / 2, HEADER - 12),
            )?;
        }
        for (row, label) in rows.iter().enumerate() {
            area.draw_text(label, &text(HPos::Left, &BLACK), (12, corner(row, 0).1 + CELL.1 / 2))?;
            for (column, share) in
                (0..columns.len()).filter_map(|column| Some((column, share(row, column)?)))
            {
                let (x, y) = corner(row, column);
                // Squared, because the differences that matter are near 1.
                let depth = 0.04 + 0.96 * share * share;
                area.draw(&Rectangle::new(
                    [(x, y), (x + CELL.0 - 1, y + CELL.1 - 1)],
                    BLUE.mix(depth).filled(),
                ))?;
                let ink = text(HPos::Center, if depth > 0.75 { &WHITE } else { &BLACK });
                area.draw_text(&format!("{share:.2}"), &ink, (x + CELL.0 / 2, y + CELL.1 / 2))?;
            }
        }
        Ok(())
    })
}
