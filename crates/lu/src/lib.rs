#![doc = include_str!("../README.md")]

mod analysis;
mod dissection;
mod simplicial;
mod supernodal;

use std::mem::MaybeUninit;

use faer::dyn_stack::{MemStack, StackReq};

#[doc(hidden)]
pub use {analysis::Analysis, simplicial::SimplicialLu, supernodal::SupernodalLu};

/// Internal. The matrix is singular or not finite, or its factors do not fit in memory.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NoFactors;

/// Scratch memory for faer, which only grows.
#[derive(Debug, Default)]
struct Scratch(Vec<MaybeUninit<u8>>);

impl Scratch {
    fn stack(&mut self, needed: StackReq) -> &mut MemStack {
        self.0.resize(needed.unaligned_bytes_required().max(self.0.len()), MaybeUninit::uninit());
        MemStack::new(&mut self.0)
    }
}
