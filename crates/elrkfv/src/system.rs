//! Several species on one grid.

use std::fmt;

use equation::Error;
use mesh::Field;

use crate::assembly::named;
use crate::builder::SolverBuilder;
use crate::group::Group;
use crate::progress::Progress;
use crate::solver::Solver;
use crate::species::Species;

/// Advances species that may read each other in their sources, their diffusivities and the fluxes through
/// their sides. Those that do are solved together, and the others each take steps of their own.
///
/// ```
/// use elrkfv::{Axis, Boundary, Equation, Field, Grid, Solver, System, Term};
///
/// let grid = Grid::new([Axis::new(0.0..1.0, 20)])?;
/// let species = |source: Term, level: f64| -> Result<_, elrkfv::Error> {
///     let equation = Equation::new().diffusivity(0.1).source(source).boundaries(Boundary::wall());
///     Ok(Solver::builder(equation, Field::average(&grid, |[_]| level)?))
/// };
/// let mut decay = System::new([
///     ("parent", species(Term::of_species([0], |[parent], [_], _t| -parent), 1.0)?),
///     ("daughter", species(Term::of_species([0], |[parent], [_], _t| parent), 0.0)?),
/// ])?;
/// decay.advance_to(2.0)?;
/// assert!((decay.species()[1].mass() - (1.0 - (-2.0_f64).exp())).abs() < 1e-5);
/// # Ok::<(), elrkfv::Error>(())
/// ```
pub struct System {
    groups: Vec<Group>,
}

impl From<Solver> for System {
    /// The system of one species, whose name is empty.
    fn from(solver: Solver) -> Self {
        Self { groups: vec![solver.0] }
    }
}

impl System {
    /// Checks everything and makes the system. A species has the number of its place. All must have the
    /// same grid, start and end, and those that are solved together the same steps and engine.
    pub fn new(
        species: impl IntoIterator<Item = (impl Into<String>, SolverBuilder)>,
    ) -> Result<Self, Error> {
        let entries: Vec<_> = species
            .into_iter()
            .zip(0..)
            .map(|((name, builder), number)| (name.into(), number, builder))
            .collect();
        let Some((.., first)) = entries.first() else {
            return Err(Error::invalid("species", "there are none"));
        };
        if !entries.iter().all(|(.., each)| {
            each.initial.grid() == first.initial.grid()
                && (each.start, each.end) == (first.start, first.end)
        }) {
            return Err(Error::invalid("species", "they must have the same grid, start and end"));
        }
        // A species that starts from nothing must not hide what it multiplies.
        let typical = |(.., builder): &(_, _, SolverBuilder)| {
            let [low, high] = [builder.initial.min(), builder.initial.max()];
            Some(if high >= -low { high } else { low }).filter(|&value| value != 0.0).unwrap_or(1.0)
        };
        let typical: Vec<f64> = entries.iter().map(typical).collect();
        let reads: Vec<Vec<usize>> =
            entries.iter().map(|(.., builder)| builder.equation.species()).collect();
        let (leaders, mut entries) = (leaders(&reads), entries);

        let mut groups = Vec::new();
        while let Some(&(_, leader, _)) = entries.first() {
            let members: Vec<_> =
                entries.extract_if(.., |(_, number, _)| leaders[*number] == leader).collect();
            let steps = |builder: &SolverBuilder| {
                (builder.cfl, builder.step, builder.tolerance, builder.engine, builder.is_guarded)
            };
            if !members.iter().all(|(.., each)| steps(each) == steps(&members[0].2)) {
                return Err(Error::invalid(
                    "species",
                    "those that read each other must have the same steps and engine",
                ));
            }
            let is_coupled = members.iter().any(|(_, number, _)| !reads[*number].is_empty());
            groups.push(Group::new(members, if is_coupled { &typical } else { &[] })?);
        }
        Ok(Self { groups })
    }

    /// Advances every species to exactly `time`. After an error each is at its last good state.
    pub fn advance_to(&mut self, time: f64) -> Result<(), Error> {
        while self.groups.iter().any(|group| group.time() != time) {
            self.step_toward(time)?;
        }
        Ok(())
    }

    /// Takes one step toward `time` with the species that lag most, and never passes it.
    pub fn step_toward(&mut self, time: f64) -> Result<(), Error> {
        // One that is already past the time refuses it.
        let rank =
            |group: &Group| if group.time() > time { f64::NEG_INFINITY } else { group.time() };
        let group = self.groups.iter_mut().min_by(|a, b| rank(a).total_cmp(&rank(b)));
        group.map_or(Ok(()), |group| group.step_toward(time).map_err(|error| blamed(group, error)))
    }

    /// Replaces every field by the steady state, as [`Solver::solve_steady`] does.
    pub fn solve_steady(&mut self) -> Result<(), Error> {
        self.groups.iter_mut().try_for_each(|group| {
            group.solve_steady().map(drop).map_err(|error| blamed(group, error))
        })
    }

    /// The least of the species' times. All have reached the target once this has.
    pub fn time(&self) -> f64 {
        self.groups.iter().map(Group::time).fold(f64::INFINITY, f64::min)
    }

    /// The species, in the order given.
    pub fn species(&self) -> Vec<&Species> {
        let mut all: Vec<&Species> = self.groups.iter().flat_map(|group| &group.members).collect();
        all.sort_unstable_by_key(|species| species.run.number);
        all
    }

    /// Their fields, with the solver's other memory freed.
    pub fn into_fields(self) -> Vec<Field> {
        let mut all: Vec<Species> =
            self.groups.into_iter().flat_map(|group| group.members).collect();
        all.sort_unstable_by_key(|species| species.run.number);
        all.into_iter().map(|species| species.field).collect()
    }

    /// As [`Solver::set_field`], for the species with this `number`.
    pub fn set_field(&mut self, number: usize, field: Field) -> Result<(), Error> {
        for group in &mut self.groups {
            if let Some(member) = group.members.iter_mut().find(|each| each.run.number == number) {
                return member.set_field(field).map(|()| group.update_schemes());
            }
        }
        Err(Error::invalid("species", format!("there is none with the number {number}")))
    }

    /// Those of every species, as [`Solver::warnings`] gives them, each after its name.
    pub fn warnings(&self) -> Vec<String> {
        let named = |each: &Species| {
            let prefix = if each.name.is_empty() {
                String::new()
            } else {
                format!("Species {}: ", each.name)
            };
            each.warnings().into_iter().map(move |warning| format!("{prefix}{warning}"))
        };
        self.species().into_iter().flat_map(named).collect()
    }

    /// What [`System::restore`] takes.
    pub fn states(&self) -> Vec<(Progress, Field)> {
        self.species().into_iter().map(|each| (each.progress.clone(), each.field.clone())).collect()
    }

    /// Takes up the progress and the field of each species of another system that was built alike. Given
    /// the same targets, this one goes on to the same bits as that one would.
    pub fn restore(&mut self, states: Vec<(Progress, Field)>) -> Result<(), Error> {
        let all = self.species();
        let time = |species: &Species| states[species.run.number].0.time;
        if states.len() != all.len()
            || !self
                .groups
                .iter()
                .all(|group| group.members.iter().all(|each| time(each) == time(&group.members[0])))
        {
            return Err(Error::invalid("saved state", "its species are not those of this run"));
        }
        all.iter()
            .zip(&states)
            .try_for_each(|(species, (progress, field))| species.check_saved(progress, field))?;
        let mut states: Vec<_> = states.into_iter().map(Some).collect();
        for group in &mut self.groups {
            let own: Vec<_> = group
                .members
                .iter()
                .filter_map(|member| states[member.run.number].take())
                .collect();
            group.restore(own.into_iter());
        }
        Ok(())
    }
}

impl fmt::Debug for System {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&str> = self.species().into_iter().map(Species::name).collect();
        write!(out, "System of {names:?} at t = {}", self.time())
    }
}

/// `error`, with the name of its species if that is sure.
fn blamed(group: &Group, error: Error) -> Error {
    if let [only] = &group.members[..] { named(error, &only.name) } else { error }
}

/// For each species, the lowest number among those that it is tied to by what each `reads`.
fn leaders(reads: &[Vec<usize>]) -> Vec<usize> {
    let mut leaders: Vec<usize> = (0..reads.len()).collect();
    for (own, read) in reads.iter().enumerate() {
        for &other in read.iter().filter(|&&other| other < reads.len()) {
            let [low, high] = [leaders[own].min(leaders[other]), leaders[own].max(leaders[other])];
            leaders.iter_mut().filter(|leader| **leader == high).for_each(|leader| *leader = low);
        }
    }
    leaders
}

#[cfg(test)]
mod tests {
    #[test]
    fn species_are_grouped_by_who_reads_whom_either_way() {
        assert_eq!(
            super::leaders(&[vec![], vec![4], vec![], vec![0, 3], vec![], vec![1, 3]]),
            [0, 0, 2, 0, 0, 0]
        );
    }
}
