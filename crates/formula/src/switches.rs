//! Where a formula can jump with u or with a field.

use crate::Variable;
use crate::derivative::differentiate;
use crate::graph::{FIELDS, Graph, Id, Node};
use crate::operation::{Binary, Unary};

/// Each costs a derivative, and a search in every step.
const MOST_SWITCHES: usize = 64;

/// Adds the switches of `root` to the graph, innermost first. There is no list if they are too many.
pub(crate) fn switches(graph: &mut Graph, root: Id) -> Option<Vec<Id>> {
    let mut found = Vec::new();
    for id in 0..=root {
        for (argument, step) in steps_of(graph, id) {
            if graph.dependence(argument) & (Variable::U.bit() | FIELDS) == 0 {
                continue;
            }
            // A narrow window, such as `abs(u - 1) < 0.001`, lies about a turning point of its argument.
            let slope = differentiate(graph, argument, Node::Variable(Variable::U));
            for switch in [graph.unary(Unary::Sign, slope), graph.unary(step, argument)] {
                if graph.as_constant(switch).is_none() && !found.contains(&switch) {
                    found.push(switch);
                }
            }
        }
        if found.len() > MOST_SWITCHES {
            return None;
        }
    }
    Some(found)
}

/// The arguments at whose sign, or floor, the node `id` can jump though its operands do not.
fn steps_of(graph: &mut Graph, id: Id) -> Vec<(Id, Unary)> {
    use Binary::*;
    let tested = match graph.nodes()[id] {
        Node::Unary(step @ (Unary::Sign | Unary::Floor), a) => return vec![(a, step)],
        Node::Binary(Mod, a, b) => return vec![(graph.binary(Divide, a, b), Unary::Floor)],
        Node::Binary(Less | LessOrEqual | Equal | Unequal, a, b) => {
            vec![graph.binary(Subtract, a, b)]
        }
        Node::Binary(Atan2, a, _) | Node::Select(a, ..) => vec![a],
        Node::Binary(And | Or, a, b) => vec![a, b],
        _ => Vec::new(),
    };
    let is_logical = |id: &Id| {
        matches!(
            graph.nodes()[*id],
            Node::Binary(Less | LessOrEqual | Equal | Unequal | And | Or, ..)
        )
    };
    tested.into_iter().filter(|id| !is_logical(id)).map(|id| (id, Unary::Sign)).collect()
}
