//! The named tableaux.
//!
//! IMEX(s, σ, p) has s implicit stages, σ explicit ones and order p. All seven are from Ascher,
//! Ruuth and Spiteri, Appl. Numer. Math. 25 (1997).

use std::f64::consts::SQRT_2;

use crate::Tableau;

type Rows<'a> = &'a [&'a [f64]];

fn pair(name: &str, explicit: (Rows<'_>, &[f64]), implicit: (Rows<'_>, &[f64])) -> Tableau {
    Tableau::imex(name, explicit, implicit).expect("the tests build every named tableau")
}

fn single(name: &str, rows: Rows<'_>, weights: &[f64]) -> Tableau {
    pair(name, (rows, weights), (rows, weights))
}

/// Rows whose last one also serves as the weights.
fn ending_in_weights(rows: Rows<'_>) -> (Rows<'_>, &[f64]) {
    (rows, rows[rows.len() - 1])
}

macro_rules! names {
    ($($name:ident),*) => {
        /// The names that [`Tableau::named`] knows.
        pub const NAMES: &[&str] = &[$(stringify!($name)),*];

        /// The tableau with this name.
        pub fn named(name: &str) -> Option<Self> {
            match name {
                $(stringify!($name) => Some(Self::$name()),)*
                _ => None,
            }
        }
    };
}

impl Tableau {
    names!(
        euler, ssprk3, rk4, ssprk104, imex111, imex122, imex222, imex232, imex233, imex343,
        imex443, ark4
    );

    /// Forward Euler.
    pub fn euler() -> Self {
        single("euler", &[&[]], &[1.0])
    }

    /// The three-stage, third-order strong-stability-preserving method of Shu and Osher.
    pub fn ssprk3() -> Self {
        single("ssprk3", &[&[], &[1.0], &[0.25, 0.25]], &[1.0 / 6.0, 1.0 / 6.0, 2.0 / 3.0])
    }

    /// The classical fourth-order method.
    pub fn rk4() -> Self {
        let weights = [1.0 / 6.0, 1.0 / 3.0, 1.0 / 3.0, 1.0 / 6.0];
        single("rk4", &[&[], &[0.5], &[0.0, 0.5], &[0.0, 0.0, 1.0]], &weights)
    }

    /// Ketcheson's ten-stage, fourth-order strong-stability-preserving method.
    pub fn ssprk104() -> Self {
        let entry = |row, stage| if row >= 5 && stage < 5 { 1.0 / 15.0 } else { 1.0 / 6.0 };
        let rows: [Vec<f64>; 10] =
            std::array::from_fn(|row| (0..row).map(|stage| entry(row, stage)).collect());
        single("ssprk104", &rows.each_ref().map(Vec::as_slice), &[0.1; 10])
    }

    /// Forward and backward Euler.
    pub fn imex111() -> Self {
        pair(
            "imex111",
            ending_in_weights(&[&[], &[1.0, 0.0]]),
            ending_in_weights(&[&[], &[0.0, 1.0]]),
        )
    }

    /// The explicit and implicit midpoint rules. Not L-stable.
    pub fn imex122() -> Self {
        pair("imex122", (&[&[], &[0.5]], &[0.0, 1.0]), (&[&[], &[0.0, 0.5]], &[0.0, 1.0]))
    }

    /// IMEX(2,2,2), L-stable.
    pub fn imex222() -> Self {
        let gamma = 1.0 - SQRT_2 / 2.0;
        let delta = 1.0 - 1.0 / (2.0 * gamma);
        pair(
            "imex222",
            ending_in_weights(&[&[], &[gamma], &[delta, 1.0 - delta, 0.0]]),
            ending_in_weights(&[&[], &[0.0, gamma], &[0.0, 1.0 - gamma, gamma]]),
        )
    }

    /// IMEX(2,3,2), L-stable.
    pub fn imex232() -> Self {
        let (gamma, delta) = (1.0 - SQRT_2 / 2.0, -2.0 * SQRT_2 / 3.0);
        let weights = [0.0, 1.0 - gamma, gamma];
        pair(
            "imex232",
            (&[&[], &[gamma], &[delta, 1.0 - delta]], &weights),
            ending_in_weights(&[&[], &[0.0, gamma], &weights]),
        )
    }

    /// IMEX(2,3,3). Not L-stable, so it damps a rough start poorly.
    pub fn imex233() -> Self {
        let gamma = (3.0 + 3.0_f64.sqrt()) / 6.0;
        let weights = [0.0, 0.5, 0.5];
        pair(
            "imex233",
            (&[&[], &[gamma], &[gamma - 1.0, 2.0 * (1.0 - gamma)]], &weights),
            (&[&[], &[0.0, gamma], &[0.0, 1.0 - 2.0 * gamma, gamma]], &weights),
        )
    }

    /// IMEX(3,4,3), L-stable.
    pub fn imex343() -> Self {
        // The middle root of 6γ³ - 18γ² + 9γ - 1.
        let gamma: f64 = 0.435_866_521_508_459;
        let b1 = -1.5 * gamma * gamma + 4.0 * gamma - 0.25;
        let b2 = 1.5 * gamma * gamma - 5.0 * gamma + 1.25;
        let c2 = (1.0 + gamma) / 2.0;
        // The last explicit row ends in two equal entries p, and the one before it in q. Third
        // order asks b2 γ q + γ p (γ + c2) = 1/6, and RK4's stability polynomial γ² p q = 1/24.
        let (square, constant) = (gamma * (gamma + c2), b2 / (24.0 * gamma));
        let p = (1.0 / 6.0 + (1.0 / 36.0 - 4.0 * square * constant).sqrt()) / (2.0 * square);
        let q = 1.0 / (24.0 * gamma * gamma * p);
        let weights = [0.0, b1, b2, gamma];
        pair(
            "imex343",
            (&[&[], &[gamma], &[c2 - q, q], &[1.0 - 2.0 * p, p, p]], &weights),
            ending_in_weights(&[&[], &[0.0, gamma], &[0.0, c2 - gamma, gamma], &weights]),
        )
    }

    /// IMEX(4,4,3), L-stable.
    pub fn imex443() -> Self {
        pair(
            "imex443",
            ending_in_weights(&[
                &[],
                &[0.5],
                &[11.0 / 18.0, 1.0 / 18.0],
                &[5.0 / 6.0, -5.0 / 6.0, 0.5],
                &[0.25, 1.75, 0.75, -1.75, 0.0],
            ]),
            ending_in_weights(&[
                &[],
                &[0.0, 0.5],
                &[0.0, 1.0 / 6.0, 0.5],
                &[0.0, -0.5, 0.5, 0.5],
                &[0.0, 1.5, -1.5, 0.5, 0.5],
            ]),
        )
    }

    /// The fourth-order, L-stable pair ARK4(3)6L\[2\]SA of Kennedy and Carpenter (2003).
    pub fn ark4() -> Self {
        let weights = [
            82889.0 / 524892.0,
            0.0,
            15625.0 / 83664.0,
            69875.0 / 102672.0,
            -2260.0 / 8211.0,
            0.25,
        ];
        let explicit: Rows<'_> = &[
            &[],
            &[0.5],
            &[13861.0 / 62500.0, 6889.0 / 62500.0],
            &[
                -116923316275.0 / 2393684061468.0,
                -2731218467317.0 / 15368042101831.0,
                9408046702089.0 / 11113171139209.0,
            ],
            &[
                -451086348788.0 / 2902428689909.0,
                -2682348792572.0 / 7519795681897.0,
                12662868775082.0 / 11960479115383.0,
                3355817975965.0 / 11060851509271.0,
            ],
            &[
                647845179188.0 / 3216320057751.0,
                73281519250.0 / 8382639484533.0,
                552539513391.0 / 3454668386233.0,
                3354512671639.0 / 8306763924573.0,
                4040.0 / 17871.0,
            ],
        ];
        let implicit: Rows<'_> = &[
            &[],
            &[0.25, 0.25],
            &[8611.0 / 62500.0, -1743.0 / 31250.0, 0.25],
            &[5012029.0 / 34652500.0, -654441.0 / 2922500.0, 174375.0 / 388108.0, 0.25],
            &[
                15267082809.0 / 155376265600.0,
                -71443401.0 / 120774400.0,
                730878875.0 / 902184768.0,
                2285395.0 / 8070912.0,
                0.25,
            ],
            &weights,
        ];
        pair("ark4", (explicit, &weights), ending_in_weights(implicit))
    }
}
