//! What the engine is told of each species.

use std::sync::Arc;

use cells::Storage;
use equation::Model;
use lanes::Span;

/// One of the species that are solved together.
#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    /// Its equation.
    pub model: &'a Model,
    /// The number by which the others read it.
    pub number: usize,
    /// The storage of that model.
    pub storage: Option<&'a Arc<Storage>>,
    /// About the values that it takes.
    pub range: Span,
    /// When its terms that vary in time are examined for jumps and narrow features. There must be one.
    pub probe_times: &'a [f64],
}
