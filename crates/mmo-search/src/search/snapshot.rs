//! A search's whole state as bytes.

use cmaes_core::Backend;

use super::Search;
use crate::Error;
use crate::problem::Fingerprint;

/// A snapshot starts with this, so that no other release misreads it.
const HEADER: &str = concat!("allmin snapshot ", env!("CARGO_PKG_VERSION"), " layout 6\n");

impl<B: Backend + Clone> Search<B> {
    /// The whole state, from which [`restore`](Self::restore) goes on exactly as this search would.
    ///
    /// A snapshot is for the same release, such as to move a search to another process. To keep
    /// evaluations for any later release, use a [`Checkpoint`](crate::Checkpoint).
    pub fn snapshot(&self) -> Vec<u8> {
        let mut bytes = HEADER.as_bytes().to_vec();
        postcard::to_extend(&self.0, &mut bytes).expect("the state is plain data");
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// The search that a [`snapshot`](Self::snapshot) was taken of.
    pub fn restore(snapshot: &[u8]) -> Result<Self, Error> {
        let foreign = || Error::Unusable(format!("this is not an {}", HEADER.trim_end()));
        let damaged = || Error::Unusable("the snapshot is damaged".to_owned());
        let (bytes, checksum) = snapshot.split_last_chunk().ok_or_else(foreign)?;
        let state = bytes.strip_prefix(HEADER.as_bytes()).ok_or_else(foreign)?;
        if crc32fast::hash(bytes).to_le_bytes() != *checksum {
            return Err(damaged());
        }
        postcard::from_bytes(state).map(Self).map_err(|_| damaged())
    }

    /// Gives a restored search its [fingerprint](crate::Options::fingerprint) again, if it had one.
    pub fn set_fingerprint(&mut self, f: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static) {
        if let Some(own) = &mut self.0.options.sameness.fingerprint {
            *own = Fingerprint::new(f);
            self.0.windows.all.iter_mut().for_each(|window| window.engine.set_fingerprint(own));
        }
    }
}

impl Search {
    /// [`restore`](Self::restore), compiled here and not again in the caller's crate.
    #[doc(hidden)]
    #[inline(never)]
    pub fn from_snapshot(snapshot: &[u8]) -> Result<Self, Error> {
        Self::restore(snapshot)
    }
}
