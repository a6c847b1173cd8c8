//! Seeded random formulas against a plain recursive evaluation.

use formula::{Formula, Line, Variable};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

/// A pattern with `A` and `B` for its operands, and what it means. Each is defined everywhere.
type Rule = (&'static str, fn(f64, f64) -> f64);

const SMOOTH: &[Rule] = &[
    ("(A + B)", |a, b| a + b),
    ("(A - B)", |a, b| a - b),
    ("(A*B)", |a, b| a * b),
    ("(-A)", |a, _| -a),
    ("(2 - A*3*B/7 - 1)", |a, b| 2.0 - a * 3.0 * b / 7.0 - 1.0),
    ("(A/(1 + B^2))", |a, b| a / (1.0 + b * b)),
    ("(sin(A)^3 - cos(B))", |a, b| a.sin().powi(3) - b.cos()),
    ("((1 + A^2)^-2)", |a, _| (1.0 + a * a).powi(-2)),
    ("((2 + sin(A))^cos(B))", |a, b| (2.0 + a.sin()).powf(b.cos())),
    ("(3*cos(A/2 + B)^2 - B)", |a, b| 3.0 * (a / 2.0 + b).cos().powi(2) - b),
    ("exp(-A^2)", |a, _| (-a * a).exp()),
    ("tan(tanh(A))", |a, _| a.tanh().tan()),
    ("(asin(sin(A)/2)*acos(cos(B)/2))", |a, b| (a.sin() / 2.0).asin() * (b.cos() / 2.0).acos()),
    ("(sinh(atan(A)) - cosh(sin(B)))", |a, b| a.atan().sinh() - b.sin().cosh()),
    ("(ln(1 + A^2) + log10(1 + B^2))", |a, b| (1.0 + a * a).ln() + (1.0 + b * b).log10()),
    ("sqrt(1 + A^2)", |a, _| (1.0 + a * a).sqrt()),
    ("hypot(A, 2 + sin(B))", |a, b| a.hypot(2.0 + b.sin())),
    ("atan2(A, 2 + sin(B))", |a, b| a.atan2(2.0 + b.sin())),
    ("(erf(A) + 2*erfc(B))", |a, b| libm::erf(a) + 2.0 * libm::erfc(b)),
];

/// The odd constants keep the jumps away from values that are exactly equal.
const ROUGH: &[Rule] = &[
    ("abs(A + 0.0123)", |a, _| (a + 0.0123).abs()),
    ("(min(A, B) + 2*max(A, 0.0123))", |a, b| a.min(b) + 2.0 * a.max(0.0123)),
    ("(sign(A - 0.0123)*floor(B + 0.0123))", |a, b| (a - 0.0123).signum() * (b + 0.0123).floor()),
    ("mod(A + 0.0123, 2 + sin(B))", |a, b| (a + 0.0123).rem_euclid(2.0 + b.sin())),
    ("if(A < 0.0123, A, B)", |a, b| if a < 0.0123 { a } else { b }),
    ("(A >= 0.0123 and not B > 0.321 or A < -1.01)", |a, b| {
        f64::from(a >= 0.0123 && b <= 0.321 || a < -1.01)
    }),
];

#[derive(Clone, Debug)]
enum Tree {
    Number(f64),
    Variable(Variable),
    Apply(Rule, Box<Tree>, Box<Tree>),
}

impl Tree {
    fn text(&self) -> String {
        match self {
            Self::Number(value) => format!("({value})"),
            Self::Variable(variable) => variable.name().to_owned(),
            Self::Apply(rule, a, b) => rule.0.replace('A', &a.text()).replace('B', &b.text()),
        }
    }

    fn value(&self, at: [f64; 5]) -> f64 {
        match self {
            Self::Number(value) => *value,
            Self::Variable(variable) => at[*variable as usize],
            Self::Apply(rule, a, b) => rule.1(a.value(at), b.value(at)),
        }
    }
}

fn trees() -> impl Strategy<Value = Tree> {
    let leaf = prop_oneof![
        1 => select(&[0.0, 1.0, -1.0, 0.5, 1.7][..]).prop_map(Tree::Number),
        3 => select(&Variable::ALL[..]).prop_map(Tree::Variable),
    ];
    leaf.prop_recursive(5, 40, 2, |inner| {
        let rules = prop_oneof![select(&SMOOTH[..5]), select([SMOOTH, ROUGH].concat())];
        (rules, inner.clone(), inner).prop_map(|(rule, a, b)| Tree::Apply(rule, a.into(), b.into()))
    })
}

fn points() -> impl Strategy<Value = [f64; 5]> {
    proptest::array::uniform5(-2.0..2.0)
}

fn fragments() -> impl Strategy<Value = String> {
    let pieces =
        "x u t 1 0 . 2.5 e E − - + * ** / ^ ( ( ) ) , < <= == = ! and not if( min( sin( π ² ⁻ √ é";
    let pieces: Vec<_> = pieces.split(' ').chain([" "]).map(String::from).collect();
    let piece = prop_oneof![20 => select(pieces), 1 => any::<char>().prop_map(String::from)];
    proptest::collection::vec(piece, 0..12).prop_map(|pieces| pieces.concat())
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

proptest! {
    #![proptest_config(seeded(30_000))]

    #[test]
    fn no_text_panics(text in fragments()) {
        match text.parse::<Formula>() {
            Ok(formula) => {
                formula.value(1.0, [2.0; 3], 3.0);
                prop_assert!(formula.derivative(Variable::U).is_ok());
            }
            Err(error) => prop_assert!(error.span().is_none_or(|span| text.get(span).is_some())),
        }
    }
}

proptest! {
    #![proptest_config(seeded(3_000))]

    #[test]
    fn blocks_agree_with_recursion(
        tree in trees(),
        at in points(),
        axis in 0..3_usize,
        count in prop_oneof![0..20_usize, 250..270_usize],
    ) {
        let formula: Formula = tree.text().parse().unwrap();
        let spread = |start: f64| (0..count).map(|i| start + (i as f64).sin()).collect::<Vec<_>>();
        let (u, along) = (spread(at[0]), spread(at[1 + axis]));
        let given = |variable, values| if formula.depends_on(variable) { values } else { &[][..] };
        let (given_along, given_u) = (given(Variable::AXES[axis], &along), given(Variable::U, &u));
        let position = [at[1], at[2], at[3]];
        let mut out = vec![f64::NAN; count];
        formula.evaluate(&Line::new(axis, given_along, position, at[4], given_u), &mut out);
        for (i, &found) in out.iter().enumerate() {
            let mut point = at;
            (point[0], point[1 + axis]) = (u[i], along[i]);
            let expected = tree.value(point);
            prop_assert!((found - expected).abs() <= 1e-11 * (1.0 + expected.abs()), "{}", tree.text());
            let mut alone = [0.0];
            formula.evaluate(&Line::new(axis, &along[i..=i], position, at[4], &u[i..=i]), &mut alone);
            prop_assert_eq!(alone[0].to_bits(), found.to_bits());
        }
    }

    #[test]
    fn no_call_depends_on_the_one_before(tree in trees(), mut at in points(), moved in 0..5_usize) {
        let formula: Formula = tree.text().parse().unwrap();
        for _ in 0..2 {
            let (found, expected) = (formula.value(at[0], [at[1], at[2], at[3]], at[4]), tree.value(at));
            prop_assert!((found - expected).abs() <= 1e-11 * (1.0 + expected.abs()));
            at[moved] += 0.3;
        }
    }

    #[test]
    fn derivatives_agree_with_differences(
        tree in trees(),
        at in points(),
        variable in select(&Variable::ALL[..]),
    ) {
        let slope = tree.text().parse::<Formula>().unwrap().derivative(variable).unwrap();
        let found = slope.value(at[0], [at[1], at[2], at[3]], at[4]);
        let moved = |step: f64| {
            let mut point = at;
            point[variable as usize] += step;
            tree.value(point)
        };
        let expected = (moved(1e-6) - moved(-1e-6)) / 2e-6;
        let scale = 1.0 + expected.abs() + moved(0.0).abs();
        prop_assert!((found - expected).abs() <= 1e-6 * scale, "{}: {found}", tree.text());
    }
}

#[test]
fn large_angles_do_not_disturb_their_neighbours() {
    let along: Vec<f64> = (0..40).map(|i| if i == 17 { 1e15 } else { f64::from(i) }).collect();
    for (text, share) in [("sin(x) + cos(x)", 1.0), ("sin(x)", 0.0)] {
        let formula: Formula = text.parse().unwrap();
        let mut out = [0.0; 40];
        formula.evaluate(&Line::new(0, &along, [0.0; 3], 0.0, &[]), &mut out);
        for (&x, found) in along.iter().zip(out) {
            assert_eq!(found, formula.value(0.0, [x; 3], 0.0));
            assert!((found - (x.sin() + share * x.cos())).abs() < 1e-15);
        }
    }
}
