//! Experiments on the benchmark suites: `score` reads folders, `report` shows scores, and `sweep`
//! fills a folder and then does both.

pub(crate) mod eval;
mod folder;
pub(crate) mod pack;
pub(crate) mod report;
pub(crate) mod score;
pub(crate) mod sweep;
