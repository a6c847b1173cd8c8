//! What one owner has found, told to all.

use super::Whole;

impl Whole {
    /// The `numbers` of the owner `from`.
    pub fn told_by(&self, from: usize, mut numbers: Vec<f64>) -> Vec<f64> {
        if let Some(collective) = &self.collective {
            let mut length = [numbers.len() as f64];
            collective.broadcast(from, &mut length);
            numbers.resize(length[0] as usize, 0.0);
            collective.broadcast(from, &mut numbers);
        }
        numbers
    }

    /// The `numbers` of every owner, end to end.
    #[track_caller]
    pub fn gather(&self, numbers: Vec<f64>) -> Vec<f64> {
        if self.collective.is_none() {
            return numbers;
        }
        let [before, total] = self.place_among(numbers.len());
        let mut all = vec![0.0; total];
        all[before..][..numbers.len()].copy_from_slice(&numbers);
        self.add_up(&mut all);
        all
    }

    /// The sum of the earlier owners' `count`, and that of all.
    #[track_caller]
    pub fn place_among(&self, count: usize) -> [usize; 2] {
        let mut counts = vec![0.0; self.slabs.owners()];
        counts[self.me] = count as f64;
        self.add_up(&mut counts);
        [&counts[..self.me], &counts].map(|counts| counts.iter().sum::<f64>() as usize)
    }

    /// What the first owner to have `found` anything has found.
    #[track_caller]
    pub fn first(&self, found: Option<Vec<f64>>) -> Option<Vec<f64>> {
        let rank = found.as_ref().map_or(f64::NEG_INFINITY, |_| -(self.me as f64));
        let first = -self.greatest(rank);
        first.is_finite().then(|| self.told_by(first as usize, found.unwrap_or_default()))
    }

    /// The same for a text.
    #[track_caller]
    pub fn first_text(&self, found: Option<String>) -> Option<String> {
        if self.collective.is_none() {
            return found;
        }
        let numbers = self.first(found.map(|text| text.bytes().map(f64::from).collect()))?;
        let bytes: Vec<u8> = numbers.into_iter().map(|number| number as u8).collect();
        Some(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// The same for a held `cell`, which becomes its number in the whole domain.
    #[track_caller]
    pub fn first_cell(&self, cell: Option<usize>) -> Option<usize> {
        self.first(cell.map(|cell| vec![self.cell_number(cell) as f64]))
            .map(|found| found[0] as usize)
    }

    /// The `numbers` of the first owner that has the greatest `key`.
    #[track_caller]
    pub fn of_greatest<const N: usize>(&self, key: f64, numbers: [f64; N]) -> [f64; N] {
        let greatest = self.greatest(key);
        let found = self.first((key == greatest || key.is_nan()).then(|| numbers.to_vec()));
        found.and_then(|found| found.try_into().ok()).unwrap_or(numbers)
    }
}
