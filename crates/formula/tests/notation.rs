//! What formulas mean, and what mistakes in them are called.

use formula::{Definitions, Error, Formula, Line, MAX_LENGTH, MAX_NESTING, Variable};
use std::f64::consts::PI;

fn parse(text: &str) -> Formula {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// The value at u = 5, x = 3, y = −2, z = 0 and t = 0.5.
fn value(text: &str) -> f64 {
    parse(text).value(5.0, [3.0, -2.0, 0.0], 0.5)
}

fn error(text: &str) -> Error {
    text.parse::<Formula>().unwrap_err()
}

#[test]
fn notation_is_that_of_mathematics() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("2^3^2", 512.0),
        ("2**3**2", 512.0),
        ("1/2", 0.5),
        ("2^-y*3", 12.0),
        ("y^-2", 0.25),
        ("u - x - 1", 1.0),
        ("12/x/2*4", 8.0),
        ("12/-x/2", -2.0),
        ("1.5e1 + .5 + 2.", 17.5),
        ("mod(y, x)", 1.0),
        ("mod(x, y)", -1.0),
        ("sign(y) + sign(z)", -1.0),
        ("max(y, u, x) + min(x, t)", 5.5),
        ("hypot(x, 4, 12)", 13.0),
        ("atan2(z, y)", PI),
        ("1 < x < 2", 0.0),
        ("u > x >= 3 > y", 1.0),
        ("x > 0 or y > 0 and z > 0", 1.0),
        ("not x < 0 and y != -2", 0.0),
        ("if(y > 0, sqrt(y), 7)", 7.0),
        ("if(x == 3, 1, log(-x))", 1.0),
        ("−2×π·x²", -18.0 * PI),
        ("10⁻¹ ≤ 1e−1", 1.0),
        ("√(x\u{a0}+ 1) ÷ (y)³", -0.25),
        ("sin(1e22*t*2)", 1e22_f64.sin()),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
    assert!((value("erf(t)") - 0.520_499_877_813_046_5).abs() < 1e-15);
    assert!((value("erfc(u)") / 1.537_459_794_428_035e-12 - 1.0).abs() < 1e-14);
}

#[test]
fn hypot_neither_overflows_nor_underflows() {
    for size in [0.0, 1e-200, 1.0, 1e200] {
        let (along, mut out) = ([3.0 * size; 20], [0.0; 20]);
        parse("hypot(x, y)")
            .evaluate(&Line::new(0, &along, [0.0, 4.0 * size, 0.0], 0.0, &[]), &mut out);
        assert!(out.iter().all(|length| (length - 5.0 * size).abs() <= 1e-15 * size), "{out:?}");
    }
}

#[test]
fn min_and_max_do_not_hide_nan() {
    for text in ["min(sqrt(y), 1)", "min(1, sqrt(y))", "max(log(-x), 1)", "max(1, log(-x))"] {
        assert!(value(text).is_nan(), "{text}");
    }
}

#[test]
fn regrouping_moves_no_jump_and_causes_no_overflow() {
    // 49 × (1/49) is less than 1.
    assert_eq!(parse("floor(x/49) + sqrt(x/49 - 1)").value(0.0, [49.0; 3], 0.0), 1.0);
    let scaled = parse("u/1e200/1e200").value(1e300, [0.0; 3], 0.0);
    assert!((scaled / 1e-100 - 1.0).abs() < 1e-15);
}

#[test]
fn mistakes_are_located_and_explained() {
    for (text, spot, explanation) in [
        ("1 + sni(x)", "sni", "did you mean `sin`?"),
        ("arctan(x)", "arctan", "did you mean `atan`?"),
        ("2*Pi", "Pi", "did you mean `pi`?"),
        ("sin(xy)", "xy", "did you mean `x*y`?"),
        ("e^x", "e", "exp(a)"),
        ("2x", "x", "write `*`"),
        ("x(1 - x)", "x", "not a function"),
        ("sin²(x)", "sin", "is a function"),
        ("π*(x + 1", "(", "never closed"),
        ("x + 1)", ")", "never opened"),
        ("x +", "", "ends"),
        ("x * / 2", "/", "expected"),
        ("0,5*x", ",", "point"),
        ("1.2.3", "1.2.3", "not a number"),
        ("1e999", "1e999", "too large"),
        ("if(x, 1)", "if", "takes 3 arguments, not 2"),
        ("sin()", "sin", "not 0"),
        ("x % 2", "%", "mod(a, b)"),
    ] {
        let error = error(text);
        assert_eq!(&text[error.span().unwrap()], spot, "{text}");
        assert!(error.to_string().contains(explanation), "{text}: {error}");
    }
}

#[test]
fn definitions_come_in_any_order_but_no_circle() {
    let definitions = Definitions::new([("a", "2*ε"), ("ε", "y + 1"), ("max", "3")]).unwrap();
    let formula = definitions.parse("max(a, max)", &Variable::ALL).unwrap();
    assert_eq!(formula.value(0.0, [0.0, 4.0, 0.0], 0.0), 10.0);
    assert_eq!(Vec::from_iter(definitions.used_by("max(a, 1)")), ["a", "ε"]);
    let refused = definitions.parse("1 + a", &[Variable::X]).unwrap_err();
    assert_eq!(refused.message(), "`a` depends on `y`, which cannot be used here");

    let circle = Definitions::new([("a", "b"), ("b", "1 + c"), ("c", "2*b")]).unwrap_err();
    assert_eq!(circle.to_string(), "in `c`: circular definition: b -> c -> b");
    for name in ["x", "pi", "and", "2a", "a b", "a-b", ""] {
        assert_eq!(Definitions::new([(name, "1")]).unwrap_err().definition(), Some(name));
    }
}

#[test]
fn doubling_definitions_stay_small() {
    let pair = |i| (format!("a{}", i + 1), format!("(a{i} + a{i})/2"));
    let pairs: Vec<_> = (0..900).map(pair).chain([("a0".into(), "u^2".into())]).collect();
    let definitions = Definitions::new(pairs.iter().map(|(a, b)| (&**a, &**b))).unwrap();
    let formula = definitions.parse("a900", &Variable::ALL).unwrap();
    assert_eq!(formula.derivative(Variable::U).unwrap().value(3.0, [0.0; 3], 0.0), 6.0);
}

#[test]
fn limits_are_enforced() {
    let nested = |depth| format!("{}x{}", "abs(".repeat(depth), ")".repeat(depth));
    assert_eq!(value(&nested(MAX_NESTING)), 3.0);
    for text in [nested(MAX_NESTING + 1), "-".repeat(9999) + "x", "x^".repeat(9999) + "x"] {
        assert!(error(&text).message().contains("nested deeper"));
    }
    assert!(error(&"1".repeat(MAX_LENGTH + 1)).message().contains("longer"));

    let long = "u*".repeat(30_000) + "u";
    let error = parse(&long).derivative(Variable::U).unwrap_err();
    assert!(error.message().contains("operations"));
    let error = Definitions::new([("a", &*long), ("b", &*long.replace('u', "x"))]).unwrap_err();
    assert!(error.message().contains("operations"));
}

#[test]
fn structure_is_noticed() {
    for text in ["u", "-u*sin(x)/2", "x*u - u/t", "if(x < 0, 2*u, 0)", "u^1*y", "0"] {
        assert!(parse(text).is_proportional_to(Variable::U), "{text}");
        assert!(!parse(text).derivative(Variable::U).unwrap().depends_on(Variable::U), "{text}");
    }
    for text in ["u + 1", "u*u", "x", "if(u > 0, u, 2*u)", "abs(u)", "x/u", "u*(u > 0)"] {
        assert!(!parse(text).is_proportional_to(Variable::U), "{text}");
    }
    assert_eq!(parse("0*x + if(1 < 2, 3, y) + t^0").as_constant(), Some(4.0));

    let parts = parse("x*(2*t + 1)^2 + if(t < 9, y, 0)").parts_in(Variable::T);
    let values: Vec<_> = parts.iter().map(|part| part.value(0.0, [0.0; 3], 2.0)).collect();
    assert_eq!(values, [4.0, 5.0, 25.0, -7.0, 1.0]);
}

#[test]
fn fluxes_with_roots_have_a_slope_at_zero() {
    for text in ["u*sqrt(u)", "u^1.5", "sqrt(u^3)", "u*abs(u)^0.3", "u*hypot(u, x)"] {
        let slope = parse(text).derivative(Variable::U).unwrap();
        assert_eq!(slope.value(0.0, [0.0; 3], 0.0), 0.0, "{text}");
    }
}

#[test]
fn products_add_up_to_the_formula_and_set_position_apart() {
    use formula::Variable::{T, U, X};
    // Each with the number of products, of factors that keep x, and of factors that keep u.
    for (text, expected) in [
        ("4*min(t/2, 1)*exp(-x^2) - 3*(u - 300)", [3, 0, 0]),
        ("x*(1 - cos(t))/(2 + x)*u*(1 - u)", [2, 0, 1]),
        ("if(x > 0.5, t, u*x) + if(t < 1, x, 0)", [4, 0, 0]),
        ("if(x > 0.5, log(u), 0)", [1, 1, 1]),
        ("x*exp(-(x - t)^2) - (x > 0)*(u > 0)/u", [2, 1, 1]),
        ("if(0.3 < t < 0.5 and 0.6 < x < 0.8, 2*x, 0)", [1, 0, 0]),
        ("exp(-((x - 1)/2)^2 - (t - 1)^2/3)", [1, 0, 0]),
        ("exp(x - t)", [1, 1, 0]),
        ("(u - 3)^2", [1, 0, 1]),
    ] {
        let formula: formula::Formula = text.parse().unwrap();
        let products = formula.products();
        let keeping = |variable| products.iter().filter(|p| p.factor.depends_on(variable)).count();
        assert_eq!([products.len(), keeping(X), keeping(U)], expected, "{text}");
        assert!(products.iter().all(|p| !p.spatial.depends_on(T) && !p.spatial.depends_on(U)));
        for (u, x, t) in [(0.3, 0.7, 0.4), (2.0, 0.2, 3.0)] {
            let at = |formula: &formula::Formula| formula.value(u, [x, 0.0, 0.0], t);
            let values = products.iter().map(|product| {
                at(&product.spatial) * at(&product.factor) * if product.times_u { u } else { 1.0 }
            });
            assert!((values.sum::<f64>() - at(&formula)).abs() < 1e-12, "{text}");
        }
    }
}
