//! The two official suites.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::tables::Official;
use crate::{Basic, Builder, Composite, DIMENSIONS, Error, check_count};

/// f* for each basic function.
const OPTIMA_2024: [f64; 8] = [-97.8, 64.1, 483.1, -96.7, -395.0, -34.6, 494.0, -402.2];
const OPTIMA_2026: [f64; 8] = [-50.8, -208.1, 209.1, -10.8, -392.9, -396.3, 374.4, 292.8];

/// A competition's 16 problems, each in 15 instances.
///
/// Ids 1 to 8 have 20 crowded minima. Ids 9 to 16 have 10 harder ones, of the same functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Suite {
    /// The GECCO 2024 competition on benchmarking niching methods.
    Gecco2024,
    /// Its successor at CEC 2026, with smaller budgets and block rotations.
    Cec2026,
}

impl Suite {
    /// Every suite.
    pub const ALL: &[Self] = &[Self::Gecco2024, Self::Cec2026];
    /// The problem ids.
    pub const IDS: RangeInclusive<usize> = 1..=16;
    /// The instances of each problem.
    pub const INSTANCES: RangeInclusive<usize> = 1..=15;
    /// The dimensions that the competitions use.
    pub const OFFICIAL_DIMENSIONS: [usize; 4] = [2, 5, 10, 20];
    /// The smallest error that the scores tell apart. A method may know it.
    pub const TOLERANCE: f64 = 1e-5;

    /// The official problem with this id, instance and dimension.
    pub fn problem(self, id: usize, instance: usize, dim: usize) -> Result<Composite, Error> {
        let basic = self.basic(id)?;
        check_count("instance", instance, Self::INSTANCES)?;
        check_count("dimension", dim, DIMENSIONS)?;
        let (minima, crowding, hardness) = if id <= 8 { (20, 1.0, 0.5) } else { (10, 0.5, 1.0) };
        let row = 15 * (id - 1) + instance;
        let (mut streams, optima, easing, blocks) = match self {
            Self::Gecco2024 => (Official::gecco2024(row), OPTIMA_2024, 1.0, None),
            Self::Cec2026 => {
                let blocks = 1 + ((instance - 1) as f64 / 14.0 * (dim - 1) as f64 + 0.5) as usize;
                (Official::cec2026(row), OPTIMA_2026, 0.8, Some(blocks))
            }
        };
        Builder::new(basic, dim)
            .minima(minima)
            .crowding(crowding)
            .hardness(0.0, easing * hardness)
            .optimum(optima[(id - 1) % 8])
            .build_from(&mut streams, blocks)
    }

    /// The basic function of the problem with this id.
    pub fn basic(self, id: usize) -> Result<Basic, Error> {
        check_count("problem id", id, Self::IDS)?;
        Ok(Basic::ALL[(id - 1) % 8])
    }

    /// The evaluations that a run may use.
    pub fn budget(self, dim: usize) -> u64 {
        let per_variable = match self {
            Self::Gecco2024 => 50_000,
            Self::Cec2026 => 20_000,
        };
        (dim as u64).saturating_mul(per_variable)
    }
}

impl fmt::Display for Suite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Gecco2024 => "gecco2024",
            Self::Cec2026 => "cec2026",
        })
    }
}

impl FromStr for Suite {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|suite| suite.to_string() == name);
        found.copied().ok_or_else(|| Error::UnknownSuite(name.to_owned()))
    }
}
