//! One implicit stage, S(u) = known + gains(u)/shift, by Newton's method.
//!
//! What the cells store after it, and what has entered, both lie on the last tangent. So mass is conserved however
//! early the iteration stops, and a fast reaction does not multiply what is left wrong.

use equation::{Error, Tally};
use lanes::{combine, sized};
use sparse::solve_dense;

use super::Nodal;
use super::scheme::Scheme;
use super::system::System;
use crate::stage::StageTolerance;

/// Newton's method is given up after this many updates. A sharp front moves one cell in each.
const MOST_UPDATES: usize = 30;

/// The updates in a row that may be no smaller than the least before them.
const MOST_IDLE_UPDATES: usize = 6;

/// The forcing term of the inexact Newton method: each linear solve's relative tolerance.
const FORCING_TERM: f64 = 1e-3;

/// The part of a stage's allowed error that a linear solve may leave.
const SOLVE_SHARE: f64 = 0.3;

/// A stage's first update is taken to contract this many times more slowly than that of the stage before.
const CAUTION: f64 = 10.0;

/// The part of the size of u by which a node on a border may move in the last update.
const SETTLED: f64 = 1e-3;

/// The part of the mass by which a budget may be off from rounding, and how many times that fails a step that cannot mend it.
const ROUNDING: f64 = 5e-16;
const OPEN: f64 = 1e4;

/// The passes over the field that a linearisation costs.
const PASSES: u64 = 3;

impl Nodal {
    /// Turns the fields into the solution, and leaves in `stored` what the cells then store. Gives the rates at which
    /// mass enters. There is one of the `tolerances` for each species. It fails if a disturbance of
    /// the guess would grow faster than the `most_growth`.
    pub(super) fn solve_stage(
        &mut self,
        known: &[f64],
        tolerances: &mut [StageTolerance],
        most_growth: Option<f64>,
    ) -> Result<Vec<Tally>, Error> {
        self.scheme.linearise()?;
        self.iterate(known, tolerances, most_growth)
    }

    /// The same, with the scheme linearised about the fields already.
    pub(super) fn iterate(
        &mut self,
        known: &[f64],
        tolerances: &mut [StageTolerance],
        most_growth: Option<f64>,
    ) -> Result<Vec<Tally>, Error> {
        let (time, count) = (self.scheme.time, tolerances.len());
        let (mut last, mut least, mut idle_updates) =
            (vec![f64::INFINITY; count], f64::INFINITY, 0);
        let (mut is_near, least_contraction) =
            (true, if System::is_direct(&self.scheme) { 1e-6 } else { FORCING_TERM });
        let scales: Vec<f64> = tolerances.iter().map(|each| each.scale).collect();
        self.moves.iter_mut().for_each(Vec::clear);
        // Patterns among coupled species often outgrow a step, and proving it would cost more than the step.
        most_growth.map_or(Ok(()), |allowed| self.check_growth(allowed, count == 1))?;
        for updates in 1..=MOST_UPDATES {
            if updates > 1 {
                self.scheme.linearise().map_err(|error| match error {
                    // A poor iterate can make D negative, so a shorter step is worth trying.
                    Error::NegativeDiffusivity { position, .. } => Error::unstable(position, time),
                    error => error,
                })?;
                self.widen_scales(known, &scales, tolerances);
            }
            let runs_away = self.scheme.turn_runaways(self.system.shift);
            let Some(sizes) = self.find_update(known, tolerances, is_near) else { break };
            let departures = self.move_fields(tolerances, updates);
            let (mut is_done, mut worst) = (true, 0.0_f64);
            let mut lefts = vec![0.0; count];
            is_near = true;
            for own in 0..count {
                let (size, departure, tolerance) = (sizes[own], departures[own], &tolerances[own]);
                // The next update, and so the error left, is about this one times the rate of contraction.
                let contraction = if last[own].is_normal() {
                    (size / last[own]).clamp(least_contraction, 1.0)
                } else if let (1, [rate, at]) = (updates, self.contractions[own]) {
                    (CAUTION * rate * (size / at).max(1.0)).min(1.0)
                } else {
                    1.0
                };
                if updates == 2 {
                    self.contractions[own] = [contraction, last[own]];
                }
                let left = size * (contraction / (1.0 - contraction)).min(1.0) + departure;
                // An iterative solve leaves an error of its own, which the contraction does not show.
                let unsolved = size.min(SOLVE_SHARE * tolerance.allowed(size));
                lefts[own] = left + if System::is_direct(&self.scheme) { 0.0 } else { unsolved };
                is_done &= left <= tolerance.allowed(size);
                is_near &= departure <= 0.1 * size;
                worst = worst.max((size + departure) / tolerance.allowed(0.0));
                last[own] = if departure > 0.1 * size { f64::INFINITY } else { size };
            }
            if is_done && runs_away {
                break;
            } else if is_done && self.borders_are_settled() {
                self.leftovers
                    .iter_mut()
                    .zip(lefts)
                    .for_each(|(most, left)| *most = most.max(left));
                return Ok(self.finish());
            }
            (least, idle_updates) =
                if worst < least || !is_near { (worst, 0) } else { (least, idle_updates + 1) };
            if idle_updates > MOST_IDLE_UPDATES {
                break;
            }
        }
        Err(Error::unstable(self.scheme.place_of_peak(&self.update), time))
    }

    /// Starts on stages with this `shift`, of which nothing is known.
    pub(super) fn begin(&mut self, shift: f64) {
        self.system.begin(shift);
        self.leftovers = vec![0.0; self.sources.len()];
        self.contractions = vec![[1.0; 2]; self.sources.len()];
    }

    /// A species that starts from nothing is measured by what it gains in the stage.
    fn widen_scales(&mut self, known: &[f64], before: &[f64], tolerances: &mut [StageTolerance]) {
        combine(&mut self.update, 0.0, &[(1.0, &self.scheme.balance.stored), (-1.0, known)]);
        for (own, (tolerance, gain)) in
            tolerances.iter_mut().zip(self.scheme.sizes(&self.update)).enumerate()
        {
            tolerance.scale = before[own]
                .max((gain / self.scheme.capacity_of(own)).min(self.scheme.species[own].scale));
        }
    }

    /// Makes the scheme's changes Newton's update, if its system can be solved, and gives each species' mean change.
    fn find_update(
        &mut self,
        known: &[f64],
        tolerances: &[StageTolerance],
        is_near: bool,
    ) -> Option<Vec<f64>> {
        let Self { scheme, system, update, .. } = self;
        let (update, shift) = (sized(update, known.len()), system.shift);
        combine(update, 0.0, &[(1.0, known), (-1.0, &scheme.balance.stored)]);
        combine(update, shift, &[(1.0, &scheme.balance.gains)]);
        scheme.whole().refresh(update);
        if scheme.whole().any(!lanes::all_finite(update)) {
            update.iter_mut().for_each(|each| *each = f64::from(!each.is_finite()));
            return None;
        }
        system.passes += PASSES;
        system.update(scheme, is_near);
        let tolerance = |species: usize, size: f64| {
            (SOLVE_SHARE * tolerances[species].allowed(size)).max(FORCING_TERM * size)
        };
        system.solve(scheme, (update, true), tolerance).then_some(())?;
        scheme.set_changes(update, true);
        // A steep storage multiplies a change, but not one that is too small to be made.
        let values = scheme.fields.iter().flat_map(|u| &u[..scheme.topology.cells]);
        for ((change, steepness), u) in update.iter_mut().zip(scheme.steepness()).zip(values) {
            *change = change.abs().max(steepness * (change.abs() - 2.0 * f64::EPSILON * u.abs()));
        }
        Some(scheme.sizes(update))
    }

    /// A node that is far from its balance may not yet show that in any cell, as on a dry surface.
    fn borders_are_settled(&self) -> bool {
        let Scheme { topology, condensation, species, .. } = &self.scheme;
        let is_far = |own: usize| {
            (topology.cells..topology.nodes)
                .any(|node| condensation.of_node(own, node).0.abs() > SETTLED * species[own].scale)
        };
        !self.scheme.whole().any((0..species.len()).any(is_far))
    }

    fn finish(&mut self) -> Vec<Tally> {
        self.stored.clone_from(&self.scheme.balance.stored);
        let mut tallies = self.scheme.add_stored_changes(&mut self.stored);
        for (tally, own) in tallies.iter_mut().zip(&self.scheme.balance.tallies) {
            tally.add(1.0, own);
            *tally = tally.total(self.scheme.whole());
        }
        tallies
    }

    /// A solve leaves a residual whose sum is not 0. This corrects each species along its one of `directions`
    /// until it stores more than `old` by what its one of `totals` has let in. The last stage counts `weight` times.
    /// Fails if that takes a large part of the directions.
    pub(super) fn close_budgets(
        &mut self,
        old: &[f64],
        directions: &[f64],
        (totals, weight): (&mut [Tally], f64),
    ) -> Result<(), Error> {
        let (Self { scheme, stored, update, .. }, count) = (self, totals.len());
        let whole = scheme.whole().clone();
        combine(update, 0.0, &[(1.0, stored), (-1.0, old)]);
        let mut shares: Vec<f64> = (0..count)
            .map(|own| totals[own].net() - whole.sum(&update[scheme.part(own)]))
            .collect();
        let contents = scheme
            .sizes(stored)
            .into_iter()
            .map(|size| size * scheme.model().grid.total_cells() as f64);
        let roundings: Vec<f64> = contents
            .zip(&*totals)
            .map(|(content, total)| ROUNDING * (content + total.gross()))
            .collect();
        if System::is_direct(scheme)
            && shares.iter().zip(&roundings).all(|(excess, rounding)| excess.abs() <= *rounding)
        {
            return Ok(());
        }
        let is_open: Vec<bool> = shares
            .iter()
            .zip(&roundings)
            .map(|(excess, rounding)| excess.abs() > OPEN * rounding)
            .collect();
        let (mut matrix, mut responses, mut gained) =
            (vec![0.0; count * count], Vec::new(), vec![0.0; old.len()]);
        for own in 0..count {
            update.fill(0.0);
            update[scheme.part(own)]
                .iter_mut()
                .zip(&directions[scheme.part(own)])
                .for_each(|(it, along)| *it = along.abs());
            scheme
                .topology
                .centres
                .unused
                .iter()
                .for_each(|&cell| update[own * scheme.topology.cells + cell] = 0.0);
            scheme.set_changes(update, false);
            let tallies = scheme.add_stored_changes(&mut gained);
            let tallies: Vec<Tally> =
                tallies.into_iter().map(|tally| tally.total(&whole).times(weight)).collect();
            tallies
                .iter()
                .enumerate()
                .for_each(|(row, tally)| matrix[row * count + own] = -tally.net());
            let total = whole.sum(&gained[scheme.part(own)]);
            matrix[own * (count + 1)] += if total > 0.0 { total } else { 1.0 };
            responses.push(tallies);
        }
        solve_dense(count, &mut matrix, &mut shares);
        for (own, &share) in shares.iter().enumerate() {
            if share.is_nan() || share.abs() > 0.5 {
                match is_open[own] {
                    true => {
                        return Err(Error::unstable(scheme.place_of_peak(directions), scheme.time));
                    }
                    false => continue,
                }
            }
            let part = scheme.part(own);
            lanes::add_scaled(&mut stored[part.clone()], share, &gained[part.clone()]);
            scheme.fields[own]
                .iter_mut()
                .zip(&directions[part])
                .for_each(|(u, along)| *u += share * along.abs());
            totals
                .iter_mut()
                .zip(&responses[own])
                .for_each(|(total, response)| total.add(share, response));
        }
        Ok(())
    }

    /// Fails if a disturbance could grow faster than at the rate `allowed`, as last linearised. That is not so if
    /// the matrix of that shift is an M-matrix, which a positive response to a uniform source shows. Unless it `is_sure`, a solve that is slow counts as a no.
    pub(super) fn check_growth(&mut self, allowed: f64, is_sure: bool) -> Result<(), Error> {
        let Some(place) = self.scheme.cell_that_outgrows(allowed) else { return Ok(()) };
        let (Self { scheme, .. }, mut system) = (self, System::default());
        system.gives_up_soon = !is_sure;
        system.begin(allowed);
        system.update(scheme, false);
        let mut response = vec![0.0; scheme.members.len() * scheme.topology.cells];
        for (own, response) in response.chunks_mut(scheme.topology.cells).enumerate() {
            response.fill(scheme.species[own].scale * scheme.capacity_of(own));
            scheme.topology.centres.unused.iter().for_each(|&cell| response[cell] = 0.0);
        }
        let is_solved = system.solve(scheme, (&mut response, false), |_, size| 1e-4 * size);
        let mut spans =
            response.chunks(scheme.topology.cells).map(|part| scheme.whole().span(part));
        match is_solved && spans.all(|span| span.low > -0.02 * span.high) {
            true => Ok(()),
            false => Err(Error::unstable(place, scheme.time)),
        }
    }
}
