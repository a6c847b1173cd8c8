//! Whole lines along the first axis, when its planes have several owners.
//!
//! The lines are dealt out instead. Each owner takes a bundle of them at a time, so that it
//! never needs a second copy of its part of the field.

use std::ops::Range;

use lanes::{Slabs, Whole};

/// The memory for a bundle before and after its sweep, and for one message.
#[derive(Debug, Default)]
pub(crate) struct Bundles {
    old: Vec<f64>,
    new: Vec<f64>,
    message: Vec<f64>,
}

/// Some places on an axis across a sweep, and those that are held to advance their lines. On a ring the
/// latter may run on past its ends.
#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    pub(crate) lines: Range<usize>,
    pub(crate) held: Range<isize>,
}

impl Stretch {
    pub(crate) fn bare(lines: Range<usize>) -> Self {
        Self { held: lines.start as isize..lines.end as isize, lines }
    }

    /// With a `halo`, on an axis of so many places in `total`.
    pub(crate) fn with_halo(lines: Range<usize>, halo: usize, total: usize, is_ring: bool) -> Self {
        let halo = if lines.is_empty() { 0 } else { halo as isize };
        let (start, end) = (lines.start as isize - halo, lines.end as isize + halo);
        Self {
            held: if is_ring { start..end } else { start.max(0)..end.min(total as isize) },
            lines,
        }
    }
}

/// The lines of a bundle on the second axis and on the third, which has one place in 2D.
pub(crate) type Bundle = [Stretch; 2];

pub(crate) struct Transposer<'a> {
    pub(crate) whole: &'a Whole,
    /// The places on those two axes.
    pub(crate) plane: [usize; 2],
    pub(crate) memory: &'a mut Bundles,
}

impl Transposer<'_> {
    /// Brings each owner its `bundle` of `old`, has it `advance` that, and puts the results in `new`.
    pub(crate) fn advance(
        &mut self,
        bundle: impl Fn(usize) -> Bundle,
        old: &[f64],
        new: &mut [f64],
        advance: impl FnOnce(Bundle, &[f64], &mut [f64]),
    ) {
        let (cells, own) = (self.whole.own_cells(old.len()), bundle(self.whole.me()));
        self.collect(&old[cells.clone()], |owner| bundle(owner).map(|each| each.held));
        let Bundles { old, new: advanced, .. } = self.memory;
        advanced.resize(self.whole.slabs().planes() * own[0].lines.len() * own[1].lines.len(), 0.0);
        if !advanced.is_empty() {
            advance(own, old, advanced);
        }
        self.hand_back(&mut new[cells], |owner| {
            bundle(owner).map(|each| Stretch::bare(each.lines).held)
        });
    }

    /// The runs of cells that these places make in a plane, in order.
    fn runs(&self, [rows, columns]: [Range<isize>; 2]) -> Vec<Range<usize>> {
        let [of_rows, of_columns] = self.plane.map(|places| Slabs::even(places, 1));
        let mut runs: Vec<Range<usize>> = Vec::new();
        for row in of_rows.runs(rows).flat_map(|run| run.1) {
            for (_, run) in of_columns.runs(columns.clone()) {
                let run = row * self.plane[1] + run.start..row * self.plane[1] + run.end;
                match runs.last_mut() {
                    Some(last) if last.end == run.start => last.end = run.end,
                    _ => runs.push(run),
                }
            }
        }
        runs
    }

    /// Where the planes of `owner` lie in a bundle with these `places`.
    fn part_of(&self, owner: usize, places: &[Range<isize>; 2]) -> Range<usize> {
        let (planes, lines) = (self.whole.slabs().own(owner), places[0].len() * places[1].len());
        planes.start * lines..planes.end * lines
    }

    /// Each other owner to send to, with the one to receive from at the same time.
    fn partners(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let (me, owners) = (self.whole.me(), self.whole.slabs().owners());
        (1..owners).map(move |turn| [(me + turn) % owners, (me + owners - turn) % owners])
    }

    fn swap(&self, send: (usize, &[f64]), receive: (usize, &mut [f64])) {
        let (sends, receives) =
            (usize::from(!send.1.is_empty()), usize::from(!receive.1.is_empty()));
        let collective = self.whole.collective().expect("the planes have several owners");
        collective.exchange(&[send][..sends], &mut [receive][..receives]);
    }

    fn collect(&mut self, own: &[f64], places: impl Fn(usize) -> [Range<isize>; 2]) {
        let (mut memory, me) = (std::mem::take(self.memory), self.whole.me());
        let pack = |owner: usize, mut out: &mut [f64]| {
            let runs = self.runs(places(owner));
            for plane in own.chunks(self.whole.plane_cells()) {
                for run in &runs {
                    out.split_off_mut(..run.len())
                        .expect("it is sized to match")
                        .copy_from_slice(&plane[run.clone()]);
                }
            }
        };
        let (Bundles { old, message, .. }, wanted) = (&mut memory, places(me));
        old.resize(self.part_of(self.whole.slabs().owners() - 1, &wanted).end, 0.0);
        pack(me, &mut old[self.part_of(me, &wanted)]);
        for [to, from] in self.partners() {
            pack(to, lanes::sized(message, self.part_of(me, &places(to)).len()));
            self.swap((to, message), (from, &mut old[self.part_of(from, &wanted)]));
        }
        *self.memory = memory;
    }

    fn hand_back(&mut self, own: &mut [f64], places: impl Fn(usize) -> [Range<isize>; 2]) {
        let (mut memory, me) = (std::mem::take(self.memory), self.whole.me());
        let mut unpack = |owner: usize, mut values: &[f64]| {
            let runs = self.runs(places(owner));
            for plane in own.chunks_mut(self.whole.plane_cells()) {
                for run in &runs {
                    plane[run.clone()].copy_from_slice(
                        values.split_off(..run.len()).expect("it is sized to match"),
                    );
                }
            }
        };
        let (Bundles { new, message, .. }, advanced) = (&mut memory, places(me));
        unpack(me, &new[self.part_of(me, &advanced)]);
        for [to, from] in self.partners() {
            let message = lanes::sized(message, self.part_of(me, &places(from)).len());
            self.swap((to, &new[self.part_of(to, &advanced)]), (from, message));
            unpack(from, message);
        }
        *self.memory = memory;
    }
}
