//! The entry points: a step of one line, or of several side by side.

use equation::Error;

use crate::line::{Line, Workspace, remap};
use crate::method::{Form, Method, Paths};
use crate::report::{Balance, Report};
use crate::systems::{LINES, SystemSolver};
use crate::window::Window;
use crate::{moving_cells, published};

/// Advances one line at a time, and keeps the memory for it.
#[derive(Default)]
pub struct LineStep {
    work: Workspace,
    batch: Batch,
}

impl LineStep {
    /// Fills `new` with the cell averages one step on from `old`.
    pub fn advance(
        &mut self,
        method: &Method<'_>,
        window: &Window<'_>,
        old: &[f64],
        new: &mut [f64],
    ) -> Result<Report, Error> {
        let mut line = Line::new(window, old, new, &mut self.work);
        self.batch.advance(method, std::slice::from_mut(&mut line));
        line.outcome()
    }
}

impl Workspace {
    /// The step of [`LineStep::advance`] where it is pure transport on traced paths, with none of the cost of stages.
    #[inline]
    pub fn transport(
        &mut self,
        method: &Method<'_>,
        window: &Window<'_>,
        old: &[f64],
        new: &mut [f64],
    ) -> Result<Balance, Error> {
        self.traceback.lay(window, method, old, 0)?;
        remap(&mut self.remap, (window, method.weno), &self.traceback.travel, old, new)
    }
}

/// Advances several lines stage by stage, so that their implicit systems are solved side by side.
/// Each gets the same result as it would alone.
#[derive(Default)]
pub struct Batch {
    solver: SystemSolver,
}

impl Batch {
    /// The number of lines that fill a vector.
    pub const LINES: usize = LINES;

    /// Takes one step on each of `lines`, whose [`Line::outcome`] then tells how it went.
    pub fn advance(&mut self, method: &Method<'_>, lines: &mut [Line<'_>]) {
        let are_alike = |one: &Line<'_>, other: &Line<'_>| {
            std::ptr::eq(one.window.equation, other.window.equation)
                && one.has_relative_flux(method) == other.has_relative_flux(method)
        };
        for lines in lines.chunk_by_mut(are_alike).flat_map(|alike| alike.chunks_mut(LINES)) {
            let window = lines[0].window;
            // Only implicit stages on straight paths need the sub-regions of Algorithm 5.
            let has_sub_regions = method.form == Form::Published
                && window.paths(method.paths) == Paths::Straight
                && window.equation.has_implicit_terms()
                && method.tableau.is_implicit();
            let advance = if has_sub_regions { published::advance } else { moving_cells::advance };
            advance(lines, method, &mut self.solver);
        }
    }
}
