//! Reading the planes of other owners.

use std::ops::Range;

use super::Whole;

/// The messages of one exchange.
#[derive(Default)]
struct Post<'a> {
    sends: Vec<(usize, &'a [f64])>,
    receives: Vec<(usize, &'a mut [f64])>,
}

impl Whole {
    /// Brings the halos of some fields up to date.
    pub fn refresh(&self, values: &mut [f64]) {
        let Some(collective) = self.collective.as_ref().filter(|_| !values.is_empty()) else {
            return;
        };
        let (cells, mut post) = (self.own_cells(values.len()), Post::default());
        let halo = |side: usize, owner: usize| {
            let (own, held) = (self.slabs.own(owner), self.slabs.held(owner));
            if side == 0 { held.start..own.start as isize } else { own.end as isize..held.end }
        };
        for field in values.chunks_mut(self.field_length(0)) {
            let (below, rest) = field.split_at_mut(cells.start);
            let (own, above) = rest.split_at_mut(cells.len());
            self.post(&mut post, own, |owner| halo(0, owner), below);
            self.post(&mut post, own, |owner| halo(1, owner), above);
        }
        collective.exchange(&post.sends, &mut post.receives);
    }

    /// Fills `out` with the planes that are `wanted` by this owner, of a field whose `own` part it gives.
    /// `wanted` tells those of any owner.
    pub fn fetch(&self, own: &[f64], wanted: impl Fn(usize) -> Range<isize>, out: &mut Vec<f64>) {
        out.resize(wanted(self.me).len() * self.plane, 0.0);
        let mut post = Post::default();
        self.post(&mut post, own, wanted, out);
        self.collective.iter().for_each(|each| each.exchange(&post.sends, &mut post.receives));
    }

    fn post<'a>(
        &self,
        post: &mut Post<'a>,
        own: &'a [f64],
        wanted: impl Fn(usize) -> Range<isize>,
        mut out: &'a mut [f64],
    ) {
        let first = self.slabs.own(self.me).start;
        let of_own = |planes: Range<usize>| {
            &own[(planes.start - first) * self.plane..][..planes.len() * self.plane]
        };
        for other in (0..self.slabs.owners()).filter(|&other| other != self.me) {
            let runs = self.slabs.runs(wanted(other)).filter(|(owner, _)| *owner == self.me);
            post.sends.extend(runs.map(|(_, planes)| (other, of_own(planes))));
        }
        for (owner, planes) in self.slabs.runs(wanted(self.me)) {
            let part =
                out.split_off_mut(..planes.len() * self.plane).expect("it has the wanted length");
            if owner == self.me {
                part.copy_from_slice(of_own(planes))
            } else {
                post.receives.push((owner, part))
            }
        }
    }

    /// As [`Whole::refresh`], for a field of this `length` that is 0 but for some `entries` in order.
    pub fn refresh_entries(&self, length: usize, entries: &mut Vec<(usize, f64)>) {
        if self.collective.is_none() {
            return;
        }
        let (own, reach) = (self.own_cells(length), self.slabs.halo() * self.plane);
        entries.retain(|(cell, _)| own.contains(cell));
        // The pages that are never written take no memory.
        let mut field = vec![0.0; length];
        for &(cell, value) in &*entries {
            if cell < own.start + reach || cell + reach >= own.end {
                field[cell] = value;
            }
        }
        self.refresh(&mut field);
        let listed = |cells: Range<usize>| {
            cells.map(|cell| (cell, field[cell])).filter(|entry| entry.1 != 0.0)
        };
        entries.splice(..0, listed(0..own.start));
        entries.extend(listed(own.end..length));
    }
}
