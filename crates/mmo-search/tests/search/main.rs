//! The search, through its public interface.

mod checkpoint;
mod common;
mod dispatch;
mod inputs;
mod landscapes;
mod protocol;
