//! Terms of one variable, and products that evaluate each factor only as often as it changes.

use elrkfv::Variable::{T, X, Y, Z};
use elrkfv::{Evaluate, Points, Term, Variable};

/// A function of one number, to be inlined in a vector loop.
pub(crate) trait Function: Fn(f64) -> f64 + Send + Sync + 'static {}

impl<F: Fn(f64) -> f64 + Send + Sync + 'static> Function for F {}

pub(crate) fn of_x(function: impl Function) -> Term {
    only(X, Term::new(move |[x, _, _], _| function(x)))
}

pub(crate) fn of_y(function: impl Function) -> Term {
    only(Y, Term::new(move |[_, y, _], _| function(y)))
}

pub(crate) fn of_time(function: impl Function) -> Term {
    only(T, Term::new(move |[_, _, _], t| function(t)))
}

pub(crate) fn of_state(function: impl Function) -> Term {
    only(Variable::U, Term::of_state(move |u, [_, _, _], _| function(u)))
}

fn only(variable: Variable, term: Term) -> Term {
    Term::custom(OneVariable { variable, term })
}

/// Unlike the closure inside it, this suits a grid of any dimension.
struct OneVariable {
    variable: Variable,
    term: Term,
}

impl Evaluate for OneVariable {
    fn evaluate(&self, at: &Points<'_>, out: &mut [f64]) {
        self.term.evaluate(at, out);
    }

    fn depends_on(&self, variable: Variable) -> bool {
        variable == self.variable
    }
}

/// The product of `factors`. None may depend on u, and no two on the same coordinate.
pub(crate) fn product(factors: impl Into<Vec<Term>>) -> Term {
    let factors: Vec<Term> = factors.into();
    let varying = [X, Y, Z].map(|axis| factors.iter().position(|factor| factor.depends_on(axis)));
    Term::custom(Product { factors, varying })
}

struct Product {
    factors: Vec<Term>,
    /// For each axis, the factor that changes along it.
    varying: [Option<usize>; 3],
}

impl Evaluate for Product {
    fn evaluate(&self, at: &Points<'_>, out: &mut [f64]) {
        let varying = self.varying[at.axis];
        let anywhere = Points::new(at.axis, &[], at.position, at.time, &[]);
        let mut scale = 1.0;
        for (index, factor) in self.factors.iter().enumerate() {
            if varying != Some(index) {
                let mut value = [0.0];
                factor.evaluate(&anywhere, &mut value);
                scale *= value[0];
            }
        }
        match varying {
            Some(index) => {
                self.factors[index].evaluate(at, out);
                out.iter_mut().for_each(|value| *value *= scale);
            }
            None => out.fill(scale),
        }
    }

    fn depends_on(&self, variable: Variable) -> bool {
        self.factors.iter().any(|factor| factor.depends_on(variable))
    }

    fn time_factors(&self) -> Vec<Term> {
        let of_time_alone = |factor: &&Term| [X, Y, Z].iter().all(|&axis| !factor.depends_on(axis));
        self.factors.iter().filter(of_time_alone).cloned().collect()
    }
}
