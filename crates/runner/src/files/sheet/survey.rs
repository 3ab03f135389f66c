//! A first pass over the rows, for what only all of them show.

use anyhow::{Result, bail};

use super::cells::{Kind, Line, Lines, excerpt, figure};
use super::notation::Notation;
use super::shape::{Entry, RUN};
use super::{Footer, Sheet};

pub(super) struct Survey {
    /// The line at which a footer starts, if there is one.
    pub(super) end: usize,
    /// The mark for thousands in numbers like `1,250`.
    pub(super) thousands: Option<char>,
}

impl Sheet<'_> {
    pub(super) fn survey(&self, footer: Footer) -> Result<Survey> {
        let (notation, prose) = self.look(false);
        let start = prose.filter(|_| footer == Footer::Skipped);
        start.map(|start| self.check_footer(start)).transpose()?;
        // If the columns that are read leave the notation open, the others may settle it.
        let wider = |doubt| self.look(true).0.thousands(self.shape.mark).map_err(|_| doubt);
        let thousands = notation.thousands(self.shape.mark).or_else(wider)?;
        Ok(Survey { end: start.map_or(usize::MAX, |line| line.number), thousands })
    }

    /// What the rows show, and the text that ends them. Text in the place of the first is a bad row.
    fn look(&self, at_all_columns: bool) -> (Notation, Option<Line<'_>>) {
        let mut notation = Notation::default();
        for (index, row) in self.shape.rows(self.body.clone()).enumerate() {
            let (line, cells) = match row {
                Ok(row) => row,
                Err(line) => return (notation, (index > 0).then_some(line)),
            };
            let mut see = |place: usize| {
                let cell = cells.get(place).map_or("", |cell| figure(cell));
                notation.see(cell, line.number, place, self.shape.mark);
            };
            match at_all_columns {
                true => (0..cells.len()).for_each(see),
                false => self.shape.numbers.iter().for_each(|&place| see(place)),
            }
        }
        (notation, None)
    }

    /// No more rows may follow, nor without names to tell them apart another table.
    fn check_footer(&self, start: Line) -> Result<()> {
        let (shape, mut run) = (&self.shape, 0);
        for line in Lines::new(self.text).skip_while(|line| line.number <= start.number) {
            let Entry::Cells(cells) = shape.entry(line) else { continue };
            run =
                if shape.is_full(&cells) && Kind::of(cells[0]) != Kind::Word { run + 1 } else { 0 };
            if shape.is_typical(&cells) || (run >= RUN && !shape.is_named) {
                bail!(
                    "line {}: `{}` may be a bad row, or the end of the table, as numbers go on at line {}: remove that text, or all that follows it",
                    start.number,
                    excerpt(start.text),
                    line.number
                );
            }
        }
        Ok(())
    }
}
