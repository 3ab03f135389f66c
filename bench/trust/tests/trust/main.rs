//! That the problems are as they claim to be, that the verdict is just, and how the search fares.

mod construction;
mod features;
mod proofs;
mod slice;
mod verdict;
