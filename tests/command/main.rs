//! The `allmin` command, as users run it.

mod common;
mod manual;
#[cfg(unix)]
mod programs;
mod report;
mod samples;
mod score;
mod solve;
mod sweep;
