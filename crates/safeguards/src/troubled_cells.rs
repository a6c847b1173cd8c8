//! The troubled cells of a line: those that moving nodes must keep away from.
//!
//! Each reason for trouble is one `mark_` function, and [`TroubledCells::find`] lists them. Whatever
//! is marked gets Eulerian substeps, with no change anywhere else.

use equation::{Error, Flux, Jump, Term};
use lanes::{Span, largest_magnitude, sized};
use line_step::{End, Nodes, Paths, Sites, WaveSpeeds, Window};

use crate::guard::Guard;
use crate::open_ends::{NEGLIGIBLE, is_empty_near, is_still};

/// How much a cell may shrink or grow between straight paths.
const MOST_STRETCH: f64 = 0.4;

#[derive(Default)]
pub(crate) struct TroubledCells {
    marks: Vec<usize>,
    speeds: WaveSpeeds,
    padded: Vec<f64>,
    sampler: Sampler,
}

impl TroubledCells {
    /// The cells that are troubled at the start of the step, in no order and maybe more than once. On
    /// a ring they may run past its end.
    pub(crate) fn find(
        &mut self,
        guard: &Guard<'_>,
        line: &Window<'_>,
        old: &[f64],
    ) -> Result<&mut [usize], Error> {
        self.marks.clear();
        if let Some(flux) = line.flux().filter(|_| guard.paths() != Paths::Fixed) {
            self.mark_shocks_and_fans(guard, line, flux, old)?;
            self.mark_jumps_in_the_flux(guard, line, flux);
            self.mark_open_ends(guard, line, old);
            self.mark_narrow_coefficients(guard, line);
            self.mark_corrected_source(line);
        }
        Ok(&mut self.marks)
    }

    /// Whether the line has a diffusivity or a source with features that a long step would hop over.
    pub(crate) fn has_narrow_terms(&mut self, guard: &Guard<'_>, line: &Window<'_>) -> bool {
        self.marks.clear();
        self.mark_narrow_coefficients(guard, line);
        self.mark_corrected_source(line);
        !self.marks.is_empty()
    }

    /// Where straight paths would cross, or miss the characteristics.
    fn mark_shocks_and_fans(
        &mut self,
        guard: &Guard<'_>,
        line: &Window<'_>,
        flux: &Flux,
        old: &[f64],
    ) -> Result<(), Error> {
        let factor = line.courant_per_speed();
        // Straight paths miss the characteristics by the stretch times the distance covered.
        let is_too_stretched = |stretch: f64, distance: f64| {
            stretch > MOST_STRETCH || stretch * (distance + 1.0) > guard.limits.shock.min(1.0)
        };
        let greatest = factor.abs() * guard.speeds.changes[line.axis()];
        if guard.paths() != Paths::Straight || !is_too_stretched(greatest, guard.reach.cells) {
            return Ok(());
        }
        let states = line.pad(old, 1, guard.scale(), &mut self.padded);
        line.equation.waves.confine(states);
        let nodes = Nodes::on_grid(line.time(0.0));
        self.speeds.measure(line, flux, &nodes, [&states[..=line.cells], &states[1..]]);
        let [one, other] = self.speeds.enclosing();
        // The speeds of a nonlinear flux at a cell's two nodes span more than one difference of u.
        let differences = if flux.is_linear() { 1.0 } else { 1.5 };
        for cell in 0..line.cells {
            let near = Span::EMPTY.with(one[cell]).with(other[cell]);
            let near = near.with(one[cell + 1]).with(other[cell + 1]);
            let stretch = factor.abs() * near.width() / differences;
            if is_too_stretched(stretch, (factor * near.middle() - line.frame).abs()) {
                self.marks.push(cell);
            }
        }
        let is_jump =
            |&cell: &usize| Jump::FRONT.is_at(&[states[cell], states[cell + 2]], guard.range);
        if factor < 0.0 && !flux.is_linear() && self.marks.iter().any(is_jump) {
            return Err(Error::backward_sweep(guard.splitting, "shocks"));
        }
        Ok(())
    }

    /// Where the flux jumps in space. A path through such a place has a kink.
    fn mark_jumps_in_the_flux(&mut self, guard: &Guard<'_>, line: &Window<'_>, flux: &Flux) {
        if !guard.speeds.is_rough {
            return;
        }
        let states = [guard.range.low, guard.range.middle(), guard.range.high];
        for time in [line.time(0.0), line.time(1.0)] {
            for term in flux.terms() {
                for &u in &states[..if flux.is_linear() { 1 } else { 3 }] {
                    let values = self.sampler.at_centres(line, term, time, u);
                    let range = Span::of(values);
                    mark_where(values, &mut self.marks, |five| {
                        Jump::IN_COEFFICIENT.is_at(five, range)
                    });
                }
            }
        }
    }

    /// A side that anything passes through, and a zero end that would cut something off.
    fn mark_open_ends(&mut self, guard: &Guard<'_>, line: &Window<'_>, old: &[f64]) {
        for (side, end) in line.ends.into_iter().enumerate() {
            let is_open = match end {
                End::Side => !is_still(guard, line, side),
                End::Zero => !guard.is_pure_transport() && !is_empty_near(guard, line, side, old),
                _ => false,
            };
            if is_open {
                self.marks.push(side * (line.cells - 1));
            }
        }
    }

    /// Features of the diffusivity or the source that moving cells would hop over between two stages.
    fn mark_narrow_coefficients(&mut self, guard: &Guard<'_>, line: &Window<'_>) {
        // The faint tail of a spot troubles no line, unless a reaction can grow it.
        let faint = if line.equation.has_reaction() {
            0.0
        } else {
            NEGLIGIBLE * guard.scale() / line.duration.abs()
        };
        let reach = guard.reach.cells;
        for (term, floor) in [(line.diffusivity(), 0.0), (line.equation.source, faint)] {
            let Some(term) = term.filter(|term| term.varies_along(line.axis())) else { continue };
            for time in [line.time(0.1), line.time(0.9)] {
                let values = self.sampler.at_centres(line, term, time, guard.range.middle());
                let limit =
                    0.3 * Span::of(values).width() + 1e-12 * largest_magnitude(values) + floor;
                mark_where(values, &mut self.marks, |five| {
                    let second = |at: usize| five[at - 1] - 2.0 * five[at] + five[at + 1];
                    let (second, fourth) =
                        (second(2).abs(), (second(1) - 2.0 * second(2) + second(3)).abs());
                    second * reach * reach > 3.0 * limit || fourth * reach.min(1.0) > 0.3 * limit
                });
            }
        }
    }

    /// A correction to the source belongs to a cell of the grid.
    fn mark_corrected_source(&mut self, line: &Window<'_>) {
        if let Some(corrections) = line.equation.corrections {
            self.marks.extend(corrections.source_cells(line.position).iter().map(|each| each.cell));
        }
    }
}

#[derive(Default)]
struct Sampler {
    along: Vec<f64>,
    states: Vec<f64>,
    values: Vec<f64>,
}

impl Sampler {
    /// `term` at the cell centres, for one value of u. On a ring the values run on past the end, so
    /// that a jump there is seen.
    fn at_centres(&mut self, line: &Window<'_>, term: &Term, time: f64, u: f64) -> &[f64] {
        let Self { along, states, values } = self;
        sized(states, line.cells).fill(u);
        line.sample(term, (Sites::Cells(0.5), &Nodes::on_grid(time)), states, along, values);
        if line.is_ring() {
            values.extend_from_within(..4);
        }
        values
    }
}

/// Marks the middle cell of every five whose values meet `is_troubled`.
fn mark_where(values: &[f64], marks: &mut Vec<usize>, is_troubled: impl Fn(&[f64; 5]) -> bool) {
    marks.extend(
        values.array_windows().zip(2..).filter(|(five, _)| is_troubled(five)).map(|(_, cell)| cell),
    );
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use equation::{Boundary, Equation};

    use super::*;
    use crate::testing::{Fixture, burgers, drift};

    /// The troubled cells of 100, in a step that takes unit speed across four.
    fn troubled(equation: Equation, initial: fn(f64) -> f64) -> Vec<usize> {
        let fixture = Fixture::new(equation, 100, initial);
        let mut marks = fixture.with_guard(0.04, |guard| {
            let line = guard.line([0.0; 3]);
            TroubledCells::default().find(guard, &line, &fixture.values).unwrap().to_vec()
        });
        marks.sort_unstable();
        marks.dedup();
        marks
    }

    fn blob(x: f64) -> f64 {
        (-2000.0 * (x - 0.5).powi(2)).exp()
    }

    #[test]
    fn shocks_and_fans_are_troubled_and_a_smooth_wave_is_not() {
        let ring = burgers().boundaries(Boundary::periodic());
        assert_eq!(
            troubled(ring.clone(), |x| f64::from((0.2..0.7).contains(&x))),
            [19, 20, 69, 70]
        );
        assert_eq!(troubled(ring, |x| 0.5 * (TAU * x).sin()), []);
    }

    #[test]
    fn a_jump_in_the_velocity_is_troubled_also_where_a_ring_closes() {
        let stepped = Equation::transport(|[x], _| [if x < 0.3 { 1.0 } else { 0.5 }]);
        let marks = troubled(stepped.boundaries(Boundary::periodic()), blob);
        assert_eq!(marks, [28, 29, 30, 31, 98, 99, 100, 101]);
    }

    #[test]
    fn a_side_is_troubled_only_if_something_passes_through_it() {
        let slowing = Equation::transport(|[x], _| [1.0 - x]);
        let inlet = slowing.clone().boundary(0, Boundary::inflow(0.0), Boundary::wall());
        assert_eq!(troubled(inlet, blob), [0]);
        let fed = slowing.boundary(0, Boundary::inflow(0.0), Boundary::flux(1.0));
        assert_eq!(troubled(fed, blob), [0, 99]);
    }

    #[test]
    fn a_zero_end_is_troubled_only_if_more_than_a_remap_cuts_something_off() {
        let (open, near_the_top) = (drift().boundaries(Boundary::zero()), |x| blob(x - 0.4));
        assert_eq!(troubled(open.clone(), near_the_top), []);
        assert_eq!(troubled(open.clone().diffusivity(1e-4), blob), []);
        assert_eq!(troubled(open.diffusivity(1e-4), near_the_top), [99]);
    }

    #[test]
    fn a_narrow_source_or_layer_is_troubled_and_a_broad_one_is_not() {
        let ring = drift().boundaries(Boundary::periodic());
        let narrow = Term::new(|[x], _| 1e-4 * (1.0 + blob(x)));
        for equation in [ring.clone().source(narrow.clone()), ring.clone().diffusivity(narrow)] {
            let marks = troubled(equation, blob);
            assert!(marks.contains(&50) && marks.iter().all(|cell| (44..56).contains(cell)));
        }
        assert_eq!(troubled(ring.source(Term::new(|[x], _| (TAU * x).sin())), blob), []);
    }
}
