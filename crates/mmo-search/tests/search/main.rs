//! The search, through its public interface.

mod answers;
mod checkpoint;
mod common;
mod completeness;
mod costly;
mod dispatch;
mod fits;
mod inputs;
mod invariances;
mod landscapes;
mod protocol;
mod recall;
mod roots;
