//! The state of one field. The loop that changes it is in `advance`.

use std::sync::Arc;

use cells::{CellState, Coupling};
use control::{Bounds, Context, Engine, Interval, Memory, Run};
use equation::{Error, Model, Term};
use lanes::Span;
use mesh::Field;
use survey::{Outlook, Surveyor, envelope};

use crate::checks::within_bounds;
use crate::progress::Progress;
use crate::scheme::Scheme;
use crate::steady_state::SteadyState;

/// One field of a [`System`](crate::System), and how far it has come.
#[derive(Debug)]
pub struct Species {
    pub(crate) name: String,
    pub(crate) run: Run,
    pub(crate) scheme: Scheme,
    pub(crate) field: Field,
    pub(crate) progress: Progress,
    /// What is known of the field, if it is a steady state.
    pub(crate) steady: Option<SteadyState>,
    pub(crate) surveyor: Surveyor,
    /// There is one as soon as a time to run to is known.
    pub(crate) outlook: Option<Outlook>,
    /// Its reactions in the cells, once they have been asked whether they keep its bounds.
    pub(crate) coupling: Option<Coupling>,
}

impl Species {
    /// The name that it was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.progress.time
    }

    /// The solution at that time.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The integral of the storage, which is that of u unless the equation has its own.
    pub fn mass(&self) -> f64 {
        match (&self.run.general, &self.progress.cells) {
            (Some(general), Some(cells)) => general.contents.mass(cells),
            _ => self.field.mass(),
        }
    }

    /// The scheme in use.
    pub fn scheme(&self) -> &Scheme {
        &self.scheme
    }

    /// The counts of steps and the mass budget.
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// What the search for a steady state found, for as long as the field is that state.
    pub fn steady_state(&self) -> Option<&SteadyState> {
        self.steady.as_ref()
    }

    /// The values that the engines work on, and what the cells store.
    pub(crate) fn state(&self) -> [&[f64]; 2] {
        state(&self.field, &self.progress)
    }

    /// What an engine is given, for a step that hands on its `memory`.
    pub(crate) fn context<'a>(
        &'a mut self,
        interval: Interval,
        memory: &'a mut Memory,
    ) -> Context<'a> {
        let Self { run, field, progress, surveyor, outlook, .. } = self;
        let (&Progress { time, steps, mass, .. }, [values, stored]) =
            (&*progress, state(field, progress));
        let initial_sum = run
            .general
            .as_ref()
            .map_or(mass.initial / run.model.unit_mass, |general| general.initial_sum);
        let outlook = outlook.as_mut().expect("looking ahead makes one");
        Context {
            run,
            values,
            stored,
            time,
            steps,
            initial_sum,
            interval,
            outlook,
            surveyor,
            memory,
        }
    }

    /// Makes `cells` the state, for the field and for `progress`. Its true averages are held within `bounds`,
    /// which they can pass only by the error of finding them.
    pub(crate) fn show(
        &mut self,
        mut cells: CellState,
        bounds: Span,
        progress: &mut Progress,
    ) -> Result<(), Error> {
        let Some(general) = &self.run.general else {
            return self.swap_field(&mut cells.values);
        };
        general.contents.settle_solid(&mut cells);
        let mut averages = general.contents.true_averages(&cells);
        averages.iter_mut().for_each(|average| {
            *average = if average.is_nan() { *average } else { bounds.clamp(*average) }
        });
        self.swap_field(&mut averages)?;
        progress.cells = Some(Arc::new(cells));
        Ok(())
    }

    /// Exchanges the field with `values`, which have a halo.
    pub(crate) fn swap_field(&mut self, values: &mut Vec<f64>) -> Result<(), Error> {
        let model = &self.run.model;
        model.agree(self.field.swap_held(&model.whole, values).map_err(Error::from))
    }

    /// Refuses a saved state that cannot be one of this run.
    pub(crate) fn check_saved(&self, progress: &Progress, field: &Field) -> Result<(), Error> {
        self.run.model.agree(self.check_own_saved(progress, field))
    }

    fn check_own_saved(&self, progress: &Progress, field: &Field) -> Result<(), Error> {
        let fits = |cells: &Arc<CellState>| {
            [&cells.values, &cells.stored].iter().all(|all| {
                [field.values().len(), self.run.model.grid.cells()].contains(&all.len())
                    && lanes::all_finite(all)
            })
        };
        if field.grid() != self.field.grid() || !progress.cells.as_ref().is_none_or(fits) {
            return Err(mesh::Error::GridMismatch.into());
        }
        if !(progress.time.is_finite() && progress.time >= self.run.start) {
            return Err(Error::invalid(
                "saved state",
                format!("its time {} is not in this run", progress.time),
            ));
        }
        Ok(())
    }

    pub(crate) fn restore(&mut self, progress: Progress, field: Field) {
        let whole = self.run.model.whole.clone();
        self.steady.take_if(|_| whole.any(field != self.field));
        (self.progress, self.field) = (progress, field);
        hold_halo(&mut self.field, &self.run.model);
        self.progress.hold_halo(&whole, self.field.values().len());
        let Progress { time, mass, memory, cells, .. } = &mut self.progress;
        if mass.boundary != 0.0 && mass.sides == [[0.0; 2]; 3] && mass.solid == 0.0 {
            memory.sides_since = Some(*time);
        }
        // What was known of another field says nothing of this one.
        let is_its_own = match (&self.run.general, cells) {
            (None, None) => memory.range == Some(whole.span(self.field.held()).into()),
            (Some(general), Some(cells)) => {
                let (bounds, averages) = (
                    Span { low: self.field.min(), high: self.field.max() },
                    general.contents.true_averages(cells),
                );
                !whole.any(
                    whole
                        .own(&averages)
                        .iter()
                        .zip(self.field.values())
                        .any(|(&own, &given)| !given.is_nan() && bounds.clamp(own) != given),
                )
            }
            _ => false,
        };
        if !is_its_own {
            self.adopt_field();
        }
        self.renew_guarantee();
    }

    pub(crate) fn set_field(&mut self, field: Field) -> Result<(), Error> {
        self.check_saved(&self.progress, &field)?;
        let given = if let Bounds::Given(Span { low, high }) = self.run.bounds {
            Some((low, high))
        } else {
            None
        };
        let before = self.mass();
        (self.field, self.steady) = (within_bounds(field, given)?, None);
        hold_halo(&mut self.field, &self.run.model);
        self.adopt_field();
        self.renew_guarantee();
        self.progress.mass.imposed += self.mass() - before;
        self.progress.memory.next_check = 0;
        Ok(())
    }

    /// Takes the field as new data, from which bounds are guaranteed.
    pub(crate) fn adopt_field(&mut self) {
        self.progress.cells = self
            .run
            .general
            .as_ref()
            .map(|general| Arc::new(general.contents.state_of(&self.field)));
        self.progress.halo =
            if self.progress.has_arrays() { self.run.model.whole.own_cells(1).start } else { 0 };
        let mut averages = std::borrow::Cow::Borrowed(self.field.held());
        if let Some(cells) =
            self.progress.cells.as_ref().filter(|_| !self.field.grid().solid().is_empty())
        {
            averages = averages
                .iter()
                .zip(&cells.values)
                .map(|(&own, &filler)| if own.is_nan() { filler } else { own })
                .collect();
        }
        let (model, memory) = (&self.run.model, &mut self.progress.memory);
        memory.range = Some(model.whole.span(&averages).into());
        memory.guaranteed =
            (self.run.bounds == Bounds::Guaranteed).then(|| envelope(model, &averages).into());
    }

    /// Has the cells store what the `function` that the field averages would. Through a nonlinear storage the averages
    /// do not tell that, as in a cell that is partly melted.
    pub(crate) fn store_function(&mut self, function: &Term) {
        let (model, time) = (&self.run.model, self.time());
        if let (Some(general), Some(cells)) = (&self.run.general, &mut self.progress.cells)
            && let Some(stored) = model.stores_of(function, time)
        {
            let cells = Arc::make_mut(cells);
            cells.stored = stored;
            general.contents.settle(cells);
        }
    }

    /// Carries the bounds that have been guaranteed so far through the outlook's horizon.
    pub(crate) fn renew_guarantee(&mut self) {
        if let (Some(outlook), Bounds::Guaranteed) = (&mut self.outlook, self.run.bounds) {
            outlook.guarantee(&self.run.model, self.progress.memory.guaranteed_bounds());
        }
    }

    /// Brings the scheme up to date with the engine and the bounds in use.
    pub(crate) fn update_scheme(&mut self, engine: Engine) {
        let Progress { memory, steps, .. } = &self.progress;
        self.scheme.engine = engine;
        let bounds = match (self.run.bounds, &self.outlook) {
            (Bounds::Given(bounds), _) => bounds,
            (Bounds::Guaranteed, Some(outlook)) => outlook.guaranteed,
            (Bounds::Guaranteed, None) if *steps > 0 => memory.guaranteed_bounds(),
            _ => Span::EVERYTHING,
        };
        self.scheme.bounds = (bounds != Span::EVERYTHING).then_some((bounds.low, bounds.high));
    }
}

/// Has `field` hold the halo of `model`.
pub(crate) fn hold_halo(field: &mut Field, model: &Model) {
    if model.whole.is_divided() {
        let mut held = field.with_halo(&model.whole);
        field.swap_held(&model.whole, &mut held).expect("its own values have not changed");
    }
}

fn state<'a>(field: &'a Field, progress: &'a Progress) -> [&'a [f64]; 2] {
    progress.cells.as_ref().map_or([field.held(); 2], |cells| [&cells.values, &cells.stored])
}
