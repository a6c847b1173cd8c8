//! Putting together the species of a group and their engines.

use cells::{Contents, surveyed_model};
use control::{Engine, General, Goal, Interval, Run, Stepper};
use equation::{Error, Model, Typical};
use hybrid::Hybrid;
use lanes::Span;
use lines::{Guarded, Published};
use survey::{Outlook, Survey, Surveyor};
use unsplit::AdaptiveUnsplit;

use crate::builder::SolverBuilder;
use crate::checks::{check_derivatives, check_diffusivities, check_gradients, within_bounds};
use crate::engine_choice::{Engines, first_engine, lines_have_something_to_offer};
use crate::group::Group;
use crate::progress::Progress;
use crate::scheme::Scheme;
use crate::species::{Species, hold_halo};

/// A species to be made: its name, its number and its settings.
pub(crate) type Entry = (String, usize, SolverBuilder);

/// What the settings of its species decide for a whole group.
struct Settings {
    /// The engine that any of them names or implies.
    fixed: Option<Engine>,
    /// Those of each species. What one leaves open, it takes from the first.
    choices: Vec<lines::Choices>,
    is_guarded: bool,
}

impl Settings {
    fn of(entries: &[Entry]) -> Result<Self, Error> {
        let (first, mut fixed, mut choices) = (&entries[0].2, None, Vec::new());
        for (name, _, builder) in entries {
            fixed = builder.fixed_engine().map_err(|error| named(error, name))?.or(fixed);
            let (mut own, shared) = (builder.choices.clone(), first.choices.clone());
            own.integrator = own.integrator.or(shared.integrator);
            own.splitting = own.splitting.or(shared.splitting);
            own.reconstruction = own.reconstruction.or(shared.reconstruction);
            own.characteristics = own.characteristics.or(shared.characteristics);
            choices.push(own);
        }
        Ok(Self { fixed, choices, is_guarded: first.is_guarded })
    }
}

/// `error`, said to be in the species `name` if that is not empty.
pub(crate) fn named(error: Error, name: &str) -> Error {
    if name.is_empty() { error } else { error.in_species(name) }
}

impl Group {
    /// Checks everything and makes the group. If its species read each other, `typical` has a value for
    /// each species of their system.
    pub(crate) fn new(entries: Vec<Entry>, typical: &[f64]) -> Result<Self, Error> {
        let settings = Settings::of(&entries)?;
        let each = entries.into_iter().map(|(name, number, builder)| {
            Species::new(name.clone(), number, builder, typical)
                .map_err(|error| named(error, &name))
        });
        let mut members = each.collect::<Result<Vec<_>, _>>()?;
        if members.iter().any(|member| member.run.model.whole != members[0].run.model.whole) {
            let reason = "on several processes, those that read each other must all be periodic in x, or none";
            return Err(Error::invalid("species", reason));
        }
        // A species that stands still takes the steps of those that it is solved with.
        if let Some(moving) =
            members.iter().map(|member| member.run.request).find(|request| request.cfl.is_some())
        {
            members.iter_mut().for_each(|member| member.run.request = moving);
        }
        let engines = engines(&mut members, &settings)?;
        let mut group = Self { members, engines };
        let started = group.start();
        group.unless_a_term_failed(started).map(|()| group)
    }

    /// Chooses the first engine and makes it ready, so that what is wrong with the equation shows now.
    fn start(&mut self) -> Result<(), Error> {
        let Run { start, end, .. } = self.members[0].run;
        let (end, mut source_jumps) = (end.filter(|&end| end > start), false);
        for member in &mut self.members {
            if let Some(end) = end {
                let survey = member.run.first_survey.clone();
                let outlook = member.examine_equation_over([start, end]);
                outlook.examine_source(&survey, start);
                source_jumps |= !outlook.source.jumps().is_empty();
            }
        }
        self.engines.first = first_engine(&self.members, source_jumps);
        self.update_schemes();

        // With no end known there is no outlook yet, and only the plain line engine can do without.
        let Species { run, scheme, outlook, .. } = &mut self.members[0];
        let (engine, target) = (scheme.engine, end.unwrap_or(start));
        if end.is_none() && (engine == Engine::Unsplit || run.general.is_some()) {
            return Ok(());
        }
        outlook.get_or_insert_with(|| {
            Outlook::unscanned(&run.model.without_source(), &run.first_survey, [start; 2], None)
        });
        let (interval, mut draft) = (
            Interval { target, stop: target, times: Span::EVERYTHING, run_length: target - start },
            self.draft(),
        );
        let (engines, mut contexts) = self.contexts(interval, &mut draft);
        let prepared = engines.get(engine).prepare(&mut contexts);
        self.members[0].outlook.take_if(|_| end.is_none());
        prepared
    }
}

impl Species {
    fn new(
        name: String,
        number: usize,
        mut builder: SolverBuilder,
        typical: &[f64],
    ) -> Result<Self, Error> {
        builder.check_numbers()?;
        let (start, end) = (builder.start, builder.end);
        let lay = |builder: &SolverBuilder, range: Span| {
            Model::about(
                &builder.equation,
                builder.initial.grid(),
                Typical { range, species: typical, own: number, time: start },
            )
        };
        let range = Span { low: builder.initial.min(), high: builder.initial.max() };
        let mut model = lay(&builder, range)?;
        builder.initial = within_bounds(builder.initial, builder.bounds)?;
        hold_halo(&mut builder.initial, &model);
        let mut surveyor = Surveyor::default();
        let (general, survey) = if model.is_plain() && typical.is_empty() {
            let survey = surveyor.begin(&model, builder.initial.held(), start);
            (None, model.take_failure().map_or(survey, Err)?)
        } else {
            // The values at the sides are typical too.
            let range = range.join(survey::imposed_range(&model, [start, end.unwrap_or(start)]));
            model = lay(&builder, range)?;
            model.agree(check_diffusivities(&model, range, start))?;
            let (contents, surveyed) =
                (Contents::new(&model, range)?, surveyed_model(&model, range)?);
            let values = contents.state_of(&builder.initial).values;
            let survey = surveyor.begin(&surveyed, &values, start)?;
            (Some(General { contents, surveyed, initial_sum: model.whole.sum(&values) }), survey)
        };
        if !survey.range.width().is_finite() || !builder.initial.mass().is_finite() {
            return Err(Error::invalid("initial data", "their range or their mass overflows"));
        }
        check_derivatives(&model, survey.range, start)?;
        check_gradients(&model, start)?;
        let request = builder.request(&model, &survey)?;
        let (bounds, before_sweep) = (builder.bounds_to_keep(&model), builder.before_sweep.clone());
        let run = Run {
            model,
            general,
            number,
            request,
            bounds,
            start,
            end,
            first_survey: survey,
            before_sweep,
        };
        [start].into_iter().chain(end).try_for_each(|time| run.check_time(time))?;

        let lines = lines_scheme(&builder, &run)?;
        let scheme =
            Scheme { engine: Engine::Lines, lines, bounds: None, is_guarded: builder.is_guarded };
        let progress = Progress { time: start, ..Progress::default() };
        let mut species = Self {
            name,
            run,
            scheme,
            field: builder.initial,
            progress,
            steady: None,
            surveyor,
            outlook: None,
            coupling: None,
        };
        species.adopt_field();
        builder.initial_function.into_iter().for_each(|function| species.store_function(&function));
        species.progress.mass.initial = species.mass();
        Ok(species)
    }
}

/// The scheme on lines. That of a model which is not plain is only a stand-in, until its engine is made.
fn lines_scheme(builder: &SolverBuilder, run: &Run) -> Result<lines::Scheme, Error> {
    let start: (&Survey, _) = (&run.first_survey, builder.initial.held());
    match (builder.is_guarded, &run.general) {
        (false, _) => lines::Scheme::published(&builder.choices, &run.model, start),
        (true, None) => lines::Scheme::guarded(
            &builder.choices,
            &run.model,
            start,
            run.request.goal != Goal::Safe,
        ),
        (true, Some(general)) => {
            lines::Scheme::guarded(&lines::Choices::default(), &general.surveyed, start, true)
        }
    }
}

/// Whether the flux, the source or the diffusivity is nonlinear in u.
fn is_nonlinear(Species { run, .. }: &Species) -> bool {
    !run.surveyed().is_linear()
        || run.model.directions.iter().any(|each| each.nonlinear_diffusivity.is_some())
}

/// Whether a nonlinear flux meets diffusion and a real side or a nonlinear source. Split from those, a front can travel at
/// a wrong speed on which two steps agree.
fn is_viscous_wave(Species { run, .. }: &Species) -> bool {
    /// From here on diffusion carries under 2% of what the flow does, and lines give the sharper shock.
    const INVISCID_PECLET: f64 = 50.0;
    let model = &run.model;
    !run.surveyed().is_linear()
        && model.has_diffusion()
        && (model.has_nonlinear_source()
            || (model.has_physical_side() && run.first_survey.cell_peclet(model) < INVISCID_PECLET))
}

/// The two engines. The line engine is composed here, once: as published, with its safeguards, or with the
/// unsplit engine beside it for what lines cannot take.
fn engines(members: &mut [Species], settings: &Settings) -> Result<Engines, Error> {
    let (mut fixed, mut splits) = (settings.fixed, false);
    let Species { run, scheme, field, .. } = &members[0];
    let obstacle = members
        .iter()
        .find_map(|member| hybrid::obstacle(&member.run.model, &member.run.first_survey));
    let lines: Option<Box<dyn Stepper>> = match (&run.general, obstacle) {
        (None, _) if !settings.is_guarded => {
            Some(Box::new(Published::new(&run.model, scheme.lines.clone())))
        }
        _ if fixed.is_none()
            && !run.request.names_step()
            && run.before_sweep.is_none()
            && members.iter().any(is_viscous_wave) =>
        {
            None
        }
        (None, _) => Some(Box::new(Guarded::new(
            run,
            field.held(),
            scheme.lines.clone(),
            &settings.choices[0],
        ))),
        _ if members.iter().any(|member| member.run.before_sweep.is_some())
            || !settings.is_guarded =>
        {
            return Err(Error::invalid(
                "engine",
                "a hook or an unguarded run needs the paper's equation, for one species on equal cells",
            ));
        }
        (_, Some(obstacle)) if fixed == Some(Engine::Lines) => {
            return Err(Error::invalid(
                "engine",
                format!("lines cannot take {obstacle}: leave the engine and its scheme unnamed"),
            ));
        }
        _ if obstacle.is_some() || fixed == Some(Engine::Unsplit) => None,
        _ if fixed.is_none() && !lines_have_something_to_offer(members) => None,
        _ => {
            let species: Vec<_> =
                members.iter().map(|member| (&member.run, member.state())).collect();
            let hybrid = Hybrid::with_own_choices(&species, &settings.choices)?;
            members
                .iter_mut()
                .enumerate()
                .for_each(|(place, member)| member.scheme.lines = hybrid.scheme(place).clone());
            splits = hybrid.splits();
            // Split from its transport, a nonlinear front can travel at a wrong speed on which two steps agree.
            let is_chosen = fixed.is_some() || members[0].run.request.names_step();
            (!splits || is_chosen || !members.iter().any(is_nonlinear))
                .then(|| Box::new(hybrid) as _)
        }
    };
    fixed = fixed.or(lines.is_none().then_some(Engine::Unsplit));
    Ok(Engines {
        lines,
        splits,
        unsplit: AdaptiveUnsplit::new(fixed.is_none()),
        fixed,
        first: Engine::Lines,
    })
}
