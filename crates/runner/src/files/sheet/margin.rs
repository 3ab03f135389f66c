//! Rows that are longer or shorter than their header.

use anyhow::{Result, bail, ensure};

use super::cells::{Kind, Mark, filled, is_whole_number};
use super::shape::{Shape, numeric_width};

/// Which rows of another length than the header still have their cells beneath their headings.
pub(super) struct Margin {
    mark: Mark,
    width: usize,
    /// With spaces between cells, there is no telling which one is absent, unless it is a remark.
    least: usize,
    /// The length of all rows, if they go on with numbers that have no heading.
    uniform: Option<usize>,
    /// Whether a number beneath the last heading is in its place.
    ends_with_number: bool,
}

impl Margin {
    pub(super) fn new(shape: &Shape, sample: &[Vec<&str>], is_header_sure: bool) -> Self {
        let Shape { mark, width, .. } = *shape;
        let numeric = sample.iter().map(|cells| numeric_width(cells)).max().unwrap_or(width);
        let is_remarked = sample.iter().any(|cells| cells.len() >= width);
        let length = sample.first().map(Vec::len).filter(|&length| {
            sample.iter().all(|cells| cells.len() == length)
                && !(mark == Some(',') && sample.iter().all(|cells| may_have_cut_number(cells)))
        });
        let is_plain =
            |cells: &Vec<&str>| filled(cells).len() == width && numeric_width(cells) == width;
        Self {
            mark,
            width,
            least: if is_remarked { numeric.min(width) } else { width },
            uniform: length.filter(|_| is_header_sure),
            ends_with_number: shape.numbers.contains(&width.saturating_sub(1))
                || sample.iter().any(is_plain),
        }
    }

    pub(super) fn check(&self, cells: &[&str]) -> Result<()> {
        let (expected, got) = (self.width, filled(cells).len());
        let found = || format!("expected {expected} cells, but found {got}");
        ensure!(self.mark.is_some() || cells.len() >= self.least, found());
        if got <= expected || self.uniform == Some(cells.len()) {
            return Ok(());
        }
        let (headed, surplus) = cells.split_at(expected);
        let is_remark = Kind::of(surplus[0]) != Kind::Number;
        let is_pushed = !self.ends_with_number && numeric_width(headed) == expected;
        match self.mark {
            Some(',') if (!is_remark || is_pushed) && may_have_cut_number(cells) => bail!(
                "{}: a number may have a comma in it, or a column may lack its heading",
                found()
            ),
            Some(',') | None => ensure!(is_remark && !is_pushed, found()),
            Some(_) => ensure!(
                !headed.contains(&"") || numeric_width(surplus) == 0,
                "{}: a mark may be doubled, or a column may lack its heading",
                found()
            ),
        }
        Ok(())
    }
}

/// Whether two neighbours could be one number with a decimal comma, or one for thousands.
fn may_have_cut_number(cells: &[&str]) -> bool {
    cells.windows(2).any(|pair| {
        let digits = pair[1].bytes().take_while(u8::is_ascii_digit).count();
        is_whole_number(pair[0]) && digits > 0 && (digits == 3 || !pair[1].contains('.'))
    })
}
