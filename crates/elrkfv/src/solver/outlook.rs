//! What is known of the equation over the stretch of time that the run covers.

use equation::{CellSource, Model, Signals, guaranteed_bounds, still_guaranteed};
use lanes::Span;
use unsplit::Unsplit;

use super::Setup;
use crate::control::Survey;

/// The source in the cells, which the unsplit engine takes over once that is needed.
enum Cells {
    Source(Option<Box<CellSource>>),
    Engine(Box<Unsplit>),
}

/// It follows from the set-up and the horizon alone, so a resumed run finds the same.
pub(crate) struct Outlook {
    pub(crate) signals: Signals,
    /// Within these the equation keeps u, if it is to be held there.
    pub(super) guaranteed: Span,
    cells: Cells,
}

impl Outlook {
    /// `kept` is what has been guaranteed up to the start of the `horizon`.
    pub(super) fn new(setup: &Setup, horizon: [f64; 2], kept: Span, last: Option<Self>) -> Self {
        let Setup { model, first_survey, .. } = setup;
        let signals =
            Signals::scan(model, horizon, first_survey.range, first_survey.relaxation_rate(model));
        let reusable = last.filter(|_| !model.varies_in_time()).map(|last| last.cells);
        let source = || CellSource::new(model, first_survey.range, &signals.probe_times());
        let cells = reusable.unwrap_or_else(|| Cells::Source(Some(Box::new(source()))));
        let mut outlook = Self { signals, guaranteed: Span::EVERYTHING, cells };
        outlook.signals.include_source(outlook.cells.source());
        outlook.guarantee(setup, kept);
        outlook
    }

    pub(super) fn guarantee(&mut self, setup: &Setup, kept: Span) {
        if setup.implies_bounds {
            self.guaranteed =
                guaranteed_bounds(&setup.model, self.cells.source(), &self.signals, kept);
        }
    }

    /// Gives up any bound that the source, at `time`, does not keep.
    pub(super) fn review(&mut self, model: &Model, time: f64, run: f64) {
        if self.guaranteed != Span::EVERYTHING {
            self.guaranteed =
                still_guaranteed(model, self.cells.source(), self.guaranteed, [time, run]);
        }
    }

    pub(crate) fn source(&mut self) -> &mut CellSource {
        self.cells.source()
    }

    /// Prepares a nonlinear source for a step, and tells whether it jumps with u.
    pub(super) fn examine_source(&mut self, survey: &Survey, time: f64) -> bool {
        let domain = self.trusted_states(survey);
        let source = self.cells.source();
        if source.is_nonlinear() {
            source.set_time(time);
            source.examine(survey.range, domain, time);
        }
        !source.jumps().is_empty()
    }

    /// The values of u at which the source is read.
    pub(super) fn trusted_states(&mut self, survey: &Survey) -> Span {
        // Bounds that are reviewed after each step might fail within it. Only a sign is relied on.
        let sign = if self.guaranteed.low >= 0.0 {
            Span { low: 0.0, ..Span::EVERYTHING }
        } else {
            Span::EVERYTHING
        };
        let kept = if self.cells.source().is_mixed() { sign } else { self.guaranteed };
        Some(survey.source_domain.meet(kept))
            .filter(|both| both.width() > 0.0)
            .unwrap_or(survey.source_domain)
    }

    pub(super) fn unsplit(&mut self, model: &Model, range: Span) -> &mut Unsplit {
        if let Cells::Source(source) = &mut self.cells
            && let Some(source) = source.take()
        {
            let engine = Unsplit::with_source(model, *source, range, &self.signals.probe_times());
            self.cells = Cells::Engine(Box::new(engine));
        }
        match &mut self.cells {
            Cells::Engine(engine) => engine,
            Cells::Source(_) => unreachable!("the engine has just been made"),
        }
    }
}

impl Cells {
    fn source(&mut self) -> &mut CellSource {
        match self {
            Self::Source(source) => source.as_mut().expect("it is taken only to make the engine"),
            Self::Engine(engine) => engine.source(),
        }
    }
}
