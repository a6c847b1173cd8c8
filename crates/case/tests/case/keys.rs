//! What the keys and overrides mean.

use crate::{WAVE, l1_error, parse_in, solve, wave};
use case::Case;
use std::path::Path;

fn fingerprint(overrides: &[&str]) -> String {
    wave(overrides).unwrap().fingerprint()
}

#[test]
fn a_case_reads_the_same_however_it_is_saved() {
    let typeset = WAVE
        .replace("-1", "−1")
        .replace(" = 40", "\u{a0}= 40")
        .replace("\"periodic\"", "“periodic”")
        .replace("k*pi", "k×π");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{feff}{}", WAVE.replace('\n', "\r\n"));
    let expected = solve(&wave(&[]).unwrap());
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("wave.toml");
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_be_bytes),
        utf16(&typeset, u16::to_le_bytes),
        WAVE.replace('\n', "\r").into_bytes(),
        [b"# in \xb5m\n", WAVE.as_bytes()].concat(),
    ] {
        std::fs::write(&path, bytes).unwrap();
        let case = Case::load(&path, &[]).unwrap();
        assert_eq!(solve(&case).field(), expected.field());
        assert_eq!(case.input_files(), [path.as_path()]);
    }
    std::fs::write(&path, b"[define]\nk = \"2*\xb5\"").unwrap();
    assert!(Case::load(&path, &[]).unwrap_err().to_string().contains("save the file as UTF-8"));
}

#[test]
fn overrides_need_no_quotes() {
    for (bare, quoted) in [
        ("domain.x=[-pi, max(1, 2)]", r#"domain.x = ["-pi", "max(1, 2)"]"#),
        ("equation.initial=if(x == 0, 1, x)", "equation.initial='if(x == 0, 1, x)'"),
        (
            "boundary.x={robin={a=1, b=2*t, value=.5}}",
            r#"boundary.x={robin={a=1,b="2*t",value=0.5}}"#,
        ),
    ] {
        assert_eq!(fingerprint(&[bare]), fingerprint(&[quoted]));
        assert_ne!(fingerprint(&[bare]), fingerprint(&[]));
    }
}

#[test]
fn an_override_replaces_what_it_excludes() {
    let stepwise = ["boundary.x=wall", "boundary.x.lower.value=2", "boundary.x.lower.inflow=1"];
    assert_eq!(fingerprint(&stepwise), fingerprint(&["boundary.x={lower={inflow=1}, upper=wall}"]));
    assert_eq!(
        fingerprint(&["equation.flux=u"]),
        fingerprint(&["equation.velocity=unset", "equation.flux=u"])
    );
}

#[test]
fn the_fingerprint_covers_just_what_determines_the_solution() {
    let plain = fingerprint(&[]);
    // Checkpoints hold this value, so it may never change.
    assert_eq!(plain, "a8a159cdbde31a84e199596ef74bb1f85ada59766d8cd0c888a75221edaf7eaf");
    for same in [
        "time.end=9",
        "output.frames=3",
        "equation.exact=x",
        "define.spare=1",
        "define.k=2.0",
        "equation.initial=sin( k * pi * x )",
    ] {
        assert_eq!(fingerprint(&[same]), plain, "{same}");
    }
    for other in
        ["define.k=3", "domain.cells=41", "time.cfl=2", "time.start=0.1", "scheme.integrator=rk4"]
    {
        assert_ne!(fingerprint(&[other]), plain, "{other}");
    }
    assert_eq!(
        wave(&[]).unwrap().with_cells(&[41]).unwrap().fingerprint(),
        fingerprint(&["domain.cells=41"])
    );
}

#[test]
fn frames_end_with_the_end() {
    let frames = |key| wave(&[key]).unwrap().frame_times().to_vec();
    assert_eq!(frames("time.start=0.1"), [0.5]);
    assert_eq!(frames("output.frames=4"), [0.0, 0.125, 0.25, 0.375, 0.5]);
    assert_eq!(frames("output.times=[0.3, 1/10, 0.3, 0.7 - 0.2]"), [0.1, 0.3, 0.5]);
}

#[test]
fn a_linear_flux_is_a_velocity() {
    let flux = wave(&["equation.flux=u*(2 + cos(pi*x))"]).unwrap();
    let velocity = wave(&["equation.velocity=2 + cos(pi*x)"]).unwrap();
    assert!(flux.describe().contains("linear in u"));
    assert_eq!(solve(&flux).field(), solve(&velocity).field());
}

#[test]
fn the_named_scheme_and_step_are_used() {
    let names = [
        "scheme={integrator=rk4, splitting=yoshida4, reconstruction=ao53, characteristics=straight}",
    ];
    let solver = solve(&wave(&[names[0], "time={end=0.5, step=0.05, guarded=false}"]).unwrap());
    let scheme = solver.scheme();
    assert_eq!(
        [
            scheme.integrator().name(),
            scheme.reconstruction().name(),
            scheme.characteristics().name()
        ],
        ["rk4", "ao53", "straight"]
    );
    assert_eq!(solver.progress().steps(), 10);
}

#[test]
fn every_boundary_with_data_keeps_an_exact_solution() {
    let text = r#"
        define = { wave = "exp(-t/10)*sin(x - t)", slope = "exp(-t/10)*cos(x - t)" }
        domain = { x = [0, 2], cells = 50 }
        equation = { velocity = 1, diffusivity = 0.1, initial = "wave", exact = "wave" }
        boundary.x.value = "wave"
        time = { start = 1, end = 2 }
    "#;
    for lower in [
        "{value=wave}",
        "{inflow=wave}",
        "{gradient=-slope}",
        "{flux=wave - slope/10}",
        "{robin={a=2, b=3, value=2*wave - 3*slope}}",
    ] {
        let case = parse_in(Path::new(""), text, &[&format!("boundary.x.lower={lower}")]).unwrap();
        let error = l1_error(&case, &solve(&case));
        assert!(error < 1e-4, "{lower}: {error}");
    }
}

#[test]
fn formulas_may_be_singular_at_the_start() {
    let case =
        wave(&["domain.cells=41", "equation.exact=erf(x/sqrt(t))", "boundary.x={inflow=sin(t)/t}"])
            .unwrap();
    assert!(case.solver().is_ok());
    assert_eq!(case.exact(0.0).unwrap().unwrap().max(), 1.0);
}
