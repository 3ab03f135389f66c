//! A run's place in a suite, and the file names that give it.

use std::fmt;

use mmo_problems::{Composite, Suite};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct RunId {
    pub(crate) problem: usize,
    pub(crate) instance: usize,
    pub(crate) dim: usize,
}

impl RunId {
    /// Reads names like `pid05_pin04_dim20.csv`, `pid14 pin11 dim5.csv` and `pid01_pin_01_dim_02.csv`.
    pub(crate) fn from_file_name(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let mut rest = name.strip_suffix(".csv")?;
        let mut field = |label: &str| {
            let is_gap = |c: char| " _-".contains(c);
            let digits =
                rest.trim_start_matches(is_gap).strip_prefix(label)?.trim_start_matches(is_gap);
            rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
            digits[..digits.len() - rest.len()].parse().ok()
        };
        let id = Self { problem: field("pid")?, instance: field("pin")?, dim: field("dim")? };
        rest.trim().is_empty().then_some(id)
    }

    pub(crate) fn build(self, suite: Suite) -> Result<Composite, mmo_problems::Error> {
        suite.problem(self.problem, self.instance, self.dim)
    }
}

impl fmt::Display for RunId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "pid{:02}_pin{:02}_dim{:02}", self.problem, self.instance, self.dim)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn real_submissions_names_are_read_and_strays_are_not() {
        for name in ["pid01_pin11_dim02.csv", "pid1 pin11 dim2.csv", "PID01_pin_11_dim_02.CSV"] {
            assert_eq!(
                RunId::from_file_name(name),
                Some(RunId { problem: 1, instance: 11, dim: 2 })
            );
        }
        for name in [
            "._pid01_pin11_dim02.csv",
            "pid01_pin11_dim02 (copy).csv",
            "pid01_pin11_dim02.json",
            "log.csv",
        ] {
            assert_eq!(RunId::from_file_name(name), None);
        }
    }
}
