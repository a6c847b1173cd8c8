//! The files that grow during a run: frames, series and checkpoints.

use std::borrow::Cow;
use std::mem::take;
use std::path::Path;
use std::time::{Duration, Instant};

use case::Case;
use elrkfv::{Field, Progress, System, View};
use output::{Animation, Checkpoint, CheckpointWriter, Contents, Fields, NetCdf, Pvd};

use super::plan::{Format, Plan, captions, species_names};
use super::series::{Row, TimeSeries};
use crate::arguments::RunArguments;
use crate::failure::Failure;
use crate::team::Team;
use crate::{stepping, terminal};

const SHORTEST_DEFAULT_INTERVAL: Duration = Duration::from_secs(10);
/// By default the run works at least this many times as long as it saves.
const WORK_PER_SAVE: u32 = 20;
/// And this many times as long as it copies its state.
const WORK_PER_COPY: u32 = 100;

/// What a checkpoint holds of a system between two steps.
struct State<'a> {
    fields: Vec<Cow<'a, Field>>,
    progress: Vec<Progress>,
    /// What the progress has for each cell.
    arrays: Vec<Field>,
    row: Row,
}

/// Every process has one, and makes the same calls. Only that of the first has any files.
pub struct Recorder<'a> {
    team: &'a Team,
    has_frames: bool,
    has_checkpoint: bool,
    case: &'a Case,
    plan: &'a Plan,
    name: String,
    pub series: TimeSeries<'a>,
    keeps_rows: bool,
    netcdf_has_series: bool,
    netcdf_files: Vec<NetCdf>,
    collections: Vec<Pvd>,
    animations: Vec<Animation>,
    last_frame: Option<f64>,
    checkpoints: Option<CheckpointWriter>,
    chosen_interval: Option<Duration>,
    last_save: Instant,
    last_save_took: Duration,
    /// A copy of a recent state, to save if a step is abandoned, and when the next copy is due.
    spare: Option<(State<'static>, Instant)>,
}

impl<'a> Recorder<'a> {
    pub fn new(
        plan: &'a Plan,
        case: &'a Case,
        arguments: &RunArguments,
        team: &'a Team,
    ) -> Result<Self, Failure> {
        let (grid, overrides) = (case.grid(), case.overrides().join("\n"));
        let source = concat!("elrkfv ", env!("CARGO_PKG_VERSION"));
        let mut attributes = vec![("source", source), ("case", case.text())];
        let name = arguments.case.name();
        if case.has_cf_layout() {
            attributes.extend([
                ("title", &*name),
                ("history", concat!("Solved by elrkfv ", env!("CARGO_PKG_VERSION"))),
            ]);
        }
        if !overrides.is_empty() {
            attributes.push(("overrides", &overrides));
        }
        let (series, species) = (TimeSeries::new(case), species_names(case));
        // Readers of a plain case's file may count on u being its only variable.
        let netcdf_has_series =
            series.has_readings() || !case.species().is_empty() || !arguments.series.is_empty();
        let columns: Vec<_> =
            series.names.iter().filter(|_| netcdf_has_series).map(String::as_str).collect();
        let mut contents = Contents::default();
        (contents.attributes, contents.species, contents.series) =
            (&attributes, &species, &columns);
        (contents.units, contents.is_cf) = (case.units().clone(), case.has_cf_layout());
        let netcdf_files =
            plan.destinations(Format::NetCdf).map(|to| NetCdf::with(to, grid, &contents));
        let collections = plan.destinations(Format::Pvd).map(Pvd::create);
        let animations = plan
            .destinations(Format::Gif)
            .map(|to| Animation::of_species(to, grid, captions(&name, case), &species));
        let checkpoints = (plan.checkpoint.clone())
            .map(|to| CheckpointWriter::of_species(to, grid, &case.fingerprint(), species.len()));
        let (has_netcdf, has_checkpoint) =
            (plan.has(Format::NetCdf), arguments.checkpoint.is_some());
        let recorder = Self {
            team,
            has_frames: has_checkpoint
                || [Format::NetCdf, Format::Pvd, Format::Gif]
                    .into_iter()
                    .any(|format| plan.has(format)),
            has_checkpoint,
            case,
            plan,
            keeps_rows: !arguments.series.is_empty()
                || has_checkpoint
                || (has_netcdf && netcdf_has_series),
            netcdf_has_series,
            netcdf_files: netcdf_files.collect::<Result<_, _>>().map_err(Failure::bad_input)?,
            collections: collections.collect::<Result<_, _>>().map_err(Failure::bad_input)?,
            animations: animations.collect::<Result<_, _>>().map_err(Failure::bad_input)?,
            last_frame: None,
            checkpoints: checkpoints.transpose().map_err(Failure::bad_input)?,
            chosen_interval: arguments.checkpoint_every,
            last_save: Instant::now(),
            last_save_took: Duration::ZERO,
            spare: None,
            name,
            series,
        };
        if recorder.animations.len() + recorder.collections.len() > 0
            && case.frame_times().len() == 1
        {
            terminal::tell(
                "note: the case records only its end; to animate it, add --set output.frames=50",
            );
        }
        Ok(recorder)
    }

    /// Puts the files where the saved run left off. `system` is in the saved state.
    pub fn resume(&mut self, checkpoint: &Checkpoint, system: &System) -> Result<(), Failure> {
        if !self.keeps_rows && !self.has_frames {
            return Ok(());
        }
        if let Some(saved) = checkpoint.series().map_err(Failure::bad_input)? {
            self.series.restore(saved, system);
        }
        for frame in checkpoint.species_frames() {
            let (time, fields) = self.team.agree(frame.map_err(Failure::bad_input))?;
            let fields: Vec<_> = fields.iter().collect();
            let row = self.series.complete(time, &fields, system);
            self.add_frame(time, &fields, Some(&row))?;
        }
        Ok(())
    }

    /// Records a row of the series and, if this `is_frame`, the fields, unless a checkpoint had them.
    pub fn record(&mut self, system: &System, is_frame: bool) -> Result<(), Failure> {
        let time = system.time();
        self.spare = None;
        if self.keeps_rows && self.series.rows.last().is_none_or(|row| row.time < time) {
            self.series.rows.push(self.series.measure(system));
        }
        if !is_frame || self.last_frame == Some(time) {
            return Ok(());
        }
        let row = self.series.rows.last().cloned();
        self.add_frame(time, &stepping::fields(system), row.as_ref())
    }

    fn add_frame(
        &mut self,
        time: f64,
        fields: &[&Field],
        row: Option<&Row>,
    ) -> Result<(), Failure> {
        self.last_frame = Some(time);
        if !self.has_frames {
            return Ok(());
        }
        self.team.write(fields, |fields| self.write_frame(time, fields, row))
    }

    fn write_frame(
        &mut self,
        time: f64,
        fields: &[View<'_>],
        row: Option<&Row>,
    ) -> Result<(), Failure> {
        let row = row.filter(|_| self.netcdf_has_series);
        let numbers: Vec<_> = row.into_iter().flat_map(Row::numbers).collect();
        // An exact solution may be singular at the start. Such a frame is drawn without it.
        let draws_exact = !self.animations.is_empty() && self.case.grid().dimensions() == 1;
        let exact = |species| draws_exact.then(|| self.case.exact_of(species, time).ok()?)?;
        let exact: Vec<_> = (0..fields.len()).map(exact).collect();
        let panels: Vec<_> = fields.iter().copied().zip(exact.iter().map(Option::as_ref)).collect();
        let named = Fields::new(species_names(self.case).into_iter().zip(fields.iter().copied()))
            .map_err(Failure::failed)?;
        let outcomes = (self
            .checkpoints
            .iter_mut()
            .map(|file| file.add_species_frame(time, fields)))
        .chain(self.netcdf_files.iter_mut().map(|file| file.add_species(time, fields, &numbers)))
        .chain(self.collections.iter_mut().map(|file| file.add(time, &named)))
        .chain(self.animations.iter_mut().map(|file| file.add_species(time, &panels)));
        Failure::of_all(outcomes.map(|outcome| outcome.map_err(Failure::failed)))
    }

    pub fn save_if_due(&mut self, system: &System) -> Result<(), Failure> {
        let interval = (self.chosen_interval)
            .unwrap_or(SHORTEST_DEFAULT_INTERVAL.max(self.last_save_took * WORK_PER_SAVE));
        if self.has_checkpoint
            && self.team.any(self.team.is_first() && self.last_save.elapsed() >= interval)
        {
            let before = Instant::now();
            self.save(&self.state(system))?;
            (self.last_save, self.last_save_took) = (Instant::now(), before.elapsed());
        }
        Ok(())
    }

    fn state<'s>(&self, system: &'s System) -> State<'s> {
        let mut progress: Vec<_> =
            system.species().into_iter().map(|each| each.progress().clone()).collect();
        let grid = self.case.part().uniform();
        let arrays = progress.iter_mut().flat_map(|progress| progress.take_arrays(&grid));
        let arrays = arrays
            .map(|array| Field::new(grid.clone(), array).expect("a solver's state is finite"));
        State {
            fields: stepping::fields(system).into_iter().map(Cow::Borrowed).collect(),
            arrays: arrays.collect(),
            progress,
            row: self.series.measure(system),
        }
    }

    /// Copies the state before a step, as often as that costs little. Several processes need no copy, since
    /// their step is cancelled and not abandoned.
    pub fn keep_spare(&mut self, system: &System) {
        let now = Instant::now();
        self.spare.take_if(|(_, due)| *due <= now);
        if self.has_checkpoint && !self.team.is_several() && self.spare.is_none() {
            let State { fields, arrays, progress, row } = self.state(system);
            let fields = fields.into_iter().map(|field| Cow::Owned(field.into_owned())).collect();
            self.spare = Some((
                State { fields, arrays, progress, row },
                now + now.elapsed() * WORK_PER_COPY,
            ));
        }
    }

    fn save(&self, State { fields, arrays, progress, row }: &State<'_>) -> Result<(), Failure> {
        let all = Vec::from_iter(fields.iter().map(|field| &**field).chain(arrays));
        self.team.write(&all, |all| {
            let Some(checkpoints) = &self.checkpoints else { return Ok(()) };
            let (all, series) = (all.split_at(fields.len()).into(), self.series.saved(row));
            let saved = match &progress[..] {
                [only] => checkpoints.save_species(row.time, all, only, &series),
                _ => checkpoints.save_species(row.time, all, progress, &series),
            };
            saved.map_err(Failure::failed)
        })
    }

    pub fn finish(self, system: &System) -> Result<(), Failure> {
        let saved = if self.has_checkpoint { self.save(&self.state(system)) } else { Ok(()) };
        let series = self.plan.series_files(&self.name, &self.series);
        let finished = (self.netcdf_files.into_iter().map(NetCdf::finish))
            .chain(self.collections.into_iter().map(Pvd::finish))
            .chain(self.animations.into_iter().map(Animation::finish))
            .chain(series.map(|(to, bytes)| to.write(|file| file.write_all(&bytes))))
            .map(|outcome| outcome.map_err(Failure::failed));
        self.team.agree(Failure::of_all(finished.chain([saved])))
    }

    /// Keeps what can be kept of a run that ends early, and adds to the failure where it is. Without
    /// a `system` between two steps, the checkpoint gets the spare state if there is one.
    pub fn stop(&mut self, mut failure: Failure, system: Option<&System>) -> Failure {
        let state = system
            .filter(|_| self.has_checkpoint)
            .map(|system| self.state(system))
            .or(self.spare.take().map(|spare| spare.0));
        if let Some(state) = state {
            let (path, time) = (
                self.checkpoints.as_ref().map_or(Path::new(""), CheckpointWriter::path).display(),
                state.row.time,
            );
            failure = match self.save(&state) {
                Ok(()) => {
                    failure.note(format!("the state at t = {time} is saved: --resume {path}"))
                }
                Err(also) => failure.note(also),
            };
        }
        let series = (!self.series.rows.is_empty())
            .then(|| self.plan.series_files(&self.name, &self.series));
        for (destination, bytes) in series.into_iter().flatten() {
            failure = match destination.write_unfinished(|file| file.write_all(&bytes)) {
                Ok(path) => failure.note(format!("the series so far is in {}", path.display())),
                Err(also) => failure.note(Failure::failed(also)),
            };
        }
        let kept = (take(&mut self.netcdf_files).into_iter().map(NetCdf::stop))
            .chain(take(&mut self.collections).into_iter().map(Pvd::stop))
            .chain(take(&mut self.animations).into_iter().map(Animation::stop));
        kept.fold(failure, |failure, outcome| match outcome {
            Ok(Some(path)) => failure.note(format!("the frames so far are in {}", path.display())),
            Ok(None) => failure,
            Err(also) => failure.note(Failure::failed(also)),
        })
    }
}
