//! What the generated guards are written with.

use std::panic::{RefUnwindSafe, UnwindSafe};

/// Every auto trait. A new private field can take one away with no sign in the source.
pub trait Plain: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Plain for T {}

pub trait Is: Sized {
    /// Compiles only if `T` is the receiver's type. An annotation would also let a coercion through.
    fn is<T: Same<Self>>(self) {}
}

impl<T> Is for T {}

pub trait Same<T> {}

impl<T> Same<T> for T {}
