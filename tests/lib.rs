//! Runs the manual's Rust examples as doctests.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/minima.md")]
struct Minima;

#[cfg(doctest)]
#[doc = include_str!("../docs/roots-and-fits.md")]
struct RootsAndFits;

#[cfg(doctest)]
#[doc = include_str!("../docs/designs.md")]
struct Designs;

#[cfg(doctest)]
#[doc = include_str!("../docs/simulators.md")]
struct Simulators;

#[cfg(doctest)]
#[doc = include_str!("../docs/architecture.md")]
struct Architecture;
