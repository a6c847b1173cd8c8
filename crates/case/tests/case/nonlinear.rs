//! The cases in `tests/nonlinear`, each against the limits on its `# expect:` line.
//!
//! The right values are the case's `exact`, or else in the .npy beside it, from an independent solver on a finer grid.

use std::path::Path;

use crate::parse_in;

/// The numbers of a .npy file of `f64`.
fn numbers(path: &Path) -> Vec<f64> {
    let Ok(bytes) = std::fs::read(path) else { return Vec::new() };
    let start = 10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]]));
    bytes[start..].as_chunks().0.iter().map(|&each| f64::from_le_bytes(each)).collect()
}

fn check(name: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/nonlinear").join(name);
    let (text, stored) = (
        std::fs::read_to_string(path.with_extension("toml")).unwrap(),
        numbers(&path.with_extension("npy")),
    );
    let case = parse_in(Path::new(""), &text, &[]).unwrap();
    let mut system = case.system().unwrap();
    case.frame_times().iter().for_each(|&time| system.advance_to(time).unwrap());
    let limits = text.lines().find_map(|line| line.strip_prefix("# expect: ")).unwrap();
    for (number, species) in system.species().into_iter().enumerate() {
        let (field, budget) = (species.field(), species.progress().mass());
        let errors = || {
            let exact = case.exact_of(number, case.end()).unwrap();
            let cells = field.values().len();
            let right = exact.map_or_else(
                || stored[number * cells..][..cells].to_vec(),
                |exact| exact.into_values(),
            );
            let range = right
                .iter()
                .fold([f64::MAX, f64::MIN], |[low, high], &u| [low.min(u), high.max(u)]);
            (
                Vec::from_iter(field.values().iter().zip(right).map(|(a, b)| (a - b).abs())),
                range[1] - range[0],
            )
        };
        for limit in limits.split("; ") {
            let [figure, sign, limit] = limit.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{limit}")
            };
            let amounts = [budget.initial, budget.boundary, budget.source, -species.mass()];
            let size = amounts
                .iter()
                .chain(budget.sides.as_flattened())
                .fold(0.0, |most: f64, it| most.max(it.abs()));
            let found = match figure {
                "error" => {
                    errors().0.iter().sum::<f64>() / field.values().len() as f64 / errors().1
                }
                "linf" => errors().0.into_iter().fold(0.0, f64::max),
                "min" => field.min(),
                "max" => field.max(),
                "budget" => amounts.iter().sum::<f64>().abs() / size,
                "steps" => species.progress().steps() as f64,
                "warnings" => species.warnings().len() as f64,
                _ => panic!("no figure is called {figure}"),
            };
            let limit: f64 = limit.parse().unwrap();
            assert!(
                if sign == "<=" { found <= limit } else { found >= limit },
                "{figure} is {found}, not {sign} {limit}"
            );
        }
    }
}

macro_rules! cases {
    ($($test:ident,)*) => {$(
        #[test]
        fn $test() {
            check(&stringify!($test).replace('_', "-"));
        }
    )*};
}

cases! {
    cold_edge,
    core_drains,
    deep_traps,
    dry_brick,
    dry_sand_rain,
    fast_electrode,
    freundlich_frames,
    half_order_filter,
    kinetic_well,
    langmuir_well,
    melt_in_a_flow,
    spent_intermediate,
    stiff_floor,
    stretched_exchange,
    thawing_well,
    threshold_flush,
    titration,
    water_table_at_rest,
    wave_into_a_layer,
    wet_surface,
}
