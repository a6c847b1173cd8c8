"""Runs the snippets of each page in order, in an empty folder. Those in Rust are doctests."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("crates/*/README.md")]
BLOCK = re.compile(r"^```(sh|toml|python)\n(.*?)^```", re.DOTALL | re.MULTILINE)

# What the reference pages mean by `case.toml`.
CASE = """
domain = { x = [0, 200], y = [0, 90], cells = 12 }
equation = { velocity = 1, diffusivity = 10, initial = 0 }
boundary = { x = { value = 1 }, y = "wall" }
time = { end = 1, cfl = 1 }
species.dye = { storage = "2*u" }
"""


def stand_in(line):
    """The command itself, or its like on the builds that are at hand."""
    words = shlex.split(line, comments=True)
    match words:
        case ["cargo", "run", "--release", "-p", "elrkfv-cli", "--", *rest]:
            return shlex.join([str(ROOT / "target/debug/elrkfv"), *rest])
        case ["cargo", "xtask", "verify", *rest]:
            limit = [] if "--max-cells" in rest else ["--max-cells", "100"]
            few = (
                []
                if any(word[0].isalpha() and "-" in word for word in rest)
                else ["advection-diffusion-1d"]
            )
            return shlex.join(
                [str(ROOT / "target/debug/xtask"), "verify", *few, *rest, *limit, "--out", "."]
            )
        # A benchmark needs the peers and an idle machine, so only its arguments are tried.
        case ["cargo", "xtask", "bench", *rest]:
            return shlex.join([str(ROOT / "target/debug/xtask"), "bench", *rest, "--help"])
        case ["cargo", "xtask", "scaling", *rest]:
            return shlex.join([str(ROOT / "target/debug/xtask"), "scaling", *rest, "--help"])
        case ["cargo", "install", "--path", "crates/cli", "--features", "mpi"]:
            return "true"
        case ["cargo", "test", *_] | ["pip", "install", *_] | ["python", _, *_]:
            script = (ROOT / ".ci/run").read_text() + (ROOT / ".ci/requirements.txt").read_text()
            assert next(word for word in words[1:] if word == "test" or "/" in word) in script
            return "true"
    return line


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))],
    ids=lambda page: str(page.relative_to(ROOT)),
)
def test_the_snippets_run(page, tmp_path):
    shutil.copytree(ROOT / "cases", tmp_path / "cases")
    (tmp_path / "case.toml").write_text(CASE)
    # The package's own command has no MPI.
    programs = ROOT / "target/debug" if page.name == "clusters.md" else Path(sys.executable).parent
    path = os.pathsep.join([str(programs), os.environ["PATH"]])

    def run(*command):
        environment = os.environ | {"PATH": path, "MPLBACKEND": "agg"}
        finished = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )
        assert finished.returncode == 0, f"{command}\n{finished.stderr}"

    text, script = page.read_text("utf-8"), ""
    for block in BLOCK.finditer(text):
        language, code = block.groups()
        if language == "toml":
            named = re.search(r"`([\w/]+\.toml)`:\s*$", text[: block.start()])
            (tmp_path / (name := named[1] if named else "snippet.toml")).write_text(code, "utf-8")
            run("bash", "-c", f"elrkfv run {name}")
        elif language == "sh":
            run("bash", "-ec", "\n".join(map(stand_in, code.splitlines())))
        else:
            script += code
    run(sys.executable, "-W", "error", "-c", script)


def test_the_links_lead_somewhere():
    for page in [*PAGES, ROOT / "CONTRIBUTING.md"]:
        links = re.findall(r'(?:\]\(|src=")([\w./-]*)(?:#([\w-]+))?[)"]', page.read_text("utf-8"))
        for name, anchor in links:
            target = page.parent / name if name else page
            assert target.exists(), (page, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings
                ], (page, anchor)
