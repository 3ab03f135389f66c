//! Tables as R writes them.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::Sheet;
use super::cells::{Kind, figure, is_whole_number};
use super::shape::Shape;

impl Sheet<'_> {
    /// R heads every column but its first, which has the rows' names.
    pub(super) fn allow_for_row_names(&mut self) -> Result<()> {
        let (width, shifted) = (self.header.headings.len(), self.shape.shifted());
        let rows = Shape { starts_with_number: false, ..shifted.clone() }.sample(self.body.clone());
        let rows: Vec<_> = rows.iter().take_while(|(_, cells)| cells.len() > 1).collect();
        let all = |test: &dyn Fn(&[&str]) -> bool| rows.iter().all(|(_, cells)| test(cells));
        let names: BTreeSet<&str> = rows.iter().map(|(_, cells)| cells[0]).collect();
        if rows.is_empty() || names.len() < rows.len() || !all(&|cells| cells.len() == width + 1) {
            return Ok(());
        }
        let is_bare_number = |cell: &&str| !cell.starts_with('"') && Kind::of(cell) == Kind::Number;
        let is_quoted = self.header.is_quoted
            && all(&|cells| cells[0].starts_with('"'))
            && !all(&|cells| cells[width].is_empty())
            && rows.iter().any(|(_, cells)| cells.iter().any(is_bare_number));
        let could_be = all(&|cells| {
            let is_name = is_whole_number(figure(cells[0])) || Kind::of(cells[0]) != Kind::Number;
            is_name && !cells[width].is_empty() && shifted.is_clean(cells)
        });
        if !is_quoted && could_be && all(&|cells| self.shape.is_clean(cells)) {
            bail!(
                "line {}: expected {width} cells, but found {}: the first may be the row's name, as R writes it, or the last may lack its heading. Give each column a heading",
                rows[0].0.number,
                width + 1
            );
        }
        if is_quoted || could_be {
            self.header.headings.insert(0, String::new());
            let starts_with_number = all(&|cells| Kind::of(cells[0]) == Kind::Number);
            self.shape = Shape { width: width + 1, starts_with_number, ..shifted };
        }
        Ok(())
    }
}
