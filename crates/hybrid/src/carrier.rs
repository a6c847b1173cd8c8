//! One species on lines.

use control::{Bounds, Context, Run};
use equation::{Condition, Equation, Error, Model, Tally, Variable};
use lanes::{Span, add_scaled};
use lines::{Choices, Guarded, Scheme};
use survey::{Outlook, Survey, Surveyor, median, side_flows};
use timestepping::Tableau;

use crate::carried::Carried;
use crate::division::{Division, divide};

/// The times through a run at which a flow that varies is tested for divergence.
const TESTED_TIMES: usize = 17;

/// The line engine for what one species stores.
pub(crate) struct Carrier {
    pub(crate) engine: Guarded,
    pub(crate) scheme: Scheme,
    run: Run,
    outlook: Option<Outlook>,
    surveyor: Surveyor,
    initial_sum: f64,
    /// What the cells store when u is at this level is left out of w. Where a constant solves the
    /// equation it then stays one exactly, and a large mean does not swamp a small variation.
    level: f64,
    at_level: Vec<f64>,
    /// The flow alone, if w is right only for as long as that has no divergence.
    solenoidal: Option<(Model, Survey)>,
}

impl Carrier {
    /// The carrier for `run`, which starts from these `values` and what is `stored`, and the rest of its
    /// equation.
    pub(crate) fn new(
        run: &Run,
        [values, stored]: [&[f64]; 2],
        choices: &Choices,
        is_coupled: bool,
    ) -> Result<(Self, Model), Error> {
        let Run { model, first_survey: survey, start, .. } = run;
        let is_cut_off = model
            .directions
            .iter()
            .flat_map(|each| &each.sides)
            .any(|side| matches!(side, Condition::Zero));
        let may_shift = model.has_convection() && run.surveyed().is_linear() && !is_cut_off;
        let median = if may_shift { median(&model.whole, values) } else { 0.0 };
        let solenoidal = if median != 0.0 || model.is_advective {
            flow_if_solenoidal(run, values)?
        } else {
            None
        };
        let level = if model.is_advective || solenoidal.is_some() { median } else { 0.0 };
        let floor = run.storage().map_or(f64::NEG_INFINITY, |storage| storage.floor());
        let carried = Carried { model, level, range: survey.range, floor };
        let Division { on_lines, rest } =
            divide(&carried, survey, *start, [is_coupled, solenoidal.is_some()])?;

        let at_level = match run.storage() {
            _ if level == 0.0 => Vec::new(),
            Some(storage) => storage.at_level(level),
            None => vec![level; values.len()],
        };
        let (initial, mut surveyor) = (shifted(stored, -1.0, &at_level), Surveyor::default());
        let first_survey = surveyor.begin(&on_lines, &initial, *start)?;
        let mut choices = choices.clone();
        // The source that stands for the advective form is never stiff.
        if model.is_advective && !on_lines.has_diffusion() && !model.has_reaction() {
            choices.integrator.get_or_insert_with(Tableau::ssprk104);
        }
        let scheme = Scheme::guarded(
            &choices,
            &on_lines,
            (&first_survey, &initial),
            run.request.goal != control::Goal::Safe,
        )?;
        let run = Run {
            model: on_lines,
            general: None,
            bounds: Bounds::None,
            first_survey,
            before_sweep: None,
            ..*run
        };
        let engine = Guarded::new(&run, &initial, scheme.clone(), &choices);
        let initial_sum = model.whole.sum(&initial);
        Ok((
            Self {
                engine,
                scheme,
                run,
                outlook: None,
                surveyor,
                initial_sum,
                level,
                at_level,
                solenoidal,
            },
            rest,
        ))
    }

    /// Whether lines have nothing to do.
    pub(crate) fn is_idle(&self) -> bool {
        let model = &self.run.model;
        !(model.has_convection() || model.has_diffusion() || model.is_driven())
    }

    /// w, from what is `stored`.
    pub(crate) fn carried(&self, stored: &[f64]) -> Vec<f64> {
        shifted(stored, -1.0, &self.at_level)
    }

    /// Turns `carried` back into what is stored, and its `tally` over `times` into that of the species.
    pub(crate) fn restore(
        &self,
        outer: &Context<'_>,
        times: [f64; 2],
        carried: &mut [f64],
        tally: Tally,
    ) -> Result<Tally, Error> {
        let model = &outer.run.model;
        let mut tally = tally.times(model.unit_mass / model.grid.cell_volume());
        if let Some((flow, survey)) =
            self.solenoidal.as_ref().filter(|(flow, _)| flow.varies_in_time())
            && !survey.keeps_constants(
                flow,
                [times[0], times[0].midpoint(times[1]), times[1]]
                    .map(|time| outer.interval.times.clamp(time)),
            )
        {
            return Err(outer.unstable());
        }
        if self.level != 0.0 {
            add_scaled(carried, 1.0, &self.at_level);
            let flows = side_flows(model, times, outer.interval.times, self.solenoidal.is_some());
            tally.add(self.level, &flows);
            tally.source -=
                if self.solenoidal.is_some() { 0.0 } else { self.level * flows.boundary() };
        }
        Ok(tally)
    }

    /// The engine, and its context for the `carried` values at the start of the `outer` one's step.
    pub(crate) fn context<'a>(
        &'a mut self,
        outer: &'a mut Context<'_>,
        carried: &'a [f64],
    ) -> (&'a mut Guarded, Context<'a>) {
        let (Self { engine, run, outlook, surveyor, initial_sum, .. }, horizon) =
            (self, outer.outlook.signals.horizon);
        let last = outlook.take_if(|outlook| outlook.signals.horizon != horizon);
        let outlook = outlook
            .get_or_insert_with(|| Outlook::new(&run.model, &run.first_survey, horizon, last));
        let &mut Context { time, steps, interval, ref mut memory, .. } = outer;
        (
            engine,
            Context {
                run,
                values: carried,
                stored: carried,
                time,
                steps,
                initial_sum: *initial_sum,
                interval,
                outlook,
                surveyor,
                memory,
            },
        )
    }
}

fn shifted(values: &[f64], weight: f64, by: &[f64]) -> Vec<f64> {
    let mut shifted = values.to_vec();
    shifted.iter_mut().zip(by).for_each(|(value, by)| *value += weight * by);
    shifted
}

/// The flow of `run` by itself, with its survey, if a constant is a solution of it all through the run.
fn flow_if_solenoidal(
    Run { model, start, end, .. }: &Run,
    values: &[f64],
) -> Result<Option<(Model, Survey)>, Error> {
    let mut equation = Equation::new();
    for direction in &model.directions {
        let [lower, upper] = direction.sides.each_ref().map(|side| match side {
            Condition::Flux(inward) if inward.is_zero() && !model.is_advective => {
                side.clone().into()
            }
            Condition::Periodic => side.clone().into(),
            _ => equation::Boundary::outflow(),
        });
        equation = direction
            .flux
            .iter()
            .fold(equation, |equation, flux| equation.flux(direction.index, flux.clone()));
        equation = equation.boundary(direction.index, lower, upper);
    }
    let (flow, mut surveyor) = (Model::new(&equation, &model.grid)?, Surveyor::default());
    let varies = flow.terms().iter().any(|named| named.term.depends_on(Variable::T));
    let times: [f64; TESTED_TIMES] = Span { low: *start, high: end.unwrap_or(*start) }.samples();
    let times = &times[..if varies { TESTED_TIMES } else { 1 }];
    let mut survey = surveyor.begin(&flow, values, *start)?;
    times.iter().try_for_each(|&time| surveyor.include(&flow, &mut survey, time))?;
    let holds = (end.is_some() || !varies)
        && times.iter().all(|&time| survey.keeps_constants(&flow, [time; 3]));
    Ok(holds.then_some((flow, survey)))
}
