//! Whole lines along the first axis, when its planes have several owners.
//!
//! The second axis is shared out instead. Each owner takes its share a bundle at a time, so that it never
//! needs a second copy of its part of the field.

use std::ops::Range;

use lanes::{Slabs, Whole};

/// The memory for a bundle before and after its sweep, and for one message.
#[derive(Debug, Default)]
pub(crate) struct Bundles {
    old: Vec<f64>,
    new: Vec<f64>,
    message: Vec<f64>,
}

/// How the rows on the second axis are shared out. In 3D a row is a line of cells along the third.
pub(crate) struct Sharing<'a> {
    pub(crate) whole: &'a Whole,
    /// With the neighbours that a bundle needs as their halo.
    pub(crate) rows: Slabs,
    pub(crate) most_in_a_bundle: usize,
}

/// Some rows of every plane.
pub(crate) struct Bundle<'a> {
    pub(crate) rows: Range<usize>,
    /// Those that `old` has.
    pub(crate) held: Range<isize>,
    pub(crate) old: &'a [f64],
    pub(crate) new: &'a mut [f64],
}

impl Sharing<'_> {
    /// Has `advance` fill each of this owner's bundles, and so fills its own planes of `new` from `old`.
    pub(crate) fn advance(
        &self,
        old: &[f64],
        new: &mut [f64],
        memory: &mut Bundles,
        mut advance: impl FnMut(Bundle<'_>),
    ) {
        let (me, own) = (self.whole.me(), self.whole.own_cells(old.len()));
        let rounds =
            self.rows.planes().div_ceil(self.rows.owners()).div_ceil(self.most_in_a_bundle);
        for round in 0..rounds {
            let rows = |owner: usize| {
                let share = self.rows.own(owner);
                let [start, end] =
                    [round, round + 1].map(|done| share.start + done * share.len() / rounds);
                start..end
            };
            let held = |owner: usize| {
                if rows(owner).is_empty() { 0..0 } else { self.rows.around(rows(owner)) }
            };
            self.collect(&old[own.clone()], held, memory);
            memory.new.resize(self.length(self.whole.slabs().planes(), rows(me).len()), 0.0);
            if !rows(me).is_empty() {
                advance(Bundle {
                    rows: rows(me),
                    held: held(me),
                    old: &memory.old,
                    new: &mut memory.new,
                });
            }
            self.hand_back(&mut new[own.clone()], rows, memory);
        }
    }

    /// The cells in so many `rows` of so many `planes`.
    fn length(&self, planes: usize, rows: usize) -> usize {
        planes * rows * (self.whole.plane_cells() / self.rows.planes())
    }

    /// The cells of a bundle of so many `rows` that lie in the planes of `owner`.
    fn part_of(&self, owner: usize, rows: usize) -> Range<usize> {
        let planes = self.whole.slabs().own(owner);
        self.length(planes.start, rows)..self.length(planes.end, rows)
    }

    /// Each other owner to send to, with the one to receive from at the same time.
    fn partners(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let (me, owners) = (self.whole.me(), self.rows.owners());
        (1..owners).map(move |turn| [(me + turn) % owners, (me + owners - turn) % owners])
    }

    fn swap(&self, send: (usize, &[f64]), receive: (usize, &mut [f64])) {
        let (sends, receives) =
            (usize::from(!send.1.is_empty()), usize::from(!receive.1.is_empty()));
        let collective = self.whole.collective().expect("the planes have several owners");
        collective.exchange(&[send][..sends], &mut [receive][..receives]);
    }

    fn collect(&self, own: &[f64], held: impl Fn(usize) -> Range<isize>, memory: &mut Bundles) {
        let (Bundles { old, message, .. }, me) = (memory, self.whole.me());
        let pack = |owner: usize, mut out: &mut [f64]| {
            let runs: Vec<_> = self.rows.runs(held(owner)).map(|run| run.1).collect();
            for plane in own.chunks(self.whole.plane_cells()) {
                for run in &runs {
                    let part = out
                        .split_off_mut(..self.length(1, run.len()))
                        .expect("it is sized to match");
                    part.copy_from_slice(&plane[self.length(1, run.start)..][..part.len()]);
                }
            }
        };
        let width = held(me).len();
        old.resize(self.length(self.whole.slabs().planes(), width), 0.0);
        pack(me, &mut old[self.part_of(me, width)]);
        for [to, from] in self.partners() {
            pack(to, lanes::sized(message, self.part_of(me, held(to).len()).len()));
            self.swap((to, message), (from, &mut old[self.part_of(from, width)]));
        }
    }

    fn hand_back(
        &self,
        own: &mut [f64],
        rows: impl Fn(usize) -> Range<usize>,
        memory: &mut Bundles,
    ) {
        let (Bundles { new, message, .. }, me) = (memory, self.whole.me());
        let mut unpack = |owner: usize, values: &[f64]| {
            let [start, length] =
                [rows(owner).start, rows(owner).len()].map(|rows| self.length(1, rows));
            for (plane, part) in
                own.chunks_mut(self.whole.plane_cells()).zip(values.chunks(length.max(1)))
            {
                plane[start..][..length].copy_from_slice(part);
            }
        };
        let width = rows(me).len();
        unpack(me, &new[self.part_of(me, width)]);
        for [to, from] in self.partners() {
            let message = lanes::sized(message, self.part_of(me, rows(from).len()).len());
            self.swap((to, &new[self.part_of(to, width)]), (from, message));
            unpack(from, message);
        }
    }
}
