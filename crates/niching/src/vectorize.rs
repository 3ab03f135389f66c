//! Plain loops in the widest vectors that the processor has.

use pulp::Arch;

/// Compiles `work` once for each instruction set, and runs the best. It and all that it calls must
/// be `#[inline(always)]`. Every set gives the same bits, as Rust never reorders or fuses arithmetic.
#[inline(always)]
pub fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    Arch::new().dispatch(work)
}
