//! Runs the program as a user would.

mod converge;
mod mistakes;
mod physics;
#[cfg(feature = "mpi")]
mod processes;
mod released;
mod resume;
mod run;

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

/// Advection and diffusion of a sine on a mean of 2, with an exact solution.
const WAVE: &str = r#"
domain = { x = [0, "2*pi"], cells = 64 }
boundary.x = "periodic"
time = { end = 1, cfl = 2 }

[equation]
velocity = 1
diffusivity = 0.01
initial = "2 + sin(x)"
exact = "2 + exp(-0.01*t)*sin(x - t)"
"#;

/// A folder with one case file, `case.toml`, in which the program runs.
struct Folder(tempfile::TempDir);

impl Folder {
    fn with_case(text: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("case.toml", text);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// One with a wave in 2D, the flags of its case, and a stored checkpoint `state` of this format `version`
    /// from half way. Those files must never change.
    fn with_stored_plane(version: u8) -> (Self, &'static str) {
        let fixtures = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("tests/program");
        let folder = Self::with_case(&fs::read_to_string(fixtures.join("plane.toml")).unwrap());
        folder.write(
            "state",
            fs::read(fixtures.join(format!("version-{version}-plane.checkpoint"))).unwrap(),
        );
        assert_eq!(folder.read("state")[8], version);
        (
            folder,
            if version == 1 {
                ""
            } else {
                "--set equation.capacity=2 --set equation.velocity=[2,1]"
            },
        )
    }

    fn variable(&self, file: &str, name: &str) -> Vec<f64> {
        netcdf3::FileReader::open(self.path(file)).unwrap().read_var_f64(name).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_elrkfv"));
        command.current_dir(&self.0).args(arguments.split_whitespace());
        command
    }

    /// Returns standard output.
    #[track_caller]
    fn succeeds(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(output.status.success(), "{arguments}: {}", messages(&output));
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.succeeds(&format!("{arguments} --json"))).unwrap()
    }

    /// Checks the exit status, and that the message has each of these words.
    #[track_caller]
    fn fails(&self, arguments: &str, status: i32, words: &[&str]) {
        let output = self.command(arguments).output().unwrap();
        let message = messages(&output);
        assert_eq!(output.status.code(), Some(status), "{arguments}: {message}");
        assert!(words.iter().all(|word| message.contains(word)), "{arguments}: {message}");
        assert!(output.stdout.is_empty(), "{arguments}");
    }
}

fn messages(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}
