//! Makes the solver of a case.

use super::Case;
use crate::equation::{Initial, Terms};
use crate::error::Error;
use crate::trial::Trial;
use crate::{blame, memory};
use elrkfv::{CoupledSystem, Coupling, Engine, Field, Solver, SolverBuilder, SteadyState, System};

impl Case {
    /// A solver at the start. This is where the formulas are first tried on the grid.
    ///
    /// For a steady case it has solved for that state, and the end is the start. A case with species
    /// needs [`Case::system`].
    pub fn solver(&self) -> Result<Solver, Error> {
        self.refuse_species("system")?;
        let builder = self.builders()?.swap_remove(0);
        let mut solver = builder.build().map_err(|error| self.blame(&error))?;
        if self.is_steady() {
            self.check_mass_is_set(0, &solver.solve_steady().map_err(|error| self.blame(&error))?)?;
        }
        Ok(solver)
    }

    /// As [`Case::solver`], for any case. A scalar one has a single species, with an empty name.
    pub fn system(&self) -> Result<System, Error> {
        if self.species.is_empty() {
            return self.solver().map(System::from);
        }
        let blame = |error| self.blame(&error);
        let mut system = System::new(self.species.iter().zip(self.builders()?)).map_err(blame)?;
        if self.is_steady() {
            system.solve_steady().map_err(blame)?;
            for (number, species) in system.species().into_iter().enumerate() {
                species
                    .steady_state()
                    .map_or(Ok(()), |state| self.check_mass_is_set(number, state))?;
            }
        }
        Ok(system)
    }

    /// As [`Case::system`], where some of the [supplied](crate::Supplied) terms are those of `couplings`.
    pub fn coupled_system(&self, couplings: &[Coupling]) -> Result<CoupledSystem, Error> {
        if couplings.is_empty() {
            return self.system().map(CoupledSystem::from);
        } else if let Some(steady) = self.root.get("time.steady").filter(|_| self.is_steady()) {
            return Err(steady
                .error("a case with a coupled term has no steady solve")
                .help("give `time.end`"));
        }
        let names = self.species.iter().map(String::as_str).chain([""]);
        CoupledSystem::new(names.zip(self.builders()?), couplings.to_vec())
            .map_err(|error| self.blame(&error))
    }

    /// Refuses the unsplit engine if it would not fit.
    fn check_unsplit(&self) -> Result<(), Error> {
        let coupled = self.terms.iter().filter(|terms| !terms.equation().species().is_empty());
        let is_linear = self.terms.iter().all(|terms| terms.equation().is_linear());
        Error::agree(
            &self.part,
            memory::check_unsplit(&self.part, (self.terms.len(), coupled.count()), is_linear),
        )
    }

    fn blame(&self, refusal: &elrkfv::Error) -> Error {
        match self.check_unsplit() {
            // It was for want of memory that the case was put on lines.
            Err(error) if self.choices.engine.is_none() && blame::is_of_engine(refusal) => error,
            _ => blame::locate(refusal, &self.root, &self.grid),
        }
    }

    /// A builder for each species, once all their formulas have been tried.
    fn builders(&self) -> Result<Vec<SolverBuilder>, Error> {
        let engine = match self.check_unsplit() {
            Err(error) if self.is_steady() || self.choices.engine == Some(Engine::Unsplit) => {
                return Err(error);
            }
            Err(_) => Some(Engine::Lines),
            Ok(()) => self.choices.engine,
        };
        let fields =
            self.terms.iter().map(|terms| self.initial(terms)).collect::<Result<Vec<_>, _>>()?;
        Error::agree(&self.part, self.try_formulas(&fields))?;
        Ok(self
            .terms
            .iter()
            .zip(fields)
            .map(|(terms, initial)| self.builder(terms, initial, engine))
            .collect())
    }

    /// Tries them all on this owner's part of the initial `fields`.
    fn try_formulas(&self, fields: &[Field]) -> Result<(), Error> {
        let trial = |own| Trial { fields, names: &self.species, own, timing: &self.timing };
        for (own, terms) in self.terms.iter().enumerate() {
            trial(own).check(terms).map_err(|error| match terms.initial {
                Initial::Zero if error.to_string().contains("u = 0") => {
                    error.help("the first guess is 0 unless `initial` gives another")
                }
                _ => error,
            })?;
        }
        // A first guess is not recorded.
        let mut integrands = self.measures.integrands.iter().filter(|_| !self.is_steady());
        integrands.try_for_each(|each| trial(0).check_cells(each))
    }

    fn builder(&self, terms: &Terms, initial: Field, engine: Option<Engine>) -> SolverBuilder {
        let mut builder =
            Solver::builder(terms.equation(), initial).start(self.start()).end(self.end());
        macro_rules! pass_on {
            ($from:ident: $($name:ident),*) => {
                $(if let Some(value) = self.$from.$name.clone() {
                    builder = builder.$name(value);
                })*
            };
        }
        if let Initial::Formula(formula) = &terms.initial {
            builder = builder.initial_function(formula.term.clone());
        }
        pass_on!(timing: cfl, step, tolerance);
        if self.timing.follows_grid_error {
            builder = builder.follow_grid_error();
        }
        if let Some(engine) = engine {
            builder = builder.engine(engine);
        }
        pass_on!(choices: integrator, splitting, reconstruction, characteristics);
        if let Some((lower, upper)) = terms.bounds {
            builder = builder.bounds(lower, upper);
        }
        if self.timing.guarded { builder } else { builder.unguarded() }
    }

    fn initial(&self, terms: &Terms) -> Result<Field, Error> {
        match &terms.initial {
            Initial::Formula(formula) => self.average(formula, self.start()),
            Initial::File(field, _) => Ok(Field::clone(field)),
            Initial::Zero => Field::new(self.part.clone(), vec![0.0; self.part.cells()])
                .map_err(|error| Error::new(error.to_string())),
        }
    }

    fn check_mass_is_set(&self, species: usize, state: &SteadyState) -> Result<(), Error> {
        if !state.is_closed || !matches!(self.terms[species].initial, Initial::Zero) {
            return Ok(());
        }
        let table = self.keys(species).own.map_or("equation", |own| &own.key);
        let error = self.root.get("time.steady").unwrap_or(&self.root).error(
            "there is no single steady state: the domain is closed, so there is one for every mass",
        );
        Err(error.help(format!("give `{table}.initial`, which sets the mass")))
    }
}
