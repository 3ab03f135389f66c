//! The search, through its public interface.

mod answers;
mod checkpoint;
mod combinations;
mod common;
mod completeness;
mod constraints;
mod costly;
mod discrete;
mod dispatch;
mod families;
mod fits;
mod inputs;
mod invariances;
mod landscapes;
mod noise;
mod periods;
mod proofs;
mod protocol;
mod recall;
mod roots;
mod sameness;
mod scales;
mod structure;
mod variables;
mod wording;
