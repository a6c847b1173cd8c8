use crate::{Folder, WAVE};

#[test]
fn mistakes_get_status_2_a_cause_and_no_files() {
    let folder = Folder::with_case(WAVE);
    for (flags, words) in [
        ("--out u.txt", &["u.txt", ".npy"][..]),
        ("--plot u.npy", &["u.npy", ".png"]),
        ("--out missing/u.npy", &["missing/u.npy", "does not exist"]),
        ("--checkpoint missing/state", &["missing/state"]),
        ("--out ./a.nc", &["same file"]),
        ("--checkpoint a.nc", &["same file"]),
        ("--checkpoint ./case.toml", &["overwrite the input"]),
        ("--resume nothing", &["checkpoint nothing"]),
        ("--resume case.toml", &["case.toml is not a checkpoint"]),
        ("--threads 0", &["--threads"]),
        ("--checkpoint state --checkpoint-every=-1", &["seconds"]),
        ("--set domain.cels=9", &["cells"]),
        ("--set equation.exact=sqrt(1-x)", &["NaN"]),
    ] {
        folder.fails(&format!("run case.toml --out a.nc --plot a.gif {flags}"), 2, words);
        assert_eq!(folder.names(), ["case.toml"], "{flags}");
    }
    assert_eq!(folder.read("case.toml"), WAVE.as_bytes());
    folder.fails("run other.toml", 2, &["other.toml"]);
}

#[test]
fn a_result_can_start_a_run_but_not_be_overwritten_by_it() {
    let folder = Folder::with_case(WAVE);
    folder.succeeds("run case.toml --out u.npy --out u.csv --out u.nc --set output.times=[1]");
    let mut results = Vec::new();
    for name in ["u.npy", "u.csv", "u.nc"] {
        let data = folder.read(name);
        folder.write(
            "next.toml",
            WAVE.replace("\"2 + sin(x)\"", &format!("{{ file = \"{name}\" }}")),
        );
        folder.fails(&format!("run next.toml --out ./{name}"), 2, &["overwrite the input", name]);
        assert_eq!(folder.read(name), data);
        folder.succeeds("run next.toml --out next.npy");
        results.push(folder.read("next.npy"));
    }
    assert!(results[0] == results[1] && results[0] == results[2]);
}
