//! A parsed formula and what can be asked of it.

use crate::derivative::{differentiate, is_proportional};
use crate::graph::{FIELDS, GIVEN, Graph, Id, Node};
use crate::line::Inputs;
use crate::operation::{Binary, Unary};
use crate::products::{Part, expand};
use crate::program::Program;
use crate::switches::switches;
use crate::{Error, Line, Variable};

/// A formula, ready to evaluate. It comes from [`Definitions::parse`](crate::Definitions::parse), or from [`str::parse`].
#[derive(Clone, Debug)]
pub struct Formula {
    graph: Graph,
    root: Id,
    programs: [Program; 3],
}

/// `spatial` × `factor`, and perhaps × u. See [`Formula::products`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Product {
    /// A function of position alone.
    pub spatial: Formula,
    /// The rest. It depends on position only if `spatial` is 1, and on u only if not `times_u`.
    /// Any field is here, and then `times_u` is false.
    pub factor: Formula,
    /// Whether the product is multiplied by u.
    pub times_u: bool,
}

impl Formula {
    pub(crate) fn new(graph: &Graph, root: Id) -> Self {
        let (graph, root) = graph.extract(root);
        let programs = Variable::AXES.map(|along| Program::compile(&graph, root, along));
        Self { graph, root, programs }
    }

    /// Writes the value at each point of `line` to `out`.
    ///
    /// It allocates only the first time that a thread meets a formula so large. The value at a point
    /// does not depend on the other points or on the processor's vector width.
    ///
    /// # Panics
    ///
    /// If the axis is not 0, 1 or 2, or a slice that the formula depends on is shorter than `out`.
    #[inline]
    pub fn evaluate(&self, line: &Line<'_>, out: &mut [f64]) {
        self.evaluate_with_fields(line, |_| &[], out);
    }

    /// As [`Self::evaluate`], where `fields` gives the values along the line of the field with a number.
    #[inline]
    pub fn evaluate_with_fields<'a>(
        &self,
        line: &Line<'_>,
        fields: impl Fn(usize) -> &'a [f64],
        out: &mut [f64],
    ) {
        self.programs[line.axis].run(Inputs { line, fields: &fields }, out);
    }

    /// The numbers of the [fields](crate::Definitions::with_field) that it reads, in order.
    pub fn fields(&self) -> Vec<usize> {
        let number = |node: &Node| match *node {
            Node::Field(number) => Some(number as usize),
            _ => None,
        };
        let mut numbers: Vec<_> = self.graph.nodes().iter().filter_map(number).collect();
        numbers.sort_unstable();
        numbers
    }

    /// The numbers of the [given functions](crate::Definitions::with_given) that it reads.
    pub fn givens(&self) -> Vec<usize> {
        let number = |node: &Node| match *node {
            Node::Given(number, _) => Some(number as usize),
            _ => None,
        };
        self.graph.nodes().iter().filter_map(number).collect()
    }

    /// The value at one point, of a formula that reads no field.
    pub fn value(&self, u: f64, position: [f64; 3], time: f64) -> f64 {
        let mut out = [0.0];
        self.evaluate(&Line::new(0, &position[..1], position, time, &[u]), &mut out);
        out[0]
    }

    /// The value, if it depends on no variable.
    pub fn as_constant(&self) -> Option<f64> {
        self.graph.as_constant(self.root)
    }

    /// Whether `variable` is left once constants are folded, so not for `0*x` or `if(1 < 2, 3, x)`.
    pub fn depends_on(&self, variable: Variable) -> bool {
        self.graph.dependence(self.root) & variable.bit() != 0
    }

    /// The partial derivative. At a kink it lies between those of the two sides, and that of a
    /// jump is 0. It fails only past [`MAX_OPERATIONS`](crate::MAX_OPERATIONS), or where a given
    /// function depends on `variable`.
    pub fn derivative(&self, variable: Variable) -> Result<Self, Error> {
        let is_unknown =
            |node: &Node| matches!(node, Node::Given(_, bits) if bits & variable.bit() != 0);
        if self.graph.nodes().iter().any(is_unknown) {
            return Err(Error::new(format!(
                "a given function has no derivative in {}",
                variable.name()
            )));
        }
        self.derivative_by(Node::Variable(variable))
    }

    /// The same in the [field](crate::Definitions::with_field) with this `number`.
    pub fn derivative_in_field(&self, number: usize) -> Result<Self, Error> {
        self.derivative_by(Node::Field(u32::try_from(number).unwrap_or(u32::MAX)))
    }

    fn derivative_by(&self, by: Node) -> Result<Self, Error> {
        let mut graph = self.graph.clone();
        let slope = differentiate(&mut graph, self.root, by);
        let (graph, slope) = graph.extract(slope);
        graph.check_size("the derivative of the formula")?;
        Ok(Self::new(&graph, slope))
    }

    /// Whether it takes a root of something that varies with u or with a field. A derivative can then be
    /// infinite where the formula is not.
    pub fn has_root_of_state(&self) -> bool {
        let varies = |id: Id| self.graph.dependence(id) & (Variable::U.bit() | FIELDS) != 0;
        self.graph.nodes().iter().any(|node| match *node {
            Node::Unary(Unary::Sqrt, base) => varies(base),
            Node::Binary(Binary::Power, base, power) => {
                varies(base) && self.graph.as_constant(power).is_none_or(|power| power < 1.0)
            }
            _ => false,
        })
    }

    /// Formulas that are constant but for steps, one of which changes wherever this one jumps with u or
    /// with a field. There are none if it cannot jump, and no list if they would be too many to be of use.
    ///
    /// They come innermost first. Between two changes of those before it, each mostly changes one way only.
    pub fn switches(&self) -> Option<Vec<Self>> {
        let mut graph = self.graph.clone();
        let switches = switches(&mut graph, self.root)?;
        Some(switches.into_iter().map(|switch| Self::new(&graph, switch)).collect())
    }

    /// Whether the formula is `variable` times something free of it, which is then the derivative.
    /// That holds for `u*x - u/2`, but not for `u + 1` or `if(u > 0, u, 2*u)`.
    pub fn is_proportional_to(&self, variable: Variable) -> bool {
        is_proportional(&self.graph, self.root, variable)
    }

    /// The formula as a sum of products, so that a solver can integrate their spatial parts once,
    /// and can tell what is linear in u.
    pub fn products(&self) -> Vec<Product> {
        let (graph, parts) = expand(&self.graph, self.root);
        let product = |part: Part| Product {
            spatial: Self::new(&graph, part.spatial),
            factor: Self::new(&graph, part.factor),
            times_u: part.times.is_some(),
        };
        parts.into_iter().map(product).collect()
    }

    /// The parts of the formula that depend on `variable` and on nothing else, innermost first.
    ///
    /// Each comparison among them comes after the difference of its two sides, whose sign it follows.
    /// Only the outermost 64 are given.
    pub fn parts_in(&self, variable: Variable) -> Vec<Self> {
        let mut graph = self.graph.clone();
        let mut parts = Vec::new();
        for (id, &node) in self.graph.nodes().iter().enumerate() {
            if self.graph.dependence(id) & !GIVEN == variable.bit() {
                if let Node::Binary(Binary::Less | Binary::LessOrEqual, a, b) = node {
                    parts.push(graph.binary(Binary::Subtract, a, b));
                }
                parts.extend(node.operands().next().map(|_| id));
            }
        }
        parts[parts.len().saturating_sub(64)..]
            .iter()
            .map(|&part| Self::new(&graph, part))
            .collect()
    }
}
