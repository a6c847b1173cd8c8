"""Writes the guard of the checkout's libraries, as `release_<commit>/` beside this folder.

Run it at the released commit, and add the new module to `main.rs`.
"""

import json
import os
import subprocess
from pathlib import Path

from exports import Crate, Workspace
from guards import Guards

GUARDS = Path(__file__).resolve().parents[1]
ROOT = GUARDS.parents[1]
# Rustdoc's JSON is not stable yet. The guard that is made from it needs only stable Rust.
JSON_OUTPUT = {"RUSTC_BOOTSTRAP": "1", "RUSTDOCFLAGS": "-Z unstable-options --output-format json"}


def output_of(*command: str) -> str:
    return subprocess.check_output(command, cwd=ROOT, text=True).strip()


def documented_libraries() -> list[Crate]:
    metadata = json.loads(output_of("cargo", "metadata", "--no-deps", "--format-version=1"))
    libraries = {
        package["name"]: target["name"]
        for package in metadata["packages"]
        for target in package["targets"]
        if package["publish"] != [] and target["kind"] == ["lib"]
    }
    command = ["cargo", "doc", "--no-deps", "--lib", *(f"--package={each}" for each in libraries)]
    subprocess.run(command, cwd=ROOT, env=os.environ | JSON_OUTPUT, check=True)
    folder = Path(metadata["target_directory"], "doc")
    return [Crate(folder / f"{name}.json") for name in sorted(libraries.values())]


def write_guard(workspace: Workspace, commit: str) -> None:
    folder = GUARDS / f"release_{commit}"
    folder.mkdir(exist_ok=True)
    files = {name: Guards(workspace, crate).lines() for name, crate in workspace.crates.items()}
    files["mod"] = [f"mod {name};" for name in files]
    for name, lines in files.items():
        header = f"//! As released at {commit}. Written by `generator/generate.py`: do not edit."
        (folder / f"{name}.rs").write_text("\n".join([header, "", *lines, ""]))


if __name__ == "__main__":
    write_guard(
        Workspace(documented_libraries()), output_of("git", "rev-parse", "--short=7", "HEAD")
    )
