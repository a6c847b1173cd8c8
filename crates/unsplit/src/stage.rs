//! One implicit stage: S(y) = known + (J y + f)/shift, by Newton's method where it is nonlinear.

use equation::{Error, Role, Tally};
use lanes::{combine, fill_chunks, sized};

use crate::error_decay::ErrorFilters;
use crate::kinks::{roots_past_kinks, stop_at_edges, update_through_storage};
use crate::solve::System;
use crate::spaces::Spaces;
use sparse::solve_dense;

/// Newton's method is given up after this many updates. A front at which the source switches off
/// moves one cell in each.
const MOST_UPDATES: usize = 40;

/// The updates that may be no smaller than the one before, other than at such a front.
const MOST_GROWING_UPDATES: usize = 3;

/// The forcing term of the inexact Newton method: each linear solve's relative tolerance.
const FORCING_TERM: f64 = 1e-3;

/// The updates of a stage for which a preconditioner from an earlier state may serve.
const UPDATES_ON_OLD_FACTORS: usize = 4;

/// After so many updates through a nonlinear storage, a stage need be no more precise than this. A cell on
/// a kink converges slowly, and its error in time is far larger.
const PATIENT_UPDATES: usize = 10;
const KINKED_PRECISION: f64 = 1e-6;

/// How exactly a stage is solved. Errors are means over the cells.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StageTolerance {
    /// The error allowed, as a part of the solution's scale.
    pub(crate) relative: f64,
    /// The scale as known so far. A larger update takes its place.
    pub(crate) scale: f64,
    /// The error that rounding alone makes.
    pub(crate) rounding: f64,
}

impl StageTolerance {
    pub(crate) fn allowed(&self, update: f64) -> f64 {
        self.relative * self.scale.max(update) + self.rounding
    }
}

/// The operator, and what solves a stage's equations with it.
#[derive(Debug)]
pub(crate) struct StageSolver {
    pub(crate) spaces: Spaces,
    pub(crate) system: System,
    /// For each species.
    pub(crate) filters: Vec<ErrorFilters>,
    /// Whether its factors cost so much, and change so little, that they are kept as the state changes.
    keeps_factors: bool,
    residual: Vec<f64>,
    update: Vec<f64>,
    stored: Vec<f64>,
    /// For each species, about the most that a stage of this step has been left wrong by.
    pub(crate) leftovers: Vec<f64>,
    /// The linearisations so far, for the count of work.
    pub(crate) linearisations: u64,
}

impl StageSolver {
    pub(crate) fn new(spaces: Spaces) -> Self {
        let model = spaces.model();
        let has_kinks = spaces
            .list
            .iter()
            .any(|each| each.has_nonlinear_storage() || each.model.has_nonlinear_source());
        let is_costly = spaces.list.len() > 1 || (model.dimensions() > 1 && !model.is_plain());
        Self {
            keeps_factors: is_costly && !has_kinks && !spaces.is_linear(),
            filters: spaces.list.iter().map(|_| ErrorFilters::default()).collect(),
            leftovers: vec![0.0; spaces.list.len()],
            spaces,
            system: System::default(),
            residual: Vec::new(),
            update: Vec::new(),
            stored: Vec::new(),
            linearisations: 0,
        }
    }

    /// Linearises about `u`. The factors may be kept only if it `is_near` the state that they were made at.
    pub(crate) fn linearise(&mut self, time: f64, u: &[f64], is_near: bool) -> Result<(), Error> {
        let outcome = self.spaces.linearise(time, u);
        if outcome != Ok(false) {
            self.system.invalidate(is_near && self.keeps_factors);
            self.filters.fill_with(ErrorFilters::default);
        }
        outcome.map(drop).map_err(|error| match error {
            // A poor iterate can make D negative, so a shorter step is worth trying.
            Error::NegativeDiffusivity { position, .. }
                if is_near && self.has_nonlinear_diffusivity() =>
            {
                Error::unstable(position, time)
            }
            error => error,
        })
    }

    fn has_nonlinear_diffusivity(&self) -> bool {
        let mut terms = self.spaces.list.iter().flat_map(|space| space.model.terms());
        terms.any(|each| each.role == Role::Diffusivity && each.term.depends_on_state())
    }

    /// Turns the guess `y` into the solution, and leaves the equations linearised about it. There is one
    /// of the `tolerances` for each species.
    pub(crate) fn solve(
        &mut self,
        time: f64,
        known: &[f64],
        y: &mut [f64],
        tolerances: &mut [StageTolerance],
    ) -> Result<(), Error> {
        self.linearise(time, y, true)?;
        let (mut last, mut growing_updates) = (vec![f64::INFINITY; tolerances.len()], 0);
        for count in 1..=MOST_UPDATES {
            for (tolerance, space) in tolerances.iter_mut().zip(&self.spaces.list) {
                if count == PATIENT_UPDATES && space.has_nonlinear_storage() {
                    tolerance.relative = tolerance.relative.max(KINKED_PRECISION);
                }
            }
            let Some(mut has_kink) = self.update(known, y, tolerances) else { break };
            let sizes = self.spaces.sizes(&self.update);
            if self.spaces.is_linear() {
                tolerances[0].scale = tolerances[0].scale.max(sizes[0]);
                return Ok(());
            }
            has_kink |= self.relinearise(
                time,
                y,
                tolerances[0].allowed(sizes[0]),
                count < UPDATES_ON_OLD_FACTORS,
            )?;
            let (mut is_done, mut has_grown) = (!has_kink, false);
            let mut left = Vec::with_capacity(sizes.len());
            for ((tolerance, size), last) in tolerances.iter_mut().zip(sizes).zip(&mut last) {
                // The next update, and so the error left, is about this one times the rate of contraction.
                let contraction =
                    if last.is_normal() { (size / *last).clamp(FORCING_TERM, 1.0) } else { 1.0 };
                left.push(size * contraction);
                let is_converged = size * contraction <= tolerance.allowed(size);
                (is_done, has_grown) =
                    (is_done && is_converged, has_grown || (size >= *last && !is_converged));
                if (has_kink || !is_converged) && !last.is_finite() {
                    tolerance.scale = tolerance.scale.max(size);
                }
                *last = if has_kink { f64::INFINITY } else { size };
            }
            growing_updates += usize::from(has_grown && !has_kink);
            if is_done {
                self.leftovers.iter_mut().zip(left).for_each(|(most, left)| *most = most.max(left));
                return Ok(());
            } else if growing_updates > MOST_GROWING_UPDATES {
                break;
            }
        }
        Err(Error::unstable(self.spaces.peak(&self.update).1, time))
    }

    /// Takes one step of Newton's method, if its linear system can be solved, and tells whether a storage
    /// was far from its tangent.
    fn update(
        &mut self,
        known: &[f64],
        y: &mut [f64],
        tolerances: &[StageTolerance],
    ) -> Option<bool> {
        let Self { spaces, system, residual, update, stored, .. } = self;
        let (residual, update) = (sized(residual, y.len()), sized(update, y.len()));
        spaces.apply(y, true, residual);
        combine(update, 0.0, &[(1.0, known), (-1.0, spaces.stored(y, stored))]);
        combine(residual, 1.0, &[(system.shift(), update)]);
        combine(update, 0.0, &[]);
        let forcing = if spaces.is_linear() { 0.0 } else { FORCING_TERM };
        let tolerance =
            |species: usize, size: f64| tolerances[species].allowed(size).max(forcing * size);
        system.solve(spaces, (residual, update), tolerance).then_some(())?;
        let (cells, mut has_kink) = (spaces.cells(), false);
        for ((space, tolerance), (y, update)) in spaces
            .list
            .iter()
            .zip(tolerances)
            .zip(y.chunks_mut(cells).zip(update.chunks_mut(cells)))
        {
            if space.is_coupled {
                has_kink |= stop_at_edges(space, y, update) > tolerance.allowed(0.0);
            }
            if space.has_nonlinear_storage() {
                let defect = update_through_storage(space, system.shift(), y, update);
                has_kink |= defect
                    > tolerance.allowed(0.0).max(0.1 * spaces.whole().mean_magnitude(update));
            } else {
                combine(y, 1.0, &[(1.0, update)]);
            }
        }
        Some(has_kink)
    }

    /// Linearises about the new `y`, once any cell whose source is far from its old tangent has solved its
    /// own equation. Tells whether such a defect exceeds the error `allowed`.
    fn relinearise(
        &mut self,
        time: f64,
        y: &mut [f64],
        allowed: f64,
        is_near: bool,
    ) -> Result<bool, Error> {
        self.linearisations += 1;
        let space = &mut self.spaces.list[0];
        if !space.source.is_nonlinear() {
            self.system.invalidate(is_near && self.keeps_factors);
            return self.linearise(time, y, true).map(|()| false);
        }
        let old = std::mem::take(&mut space.reaction);
        space.source.follow(y);
        self.linearise(time, y, true)?;
        let (roots, has_kink) =
            roots_past_kinks(&self.spaces.list[0], &old, y, [self.system.shift(), allowed]);
        let [has_roots, has_kink] = self
            .spaces
            .whole()
            .maxima([!roots.is_empty(), has_kink].map(f64::from))
            .map(|is| is > 0.0);
        if has_roots {
            roots.into_iter().for_each(|(cell, root)| y[cell] = root);
            self.spaces.whole().refresh(y);
            self.linearise(time, y, true)?;
        }
        Ok(has_kink)
    }

    /// What each species' source would gain in unit time, if the stage `y` were solved exactly. A fast reaction
    /// multiplies the little that is left wrong in it, and the budget would otherwise take that for real mass.
    pub(crate) fn unconverged_sources(&mut self, known: &[f64], y: &[f64]) -> Vec<Tally> {
        let Self { spaces, system, residual, stored, .. } = self;
        let shift = system.shift();
        if !spaces.reacts_faster_than(shift) {
            return Vec::new();
        }
        let residual = sized(residual, y.len());
        spaces.apply(y, true, residual);
        combine(residual, 1.0, &[(shift, known), (-shift, spaces.stored(y, stored))]);
        spaces.source_tallies(&spaces.response_of_reactions(shift, residual))
    }

    /// Corrects each species of the last stage `y` by a multiple of its |y|, or of its last update, so that its residual sums to
    /// zero. The budgets then close however loosely the stage was solved: each species stores more than
    /// `old` by its one of `known_gains`, plus its own tally over the shift. Gives those tallies, and
    /// leaves in `stored` what the cells store, unless that is `y`.
    pub(crate) fn close_budgets(
        &mut self,
        old: &[f64],
        (y, stored): (&mut [f64], &mut Vec<f64>),
        known_gains: &[f64],
    ) -> Vec<Tally> {
        let Self { spaces, system, update, residual, .. } = self;
        let (shift, count, cells, whole) =
            (system.shift(), spaces.list.len(), spaces.cells(), spaces.whole().clone());
        let mut tallies = spaces.tallies(y);
        let (along, gained) = (sized(update, y.len()), sized(residual, y.len()));
        combine(gained, 0.0, &[(1.0, spaces.stored(y, stored)), (-1.0, old)]);
        let excess = |species: usize| {
            whole.sum(&gained[spaces.part(species)])
                - known_gains[species]
                - tallies[species].net() / shift
        };
        let mut shares: Vec<f64> = (0..count).map(|species| -excess(species)).collect();

        // A fast reaction multiplies what is left wrong, and that lies where Newton's last update does.
        let is_local = spaces.reacts_faster_than(shift);
        for (along, y) in along.chunks_mut(cells).zip(y.chunks(cells)) {
            let is_local = is_local && whole.mean_magnitude(along) > 0.0;
            fill_chunks(along, |start, along| {
                along
                    .iter_mut()
                    .zip(&y[start..])
                    .for_each(|(along, y)| *along = if is_local { along.abs() } else { y.abs() })
            });
        }
        spaces.clear_solid(along);
        combine(gained, 0.0, &[(1.0, along)]);
        spaces.multiply_by_capacity(gained);
        // Row i and column j are about the response of species i to a correction of species j.
        let (mut responses, mut matrix) =
            (vec![Tally::default(); count * count], vec![0.0; count * count]);
        for species in 0..count {
            for (other, along) in along.chunks(cells).enumerate() {
                let (number, response) = (spaces.list[other].number, species * count + other);
                responses[response] = match other == species {
                    true => spaces.list[species].tally(along, false),
                    false => spaces.list[species].inflow_from(number, along, &mut []).total(&whole),
                };
            }
            for (other, rates) in spaces.couplings(species) {
                responses[species * count + other].source =
                    whole.dot(rates, &along[spaces.part(other)]);
            }
        }
        for column in 0..count {
            let (total, diagonal) = (whole.sum(&gained[spaces.part(column)]), column * (count + 1));
            // Where the shift and J nearly cancel along |y|, the exact correction would be huge.
            if (responses[diagonal].net() / (shift * total) - 1.0).abs() < 0.5 {
                responses[column..]
                    .iter_mut()
                    .step_by(count)
                    .for_each(|each| *each = Tally::default());
            }
            matrix[diagonal] = if total > 0.0 { total } else { 1.0 };
        }
        matrix
            .iter_mut()
            .zip(&responses)
            .for_each(|(entry, response)| *entry -= response.net() / shift);
        solve_dense(count, &mut matrix, &mut shares);
        for (column, &share) in shares.iter().enumerate().filter(|_| lanes::all_finite(&shares)) {
            let part = spaces.part(column);
            combine(&mut y[part.clone()], 1.0, &[(share, &along[part.clone()])]);
            if spaces.has_storage() {
                combine(&mut stored[part.clone()], 1.0, &[(share, &gained[part])]);
            }
            tallies
                .iter_mut()
                .zip(responses[column..].iter().step_by(count))
                .for_each(|(tally, response)| tally.add(share, response));
        }
        tallies
    }

    /// Whether every disturbance grows more slowly than at the rate `shift`. That is so exactly if the
    /// matrix of that shift is an M-matrix, which a positive response to a uniform source shows. Unless it
    /// `is_sure`, a solve that is slow counts as a no.
    pub(crate) fn outpaces_growth(&mut self, shift: f64, is_sure: bool) -> bool {
        self.system.begin(shift);
        let entries = self.spaces.cells() * self.spaces.list.len();
        let (drive, response) =
            (sized(&mut self.residual, entries), sized(&mut self.update, entries));
        drive.fill(1.0);
        self.spaces.clear_solid(drive);
        response.fill(0.0);
        let tolerance = |_, size| 1e-4 * size;
        let is_solved = match is_sure {
            true => self.system.solve(&mut self.spaces, (drive, response), tolerance),
            false => self.system.iterate(&mut self.spaces, (drive, response), (&tolerance, 0)),
        };
        let spans = response.chunks(self.spaces.cells()).map(|part| self.spaces.whole().span(part));
        is_solved && spans.into_iter().all(|span| span.low > -0.02 * span.high)
    }
}

#[cfg(test)]
mod tests {
    use equation::{Boundary, Equation, Term};

    use super::*;
    use crate::fixtures::{assert_close, rough, unit_box};
    use crate::space::Space;

    fn rod(source: fn(f64) -> f64, sides: Boundary, u: &[f64]) -> StageSolver {
        let equation =
            Equation::new().diffusivity(1.0).source(Term::of_state(move |u, [_], _| source(u)));
        StageSolver::new(Spaces::new(vec![Space::about(
            &equation.boundaries(sides),
            &unit_box(&[u.len()]),
            u,
        )]))
    }

    #[test]
    fn newton_finds_the_root_of_a_quadratic_and_rests_on_a_jump() {
        type Source = fn(f64) -> f64;
        // y = 1 + g(y)/200.
        let cases: [(Source, f64, f64); 2] = [
            (|u| -100.0 * u * u, 3.0_f64.sqrt() - 1.0, 1e-10),
            (|u| if u > 0.6 { -500.0 } else { 0.0 }, 0.6, 1e-6),
        ];
        for (source, root, limit) in cases {
            let mut y = [0.5, 0.7, 0.9, 1.1, 1.3, 1.5];
            let mut stage = rod(source, Boundary::wall(), &y);
            stage.system.begin(200.0);
            let tolerance = StageTolerance { relative: 0.1 * limit, scale: 1.0, rounding: 0.0 };
            stage.solve(0.0, &[1.0; 6], &mut y, &mut [tolerance]).unwrap();
            assert_close(&y, &[root; 6], limit);
        }
    }

    #[test]
    fn the_budget_closes_for_a_stage_that_was_not_solved_at_all() {
        let (old, mut y) = (rough(9, 0), rough(9, 1));
        let mut stage = rod(|u| -u * u, Boundary::value(1.0), &y);
        stage.system.begin(50.0);
        let tally = stage.close_budgets(&old, (&mut y, &mut Vec::new()), &[0.25])[0];
        assert_close(&[tally.net()], &[stage.spaces.tallies(&y)[0].net()], 1e-11);
        assert_close(&[lanes::sum(&y) - lanes::sum(&old)], &[0.25 + tally.net() / 50.0], 1e-13);
    }

    #[test]
    fn growth_is_judged_by_the_leading_eigenvalue() {
        // That is 15 - π², or 5.13.
        let mut stage = rod(|u| 15.0 * u, Boundary::value(0.0), &rough(20, 0));
        assert_eq!([5.0, 5.3].map(|shift| stage.outpaces_growth(shift, true)), [false, true]);
    }
}
