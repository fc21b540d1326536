//! What every format of stacks is given.

use crate::scan::Dtype;
use crate::volume::Frame;
use std::io;

/// Unsigned or floating-point slices.
pub(crate) struct Stack<'a> {
    pub shape: [usize; 3],
    pub dtype: Dtype,
    pub frame: &'a Frame,
    /// The little-endian values of one slice.
    pub slice: &'a (dyn Fn(usize) -> io::Result<Vec<u8>> + Sync),
}
