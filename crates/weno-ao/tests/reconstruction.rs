//! Accuracy, scaling and agreement between the scalar and the vector paths.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use weno_ao::{Order, Polynomials, Weno};

const ORDERS: [Order; 2] = [Order::Ao53, Order::Ao753];

/// Averages over unit cells about 0, from a primitive.
fn stencil(order: Order, primitive: impl Fn(f64) -> f64) -> Vec<f64> {
    let centre = |cell: usize| cell as f64 - order.radius() as f64;
    (0..order.width()).map(|c| primitive(centre(c) + 0.5) - primitive(centre(c) - 0.5)).collect()
}

/// WENO-AO(5,3) at `x`, formula by formula as published, for data of size 1.
fn published_ao53([a, b, u, d, e]: [f64; 5], x: f64) -> f64 {
    let quadratics = [
        [(a - 4.0 * b + 3.0 * u) / 2.0, (a - 2.0 * b + u) / 2.0],
        [(d - b) / 2.0, (b - 2.0 * u + d) / 2.0],
        [(-3.0 * u + 4.0 * d - e) / 2.0, (u - 2.0 * d + e) / 2.0],
    ];
    let c1 = (82.0 * (d - b) - 11.0 * (e - a)) / 120.0;
    let c2 = (40.0 * (b + d) - 3.0 * (a + e) - 74.0 * u) / 56.0;
    let (c3, c4) = ((2.0 * (b - d) + e - a) / 12.0, (a + e - 4.0 * (b + d) + 6.0 * u) / 24.0);
    let beta = quadratics.map(|[c1, c2]| c1 * c1 + 13.0 / 3.0 * c2 * c2);
    let beta5 = (c1 + c3 / 10.0).powi(2)
        + 13.0 / 3.0 * (c2 + 123.0 * c4 / 455.0).powi(2)
        + 781.0 / 20.0 * c3 * c3
        + 1421461.0 / 2275.0 * c4 * c4;
    let tau = beta.iter().map(|beta| (beta5 - beta).abs()).sum::<f64>() / 3.0;
    let gamma = [0.15 * 0.15 / 2.0, 0.15 * 0.85, 0.15 * 0.15 / 2.0];
    let weight = |gamma: f64, beta: f64| gamma * (1.0 + (tau / (beta + 1e-12)).powi(2));
    let (low, high) = ([0, 1, 2].map(|k| weight(gamma[k], beta[k])), weight(0.85, beta5));
    let p = quadratics.map(|[c1, c2]| u + c1 * x + c2 * (x * x - 1.0 / 12.0));
    let p5 = u
        + c1 * x
        + c2 * (x * x - 1.0 / 12.0)
        + c3 * (x.powi(3) - 3.0 * x / 20.0)
        + c4 * (x.powi(4) - 3.0 * x * x / 14.0 + 3.0 / 560.0);
    let dot = |w: [f64; 3]| w[0] * p[0] + w[1] * p[1] + w[2] * p[2];
    (high / 0.85 * (p5 - dot(gamma)) + dot(low)) / (high + low.iter().sum::<f64>())
}

#[test]
fn polynomials_of_the_full_degree_are_exact() {
    for order in ORDERS {
        // So large a scale makes the weights linear.
        let weno = Weno::new(order).with_scale(1e15);
        for degree in 1..order.width() as i32 {
            let n = f64::from(degree);
            let primitive = |x: f64| (x + 0.3).powi(degree + 1) / (n + 1.0);
            let averages = stencil(order, primitive);
            let cell = weno.cell(&averages).unwrap();
            for x in [-0.5, -0.2, 0.1, 0.5] {
                let mut value = [0.0];
                weno.values(&averages, &[x], &mut value).unwrap();
                assert!((value[0] - (x + 0.3_f64).powi(degree)).abs() < 1e-12);
                assert!((cell.value(x) - value[0]).abs() < 1e-12);
                assert!((cell.derivative(x) - n * (x + 0.3).powi(degree - 1)).abs() < 1e-12);
                assert!((cell.integral(-0.4, x) - primitive(x) + primitive(-0.4)).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn smooth_data_converge_at_the_full_order_also_at_an_extremum() {
    for order in ORDERS {
        for phase in [0.7, std::f64::consts::FRAC_PI_2] {
            let error = |h: f64| {
                let averages = stencil(order, |x| -(phase + h * x).cos() / h);
                let cell = Weno::new(order).cell(&averages).unwrap();
                (cell.value(0.5) - (phase + h / 2.0).sin()).abs()
            };
            let observed = (error(0.2) / error(0.1)).log2();
            assert!(observed > order.width() as f64 - 0.2, "{order:?}: {observed}");
        }
    }
}

#[test]
fn a_jump_of_any_height_makes_no_overshoot() {
    fn check<T: weno_ao::Real + Into<f64>>(height: T) {
        let averages: Vec<T> = (0..40).map(|i| if i < 20 { T::zero() } else { height }).collect();
        for order in ORDERS {
            let mut values = vec![T::zero(); 40 - 2 * order.radius()];
            let mut upper = values.clone();
            Weno::new(order).faces(&averages, &mut values, &mut upper).unwrap();
            for value in values.into_iter().chain(upper) {
                assert!(((value / height).into() - 0.5).abs() < 0.5 + 1e-6, "{value:?}");
            }
        }
    }
    [1e-300, 1e-100, 1e-6, -1.0, 1e100, 1e300].into_iter().for_each(check::<f64>);
    [1e-36, 1e-6, 1.0, 1e36].into_iter().for_each(check::<f32>);
}

#[test]
fn wrong_lengths_are_named() {
    let weno = Weno::new(Order::Ao53);
    let message = weno.faces(&[0.0; 8], &mut [0.0; 4], &mut [0.0; 3]).unwrap_err().to_string();
    assert_eq!(message, "`upper` has 3 entries where 4 are needed");
    assert!(weno.cell(&[0.0; 7]).is_err());
    assert!(weno.reconstruct(&[0.0; 4], &mut Polynomials::default()).is_err());
    assert!(weno.values_across(&[&[0.0][..]; 4], &[0.0], &mut [0.0]).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn ao53_is_the_published_scheme(data in prop::array::uniform5(0.0..1.0), x in -0.5..0.5) {
        let ours = Weno::new(Order::Ao53).with_scale(1.0).cell(&data).unwrap().value(x);
        prop_assert!((ours - published_ao53(data, x)).abs() < 1e-13);
    }

    #[test]
    fn every_slice_method_agrees_with_single_cells(
        noise in prop::collection::vec(-1.0..1.0_f64, 7..60),
        roughness in 0.0..0.1,
    ) {
        let data: Vec<f64> =
            noise.iter().zip(0..).map(|(n, i)| (0.3 * f64::from(i)).sin() + roughness * n).collect();
        for order in ORDERS {
            let weno = Weno::new(order);
            let cells = data.len() - 2 * order.radius();
            let points = [-0.5, -0.1, 0.0, 0.3, 0.5];
            let (mut lower, mut upper) = (vec![0.0; cells], vec![0.0; cells]);
            let (mut along, mut across) = (vec![0.0; 5 * cells], vec![0.0; 5 * cells]);
            let mut polynomials = Polynomials::default();
            let rows: Vec<&[f64]> = data.windows(cells).collect();
            weno.faces(&data, &mut lower, &mut upper).unwrap();
            weno.values(&data, &points, &mut along).unwrap();
            weno.values_across(&rows, &points, &mut across).unwrap();
            weno.reconstruct(&data, &mut polynomials).unwrap();
            prop_assert_eq!(&along, &across);
            for (index, stencil) in data.windows(order.width()).enumerate() {
                let cell = weno.cell(stencil).unwrap();
                let stored = polynomials.get(index).unwrap();
                prop_assert!((lower[index] - cell.value(-0.5)).abs() < 1e-13);
                prop_assert!((upper[index] - cell.value(0.5)).abs() < 1e-13);
                for (point, x) in points.into_iter().enumerate() {
                    prop_assert!((along[point * cells + index] - cell.value(x)).abs() < 1e-13);
                    prop_assert!((stored.value(x) - cell.value(x)).abs() < 1e-13);
                }
            }
        }
    }

    #[test]
    fn no_units_are_special(
        steps in prop::array::uniform7(-100..100_i32),
        exponent in -330..330,
        mean in -1_000_000_000..1_000_000_000_i32,
    ) {
        // Integers and a power of two make the scaled data exact.
        let factor = 2.0_f64.powi(exponent);
        for order in ORDERS {
            let plain = steps.map(f64::from);
            let scaled = plain.map(|u| factor * (f64::from(mean) + u));
            let slope = |u: &[f64]| Weno::new(order).cell(&u[..order.width()]).unwrap().derivative(0.2);
            prop_assert_eq!(slope(&scaled) / factor, slope(&plain));
            let single = plain.map(|u| u as f32 * 2.0_f32.powi(exponent / 4));
            let single = Weno::new(order).cell(&single[..order.width()]).unwrap().derivative(0.2);
            let single = f64::from(single) / 2.0_f64.powi(exponent / 4);
            prop_assert!((single - slope(&plain)).abs() < 1e-3);
        }
    }
}
