//! Orders of convergence from the errors or differences on a few grids.

/// Orders are sought between minus and plus this.
const HIGHEST: f64 = 30.0;

/// The p for which error ∝ cells⁻ᵖ on two grids. There is none if an error is zero.
pub fn from_errors([coarse, fine]: [f64; 2], [on_coarse, on_fine]: [f64; 2]) -> Option<f64> {
    Some((on_coarse / on_fine).ln() / (fine / coarse).ln()).filter(|order| order.is_finite())
}

/// The p for which error ∝ cells⁻ᵖ explains the two differences between three grids.
///
/// With refinement ratios r and s the differences are as rᵖ − 1 to 1 − s⁻ᵖ. That quotient rises
/// with p, and is rᵖ only if the ratios are equal.
pub fn from_differences(
    [coarse, middle, fine]: [f64; 3],
    [first, second]: [f64; 2],
) -> Option<f64> {
    let quotient = |order: f64| {
        let (log_r, log_s) = ((middle / coarse).ln(), (fine / middle).ln());
        if order == 0.0 {
            log_r / log_s
        } else {
            (order * log_r).exp_m1() / -(-order * log_s).exp_m1()
        }
    };
    let (mut lower, mut upper) = (-HIGHEST, HIGHEST);
    let measured = first / second;
    if !(quotient(lower)..quotient(upper)).contains(&measured) {
        return None;
    }
    while upper - lower > 1e-12 {
        let middle = (lower + upper) / 2.0;
        *(if quotient(middle) < measured { &mut lower } else { &mut upper }) = middle;
    }
    Some(upper)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_recovered_from_uneven_refinements() {
        for cells in [[50.0, 100.0, 200.0], [30.0, 70.0, 80.0], [40.0, 45.0, 400.0]] {
            for order in [-1.0, 0.5, 2.0, 7.0] {
                let [a, b, c] = cells.map(|cells: f64| 3.0 * cells.powf(-order));
                let estimate = from_differences(cells, [(a - b).abs(), (b - c).abs()]).unwrap();
                assert!((estimate - order).abs() < 1e-9, "{cells:?}: {estimate} for {order}");
                assert!((from_errors([cells[0], cells[1]], [a, b]).unwrap() - order).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn exact_results_have_no_order() {
        assert_eq!(from_errors([10.0, 20.0], [1e-16, 0.0]), None);
        for differences in [[0.0, 0.0], [1e-16, 0.0], [0.0, 1e-16]] {
            assert_eq!(from_differences([10.0, 20.0, 40.0], differences), None);
        }
    }
}
