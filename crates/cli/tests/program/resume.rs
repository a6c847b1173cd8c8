use std::path::Path;

use crate::{Folder, WAVE, number};

#[cfg(unix)]
mod signals {
    use std::process::{Output, Stdio};
    use std::time::Duration;

    use rustix::process::{Pid, Signal, kill_process};

    use crate::{Folder, messages};

    /// Thousands of cheap steps under error control, whose state must survive too.
    const LONG: &str = r#"
        domain = { x = [0, "2*pi"], cells = 200 }
        boundary.x = "periodic"
        equation = { flux = "u^2/2", diffusivity = 0.05, source = "sin(x - 3*t)", initial = "sin(x)" }
        time = { end = 150, tolerance = 1e-6 }
        output.times = [0, 0.001, 75]
    "#;

    fn outputs(name: &str) -> String {
        format!("run case.toml --threads 1 --out {name}.npy --out {name}.nc --plot {name}.gif")
    }

    /// Signals the run once its checkpoint is longer than `length`, which takes a number of frames.
    fn stop(folder: &Folder, flags: &str, signal: Signal, length: u64) -> Output {
        let saving = "--checkpoint state --checkpoint-every 0";
        let mut command = folder.command(&format!("{} {saving} {flags}", outputs("broken")));
        let saved = || {
            folder.path("state").metadata().map(|file| (file.len(), file.modified().unwrap())).ok()
        };
        let before = saved();
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        while saved() == before || saved().is_none_or(|(now, _)| now <= length) {
            assert!(child.try_wait().unwrap().is_none(), "{:?}", child.wait_with_output());
            std::thread::sleep(Duration::from_millis(1));
        }
        kill_process(Pid::from_child(&child), signal).unwrap();
        child.wait_with_output().unwrap()
    }

    #[test]
    fn a_step_that_would_take_hours_is_abandoned_and_the_state_before_it_is_saved() {
        let folder = Folder::with_case(LONG);
        let one_step = "--set domain.cells=200000 --set time.tolerance=unset --set time.step=75 \
            --set scheme.engine=lines --set equation.diffusivity=0 --set equation.source=0 \
            --set equation.flux=(2+sin(x))*u^3 --set output.times=[0]";
        let interrupted = stop(&folder, one_step, Signal::INT, 0);
        assert!(messages(&interrupted).contains("the state at t = 0 is saved"), "{interrupted:?}");
        assert_eq!(interrupted.status.code(), Some(130));
    }

    #[test]
    fn a_run_stopped_again_and_again_ends_with_the_same_files_and_report() {
        let folder = Folder::with_case(LONG);
        let mut unbroken = folder.json(&outputs("whole"));
        let two_frames = 3 * 200 * 8;

        let interrupted = stop(&folder, "", Signal::INT, two_frames);
        assert_eq!(interrupted.status.code(), Some(130));
        assert!(messages(&interrupted).contains("--resume state"));
        assert_eq!(folder.variable("broken.nc", "time")[0], 0.0);
        assert!(!folder.path("broken.npy").exists());
        assert_eq!(
            stop(&folder, "--resume state", Signal::TERM, two_frames).status.code(),
            Some(130)
        );
        assert_eq!(
            stop(&folder, "--resume state", Signal::HUP, two_frames).status.code(),
            Some(130)
        );
        assert_eq!(stop(&folder, "--resume state", Signal::KILL, two_frames).status.code(), None);
        assert_eq!(folder.variable("broken.partial.nc", "time"), [0.0, 0.001]);

        let mut resumed = folder.json(&format!("{} --resume state", outputs("broken")));
        for kind in ["npy", "nc", "gif"] {
            assert!(
                folder.read(&format!("whole.{kind}")) == folder.read(&format!("broken.{kind}")),
                "{kind}"
            );
        }
        unbroken["solve_seconds"].take();
        resumed["solve_seconds"].take();
        assert_eq!(unbroken, resumed);
    }
}

#[test]
fn a_finished_run_can_be_extended_and_keeps_its_frames() {
    let folder = Folder::with_case(WAVE);
    folder.succeeds("run case.toml --set output.times=[0,0.5] --checkpoint state");
    folder.succeeds("run case.toml --resume state --out same.nc");
    assert_eq!(folder.variable("same.nc", "time"), [0.0, 0.5, 1.0]);
    let report = folder.json("run case.toml --resume state --set time.end=2 --out longer.nc");
    assert_eq!(folder.variable("longer.nc", "time"), [0.0, 0.5, 1.0, 2.0]);
    assert!(folder.variable("longer.nc", "u").starts_with(&folder.variable("same.nc", "u")));
    assert!(number(&report["error"]["linf"]) < 1e-5);
}

#[test]
fn unfit_checkpoints_are_refused_by_name_and_left_alone() {
    let folder = Folder::with_case(WAVE);
    folder.succeeds("run case.toml --checkpoint state.nc");
    let state = folder.read("state.nc");
    let resume = "run case.toml --resume state.nc";
    for (flags, cause) in [
        ("--checkpoint state.nc --set equation.velocity=2", "another case"),
        ("--checkpoint state.nc --set domain.cells=65", "another case"),
        ("--checkpoint state.nc --set time.end=0.5", "after time.end"),
        ("--out state.nc", "overwrite the input"),
    ] {
        folder.fails(&format!("{resume} {flags}"), 2, &["state.nc", cause]);
        assert!(folder.read("state.nc") == state);
    }
    folder.write("state.nc", &state[..state.len() - 100]);
    folder.fails(resume, 2, &["state.nc", "damaged"]);
}

/// The file must never change.
#[test]
fn a_stored_version_1_checkpoint_still_resumes() {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/program/version-1.checkpoint");
    let folder = Folder::with_case(WAVE);
    let run = "run case.toml --set output.times=[0,0.5]";
    folder.write("state", std::fs::read(fixture).unwrap());
    assert_eq!(folder.read("state")[8..12], 1u32.to_le_bytes());
    let report = folder.json(&format!("{run} --resume state --out u.nc"));
    assert_eq!(folder.variable("u.nc", "time"), [0.0, 0.5, 1.0]);
    assert_eq!(report["steps"], folder.json(run)["steps"]);
    assert!(number(&report["error"]["linf"]) < 1e-5);
}

/// The file was saved half way by a release that had only the line engine, and must never change.
#[test]
fn a_version_1_checkpoint_from_lines_resumes_on_the_unsplit_engine() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/program");
    let folder =
        Folder::with_case(&std::fs::read_to_string(fixtures.join("version-1-slab.toml")).unwrap());
    folder.write("state", std::fs::read(fixtures.join("version-1-slab.checkpoint")).unwrap());
    let report = folder.json("run case.toml --resume state");
    assert_eq!(report["scheme"]["engine"], "unsplit");
    assert!(number(&report["error"]["linf"]) < 1e-5);
    let [initial, at_end, boundary] =
        ["initial", "final", "boundary"].map(|part| number(&report["mass"][part]));
    assert!((at_end - initial - boundary).abs() < 1e-14);
    assert!(report["warnings"][0].as_str().unwrap().contains("from t = 0.05 only"));
}

#[test]
fn a_stored_checkpoint_of_each_version_resumes_in_2d() {
    for version in [1, 2] {
        let (folder, flags) = Folder::with_stored_plane(version);
        let report = folder.json(&format!("run case.toml {flags} --resume state --out u.nc"));
        assert_eq!(folder.variable("u.nc", "time"), [0.0, 0.5, 1.0]);
        assert!(number(&report["error"]["linf"]) < 1e-3);
    }
}
