//! A set of documents, given by the host.

use std::fmt;

use bytes::Bytes;

/// A bitmap of the host's, used in place. Clones share it.
#[derive(Clone)]
pub struct Filter(Bytes);

impl Filter {
    /// Document `d` may match if bit `d % 8` of byte `d / 8` is set. Documents past the end may not.
    pub fn new(owner: impl AsRef<[u8]> + Send + 'static) -> Self {
        Self(Bytes::from_owner(owner))
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Filter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Filter").field("bytes", &self.0.len()).finish()
    }
}
