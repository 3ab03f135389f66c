//! Runs the manual's Rust examples as doctests.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/own-function.md")]
struct OwnFunction;

#[cfg(doctest)]
#[doc = include_str!("../docs/architecture.md")]
struct Architecture;
