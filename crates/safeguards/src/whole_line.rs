//! Smooth transport of a whole line, which is one remap and needs no segments.

use line_step::{Balance, End, Workspace};

use crate::guard::Guard;
use crate::open_ends::is_still;
use crate::segments::CACHED;

/// Fills `new` from `old`, if the line through `position` is smooth transport that nothing enters or leaves, and is
/// not worth cutting. A failure is left for the segments to mend or to report.
#[inline]
pub(crate) fn transport(
    guard: &Guard<'_>,
    position: [f64; 3],
    (old, new): (&[f64], &mut [f64]),
    work: &mut Workspace,
) -> Option<Balance> {
    if !guard.is_pure_transport() || guard.speeds.is_rough || old.len() >= 2 * CACHED {
        return None;
    }
    let line = guard.line(position);
    let is_closed = |side: usize| line.ends[side] != End::Side || is_still(guard, &line, side);
    if !(is_closed(0) && is_closed(1)) {
        return None;
    }
    match guard.occupied(old) {
        None => work.transport(&guard.method, &line, old, new).ok(),
        Some(cells) => cells.is_empty().then(|| {
            new.copy_from_slice(old);
            Balance::default()
        }),
    }
}
