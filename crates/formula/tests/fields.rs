//! Formulas that read named fields.

use formula::{Definitions, Formula, Line, Variable};

fn definitions() -> Definitions {
    let fields = Definitions::default().with_field("a").unwrap().with_field("b").unwrap();
    fields.with_definitions([("rate", "3*a*b")]).unwrap()
}

fn parse(text: &str, own: Option<&str>) -> Formula {
    definitions().parse_with_fields(text, &Variable::ALL, &["a", "b"], own).unwrap()
}

/// The value at x = 0.5 and t = 2, where u = a = 3 and b = 5.
fn value(formula: &Formula) -> f64 {
    let (line, mut out) = (Line::new(0, &[0.5], [0.0; 3], 2.0, &[3.0]), [0.0]);
    formula.evaluate_with_fields(&line, |number| [&[3.0], &[5.0]][number], &mut out);
    out[0]
}

#[test]
fn a_field_is_evaluated_just_as_u_is() {
    let values: Vec<f64> = (0..600).map(|index| 0.01 * f64::from(index)).collect();
    for text in ["#", "2*# + t", "#^2/2", "exp(-3*#)", "if(# > x/2, #/(1 + #), y)"] {
        let [of_u, of_b] = ["u", "b"].map(|name| parse(&text.replace('#', name), None));
        for (axis, count) in [(0, 1), (0, 600), (1, 13)] {
            let line = |u| Line::new(axis, &values, [1.0; 3], 2.0, u);
            let (mut expected, mut found) = (vec![0.0; count], vec![0.0; count]);
            of_u.evaluate(&line(&values), &mut expected);
            of_b.evaluate_with_fields(&line(&[]), |number| [&[], &values[..]][number], &mut found);
            assert_eq!(found, expected, "{text}");
        }
    }
}

#[test]
fn the_own_field_is_u_even_in_a_definition() {
    let formula = parse("rate + a", Some("a"));
    assert_eq!(formula.fields(), [1]);
    assert_eq!(value(&formula), 48.0);
    assert_eq!(value(&formula.derivative(Variable::U).unwrap()), 16.0);
    assert!(!parse("rate", None).depends_on(Variable::U));
    assert!(parse("0*a + x", None).fields().is_empty());
}

#[test]
fn products_keep_fields_in_their_factors_and_split_alike_for_every_species() {
    for text in ["2*a - 7*b", "if(x < 1, a*t, 0) - x*b", "x*rate + t", "exp(-x^2 - b^2)", "a/b*x"] {
        let spatial_parts = [None, Some("a"), Some("b")].map(|own| {
            let formula = parse(text, own);
            let (mut sum, mut parts) = (0.0, Vec::new());
            for product in formula.products() {
                assert!(product.spatial.fields().is_empty(), "{text}");
                assert!(!product.times_u || product.factor.fields().is_empty(), "{text}");
                let u = if product.times_u { 3.0 } else { 1.0 };
                sum += value(&product.spatial) * value(&product.factor) * u;
                parts.push(value(&product.spatial));
            }
            assert!((sum - value(&formula)).abs() <= 1e-14 * sum.abs(), "{text}");
            parts.sort_by(f64::total_cmp);
            parts
        });
        assert!(spatial_parts.iter().all(|parts| *parts == spatial_parts[0]), "{text}");
    }
}

#[test]
fn a_field_is_refused_where_it_is_not_allowed() {
    let error =
        definitions().parse_with_fields("1 + rate", &[Variable::X], &["a"], None).unwrap_err();
    assert_eq!(error.message(), "`rate` depends on `b`, which cannot be used here");
    assert_eq!((error.span(), error.help()), (Some(4..8), Some("this formula may depend on x, a")));
    assert!(definitions().parse("a", &Variable::ALL).is_err());
}

#[test]
fn a_field_needs_a_free_name_and_hides_a_definition() {
    for name in ["x", "u", "pi", "exp", "not", "2a", "a b", ""] {
        assert_eq!(Definitions::default().with_field(name).unwrap_err().definition(), Some(name));
    }
    assert!(definitions().with_definitions([("a", "1")]).is_err());
    let hiding = Definitions::new([("s", "4"), ("k", "2*s")]).unwrap().with_field("s").unwrap();
    assert_eq!(value(&hiding.parse_with_fields("k*s", &[], &["s"], Some("s")).unwrap()), 24.0);
}

#[test]
fn a_given_function_counts_as_its_variables() {
    let given = Definitions::default().with_given("map", &[Variable::X]).unwrap();
    let given = given.with_given("gauge", &[Variable::T]).unwrap();
    let formula = given.parse("2*map*gauge - map*u", &Variable::ALL).unwrap();
    assert_eq!((value(&formula), formula.fields()), (21.0, vec![]));
    let parts =
        formula.products().into_iter().map(|p| (p.spatial.givens(), p.factor.givens(), p.times_u));
    assert_eq!(Vec::from_iter(parts), [(vec![0], vec![1], false), (vec![0], vec![], true)]);
    assert_eq!(value(&formula.derivative(Variable::U).unwrap()), -3.0);
    assert!(formula.derivative(Variable::X).is_err());
    assert!(
        given.parse("map", &[Variable::X]).is_ok() && given.parse("gauge", &[Variable::X]).is_err()
    );
}

#[test]
fn a_derivative_in_a_field_holds_the_other_fields() {
    let formula = parse("rate*x + b^2 + u*sqrt(a - 3)^3", None);
    let slopes = [0, 1, 2].map(|number| value(&formula.derivative_in_field(number).unwrap()));
    assert_eq!(slopes, [7.5, 14.5, 0.0]);
}

#[test]
fn only_a_formula_that_can_jump_with_the_state_has_switches() {
    let count = |text: &str| parse(text, None).switches().unwrap().len();
    let continuous = ["u/(1 + u)", "abs(u) + max(a, 0)^0.5", "u*(x > 1)*floor(t)"];
    assert_eq!(continuous.map(count), [0; 3]);
    let jumping = ["u > 1", "if(a < x, 1, 0)", "sign(u)", "mod(u, 2)", "0 < u < 1"];
    assert_eq!(jumping.map(count), [1, 1, 1, 1, 2]);
}
