//! The `allmin` command, as users run it.

mod common;
mod constraints;
mod equations;
mod eval;
mod fit;
#[cfg(unix)]
mod limits;
mod manual;
#[cfg(unix)]
mod persistent;
#[cfg(unix)]
mod programs;
mod proofs;
mod report;
#[cfg(unix)]
mod resume;
mod sameness;
mod samples;
mod score;
#[cfg(unix)]
mod scripts;
mod solve;
mod sweep;
#[cfg(unix)]
mod templates;
mod variables;
