//! The search, through its public interface.

mod checkpoint;
mod common;
mod inputs;
mod landscapes;
mod protocol;
