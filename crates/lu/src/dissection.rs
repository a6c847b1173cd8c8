//! An order of elimination that keeps sparse factors sparse: automatic nested dissection.
//!
//! The middle level of a breadth-first search cuts a graph in two. Each half is ordered in the same
//! way and the cut comes last, so eliminating one half fills in nothing of the other.

/// Parts with no more unknowns than this are cheaper to eliminate as one dense block. Smaller
/// blocks slow faer's factoring, and larger ones its solves.
const LARGEST_LEAF: usize = 24;

/// The separators of the graph in which `edges` join `size` unknowns. Each is a list of unknowns that
/// are eliminated together, and comes after the parts that it separates.
pub(crate) fn dissect(size: usize, edges: impl Iterator<Item = [usize; 2]>) -> Vec<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); size];
    for [a, b] in edges {
        if a != b && !neighbours[a].contains(&b) {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }
    let mut graph = Graph { neighbours, is_taken: vec![false; size], separators: Vec::new() };
    graph.dissect_each_part(0..size);
    graph.separators
}

struct Graph {
    neighbours: Vec<Vec<usize>>,
    /// Whether each unknown is in a separator, or has been reached by the search under way.
    is_taken: Vec<bool>,
    separators: Vec<Vec<usize>>,
}

impl Graph {
    /// Orders each connected part of what is left of `unknowns`.
    fn dissect_each_part(&mut self, unknowns: impl Iterator<Item = usize>) {
        for seed in unknowns {
            if !self.is_taken[seed] {
                self.dissect_part(seed);
            }
        }
    }

    fn dissect_part(&mut self, seed: usize) {
        let mut part = self.search(seed);
        let mut unknowns: Vec<usize> = part.iter().map(|&(unknown, _)| unknown).collect();
        if part.len() > LARGEST_LEAF {
            // A search from the far end of the part has more levels, so each of them is shorter.
            part = self.search(unknowns[part.len() - 1]);
            let (_, middle) = part[part.len() / 2];
            unknowns.clear();
            unknowns.extend(part.iter().filter(|each| each.1 == middle).map(|each| each.0));
        }
        unknowns.iter().for_each(|&unknown| self.is_taken[unknown] = true);
        self.dissect_each_part(part.into_iter().map(|(unknown, _)| unknown));
        self.separators.push(unknowns);
    }

    /// The unknowns that no separator parts from `seed`, each with its distance, nearest first.
    fn search(&mut self, seed: usize) -> Vec<(usize, usize)> {
        let (mut reached, mut next) = (vec![(seed, 0)], 0);
        self.is_taken[seed] = true;
        while let Some(&(unknown, distance)) = reached.get(next) {
            for &neighbour in &self.neighbours[unknown] {
                if !std::mem::replace(&mut self.is_taken[neighbour], true) {
                    reached.push((neighbour, distance + 1));
                }
            }
            next += 1;
        }
        reached.iter().for_each(|&(unknown, _)| self.is_taken[unknown] = false);
        reached
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_part_larger_than_a_leaf_is_cut() {
        let chain = |size: usize| dissect(size, (1..size).map(|cell| [cell - 1, cell])).len();
        assert_eq!([chain(LARGEST_LEAF), chain(LARGEST_LEAF + 1)], [1, 3]);
    }

    #[test]
    fn a_square_grid_is_cut_along_its_diagonal() {
        let side = 15;
        let along = (0..side * side).filter(|cell| cell % side > 0).map(|cell| [cell - 1, cell]);
        let across = (side..side * side).map(|cell| [cell - side, cell]);
        let separators = dissect(side * side, along.chain(across));

        let root = separators.last().unwrap();
        assert_eq!(root.len(), side);
        assert!(root.iter().all(|cell| cell / side + cell % side == side - 1));
        let mut all = separators.concat();
        all.sort_unstable();
        assert!(all.into_iter().eq(0..side * side));
    }
}
