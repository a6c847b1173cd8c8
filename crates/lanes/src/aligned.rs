//! Memory for the inner loops. A vector that straddles two cache lines costs two loads or stores.

use std::ops::{Deref, DerefMut};

/// The values in a cache line.
const LINE: usize = 8;

/// A growing slice that starts on a cache line.
#[derive(Clone, Debug, Default)]
pub struct Aligned {
    storage: Vec<f64>,
    start: usize,
    length: usize,
}

impl Aligned {
    /// Makes it this `length`. It keeps its values, and any more are left over from earlier use.
    #[inline]
    pub fn sized(&mut self, length: usize) -> &mut [f64] {
        if self.start + length > self.storage.len() {
            self.grow(length);
        }
        self.length = length;
        self
    }

    /// Appends `values`.
    #[inline]
    pub fn extend_from_slice(&mut self, values: &[f64]) {
        let before = self.length;
        self.sized(before + values.len())[before..].copy_from_slice(values);
    }

    #[cold]
    fn grow(&mut self, length: usize) {
        let mut storage = vec![0.0; length.max(self.length + self.length / 4) + LINE - 1];
        let start = storage.as_ptr().align_offset(LINE * size_of::<f64>()).min(LINE - 1);
        storage[start..][..self.length].copy_from_slice(self);
        (self.storage, self.start) = (storage, start);
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.storage[self.start..][..self.length]
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.storage[self.start..][..self.length]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_its_values_and_its_alignment_as_it_grows() {
        let (mut buffer, values) = (Aligned::default(), Vec::from_iter((0..999).map(f64::from)));
        for more in values.chunks(37) {
            buffer.extend_from_slice(more);
            assert_eq!(buffer.as_ptr().addr() % 64, 0);
        }
        assert_eq!(*buffer, values);
        assert_eq!(buffer.sized(2), [0.0, 1.0]);
    }
}
