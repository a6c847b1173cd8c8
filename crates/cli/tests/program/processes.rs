//! The program on several processes, started by `mpirun`.

use std::fs;
use std::process::{Command, Output, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::{Folder, messages, number};

const PLANE: &str = r#"
domain = { x = [0, 1], y = [0, 1], cells = [29, 20] }
boundary = { x = "periodic", y = "wall" }
time.end = 0.4
output = { frames = 2, probes = { middle = [0.5, 0.4] }, integrals = { energy = "u^2" } }

[equation]
velocity = ["0.5 + sin(2*pi*x)*cos(pi*y)", "-2*cos(2*pi*x)*sin(pi*y)"]
initial = "hypot(x - 0.5, y - 0.4) < 0.25"
"#;

const BOX: &str = r#"
domain = { x = [-1, 1], y = [-1, 1], z = [0, 1], cells = [17, 12, 6] }
boundary = { x = "zero", y = "zero", z = "periodic" }
time.end = 0.4
output = { frames = 2, layout = "cf" }

[equation]
velocity = ["-y", "x", "0.3"]
initial = "exp(-9*((x - 0.2)^2 + y^2))*(2 + sin(2*pi*z))"
"#;

/// Two species that react among solid cells, which only the unsplit engine takes.
const REACTOR: &str = "--set scheme.engine=unsplit --set equation.diffusivity=0.02 --set domain.solid=x>0.7 \
    --set boundary.solid=wall --set species.a.source=-5*a*b --set species.b.source=5*a*b --set output.integrals.energy=a*b";

const FILES: [&str; 8] = ["npy", "csv", "nc", "vti", "png", "gif", "series.csv", "state"];

fn all_outputs(name: &str) -> String {
    format!(
        "--out {name}.npy --out {name}.csv --out {name}.nc --out {name}.vti --plot {name}.png --plot {name}.gif \
        --series {name}.series.csv --checkpoint {name}.state"
    )
}

impl Folder {
    /// `mpirun`, with a count of processes and a command line for each of the `groups`.
    fn mpirun(&self, groups: &[(usize, String)]) -> Command {
        let mut command = Command::new("mpirun");
        command
            .current_dir(&self.0)
            .env("OMPI_ALLOW_RUN_AS_ROOT", "1")
            .env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
        // Only shared memory, and an end to any run that hangs.
        command.args(
            "--quiet --oversubscribe --mca pml ob1 --mca btl self,vader --timeout 120".split(' '),
        );
        for (place, (count, line)) in groups.iter().enumerate() {
            command.args((place > 0).then_some(":")).args(["-n", &count.to_string(), "bash", "-c"]);
            command.arg(format!(
                "set -f; {}",
                line.replace('>', "\\>")
                    .replace("elrkfv", concat!("exec ", env!("CARGO_BIN_EXE_elrkfv")))
            ));
        }
        command
    }

    #[track_caller]
    fn json_on(&self, count: usize, arguments: &str) -> serde_json::Value {
        let output =
            self.mpirun(&[(count, format!("elrkfv {arguments} --json"))]).output().unwrap();
        assert!(output.status.success(), "{arguments}: {}", messages(&output));
        serde_json::from_slice(&output.stdout).unwrap()
    }

    fn values(&self, npy: &str) -> Vec<f64> {
        let bytes = self.read(npy);
        let values = bytes[10 + usize::from(bytes[8])..]
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| f64::from_le_bytes(bytes));
        values.filter(|value| !value.is_nan()).collect()
    }

    fn gap(&self, [a, b]: [&str; 2]) -> f64 {
        let [a, b] = [a, b].map(|name| self.values(name));
        assert_eq!(a.len(), b.len());
        a.iter().zip(b).fold(0.0, |gap, (a, b)| (a - b).abs().max(gap))
    }
}

/// Checks the exit status, and that there is one message, which has these words.
#[track_caller]
fn assert_one_message(output: &Output, status: i32, words: &str) {
    let message = messages(output);
    assert_eq!(
        (output.status.code(), message.matches(words).count()),
        (Some(status), 1),
        "{message}"
    );
    assert!(output.stdout.is_empty() && message.matches("error:").count() <= 1, "{message}");
}

#[test]
fn lines_write_the_same_bytes_on_any_count() {
    for case in [PLANE, BOX] {
        let folder = Folder::with_case(case);
        let alone = folder.json(&format!("run case.toml {}", all_outputs("alone")));
        assert_eq!(alone["unsplit_steps"], 0);
        for (count, threads) in [(1, 1), (2, 2), (3, 1), (8, 1)] {
            let mut shared = folder.json_on(
                count,
                &format!("run case.toml --threads {threads} {}", all_outputs("shared")),
            );
            let sent = shared.as_object_mut().unwrap().remove("processes");
            assert_eq!(sent.map_or(1.0, |sent| number(&sent["count"])), count as f64);
            shared["solve_seconds"] = alone["solve_seconds"].clone();
            assert_eq!(alone, shared);
            for ending in FILES {
                assert!(
                    folder.read(&format!("alone.{ending}"))
                        == folder.read(&format!("shared.{ending}")),
                    "{count}: {ending}"
                );
            }
        }
    }
}

#[test]
fn the_unsplit_engine_agrees_on_any_count() {
    for case in [PLANE, BOX] {
        let folder = Folder::with_case(case);
        let run = format!("run case.toml {REACTOR} --set time.end=0.1");
        folder.succeeds(&format!("{run} --out alone.npy"));
        for count in [1, 2, 3, 8] {
            assert!(
                number(&folder.json_on(count, &format!("{run} --out shared.npy"))["unsplit_steps"])
                    > 0.0
            );
            let gap = folder.gap(["alone.npy", "shared.npy"]);
            assert!(gap < 1e-5, "{count}: {gap:e}");
        }
    }
}

#[test]
fn a_checkpoint_resumes_on_another_count() {
    // With a capacity, the solver saves arrays of its own beside the field.
    for capacity in ["", "--set equation.capacity=1+y --set scheme.engine=lines"] {
        let folder = Folder::with_case(PLANE);
        let run = format!(
            "run case.toml --set output.frames=unset --set output.times=[0,0.2] {capacity}"
        );
        folder.succeeds(&format!("{run} --out whole.npy --out whole.nc"));
        for (first, second) in [(3, 2), (1, 8), (2, 1)] {
            folder.json_on(first, &format!("{run} --set time.end=0.2 --checkpoint state"));
            folder.json_on(
                second,
                &format!("{run} --resume state --out resumed.npy --out resumed.nc"),
            );
            folder.succeeds(&format!("{run} --resume state --out alone.npy --out alone.nc"));
            assert!(folder.read("resumed.nc") == folder.read("alone.nc"), "{first}, {second}");
            assert!(folder.gap(["whole.npy", "resumed.npy"]) < 0.05);
        }
    }
}

#[test]
fn stored_checkpoints_resume_on_several() {
    for version in [1, 2] {
        let (folder, flags) = Folder::with_stored_plane(version);
        folder.succeeds(&format!("run case.toml {flags} --resume state --out alone.nc"));
        folder.json_on(3, &format!("run case.toml {flags} --resume state --out shared.nc"));
        assert!(folder.read("alone.nc") == folder.read("shared.nc"));
    }
}

#[test]
fn each_process_reads_its_own_part_of_initial_data() {
    let folder = Folder::with_case(BOX);
    folder.succeeds("run case.toml --out start.npy --out start.nc --out start.csv");
    folder.succeeds("run case.toml --set equation.initial={file='start.npy'} --out alone.npy");
    for file in ["start.npy", "start.nc", "start.csv"] {
        folder.json_on(
            3,
            &format!("run case.toml --set equation.initial.file={file} --out shared.npy"),
        );
        assert!(folder.read("alone.npy") == folder.read("shared.npy"), "{file}");
    }
}

#[test]
fn bad_input_on_any_process_is_told_once() {
    let folder = Folder::with_case(PLANE);
    let on = |count: usize, arguments: &str| {
        folder.mpirun(&[(count, format!("elrkfv {arguments}"))]).output().unwrap()
    };
    assert_one_message(
        &on(8, "run case.toml --set domain.cells=7"),
        2,
        "8 processes are too many for this grid, which can use 7",
    );
    assert_one_message(
        &on(3, "run case.toml --set equation.source=sqrt\\(0.9-x\\)"),
        2,
        "`equation.source` is NaN at x = 0.9",
    );
    assert_one_message(&on(3, "run case.toml --out nowhere/u.npy"), 2, "nowhere does not exist");
    assert_one_message(&on(2, "run case.toml --fast"), 2, "unexpected argument");
    assert_one_message(&on(2, "converge case.toml --cells 10,20"), 2, "runs on one process");

    // The last process alone cannot see the case.
    let groups =
        [(2, "elrkfv run case.toml".to_owned()), (1, "cd /; elrkfv run case.toml".to_owned())];
    assert_one_message(&folder.mpirun(&groups).output().unwrap(), 2, "cannot read case.toml");
}

#[test]
fn a_solve_that_fails_in_one_slab_keeps_its_frames_and_its_state() {
    let folder = Folder::with_case(PLANE);
    // Unguarded, the wave in the last slab steepens until its characteristics cross.
    let line = "elrkfv run case.toml --set equation.flux=[0,u^2/2] --set equation.initial=2*\\(x>0.9\\)*sin\\(2*pi*y\\) \
        --set boundary.y=periodic --set time.guarded=false --set time.step=0.1  \
        --out u.nc --checkpoint state";
    let output = folder.mpirun(&[(3, line.to_owned())]).output().unwrap();
    assert_one_message(&output, 1, "cross at x = 0.9");
    assert!(messages(&output).contains("--resume state") && folder.path("state").exists());
    assert_eq!(folder.variable("u.nc", "time"), [0.0]);
}

#[test]
fn a_disk_that_fills_stops_every_process_and_spares_the_earlier_file() {
    let folder = Folder::with_case(PLANE);
    folder.write("u.nc", "earlier");
    // The limit is just above the size of Open MPI's own files.
    let run = "elrkfv run case.toml --set domain.cells=200 --set time.end=0.001 --set output.frames=20 --out u.nc";
    let groups = [(1, format!("trap '' XFSZ; ulimit -f 4500; {run}")), (2, run.to_owned())];
    let output = folder.mpirun(&groups).output().unwrap();
    assert_one_message(&output, 1, "File too large");
    assert_eq!(folder.read("u.nc"), b"earlier");
    assert!(folder.variable("u.partial.nc", "time").len() > 5);
}

#[test]
fn a_signal_to_one_process_saves_the_state_of_all() {
    let folder = Folder::with_case(PLANE);
    let run = "run case.toml --set time.end=6 --set time.cfl=2 --set equation.diffusivity=1e-4 --set scheme.engine=lines";
    let line = format!("elrkfv {run} --checkpoint state --checkpoint-every 0");
    let stop = |is_to_mpirun: bool| {
        fs::remove_file(folder.path("state")).ok();
        let mut command = folder
            .mpirun(&[(2, line.clone()), (1, format!("echo $$ | dd of=last status=none; {line}"))]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        while !folder.path("state").exists() {
            assert!(child.try_wait().unwrap().is_none(), "{:?}", child.wait_with_output());
            std::thread::sleep(Duration::from_millis(1));
        }
        let last =
            Pid::from_raw(fs::read_to_string(folder.path("last")).unwrap().trim().parse().unwrap())
                .unwrap();
        let (to, signal) = if is_to_mpirun {
            (Pid::from_child(&child), Signal::USR1)
        } else {
            (last, Signal::TERM)
        };
        kill_process(to, signal).unwrap();
        assert_one_message(&child.wait_with_output().unwrap(), 130, "--resume state");
    };
    [true, false].into_iter().for_each(stop);

    folder.json_on(2, &format!("{run} --resume state --out resumed.npy"));
    folder.succeeds(&format!("{run} --out whole.npy"));
    assert!(folder.read("resumed.npy") == folder.read("whole.npy"));
}
