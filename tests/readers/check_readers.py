"""Runs elrkfv and reads each kind of file it writes with the reader that people use.

usage: python check_readers.py PROGRAM

The case is a plane wave that differs along every axis, in a box whose sides and cell counts all
differ, so a file with its axes in the wrong order or place cannot match the closed form.
"""

import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import xarray
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from numpy.typing import NDArray
from PIL import Image, ImageSequence
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader

Array = NDArray[np.float64]

TIMES = [0.0, 0.1, 0.2, 0.3]
# Far above the solver's error here, and far below the change over one cell or one frame.
TOLERANCE = 1e-3


@dataclass(frozen=True)
class Axis:
    """One period of the wave, which moves along the axis at `speed`."""

    name: str
    lower: float
    upper: float
    cells: int
    speed: float

    @property
    def width(self) -> float:
        return (self.upper - self.lower) / self.cells

    @property
    def wavenumber(self) -> float:
        return 2 * np.pi / (self.upper - self.lower)

    @property
    def centres(self) -> Array:
        return self.lower + self.width * (np.arange(self.cells, dtype=np.float64) + 0.5)


AXES = [Axis("x", -1, 2, 32, 1), Axis("y", 3, 4, 24, -0.5), Axis("z", -7, -2, 20, 2)]


def case_text(axes: list[Axis]) -> str:
    phase = " + ".join(f"{axis.wavenumber!r}*{axis.name}" for axis in axes)
    lines = [
        "# A plane wave, with a period of 2π in its phase.",
        *(f"domain.{axis.name} = [{axis.lower}, {axis.upper}]" for axis in axes),
        *(f'boundary.{axis.name} = "periodic"' for axis in axes),
        f"domain.cells = {[axis.cells for axis in axes]}",
        f"equation.velocity = {[axis.speed for axis in axes]}",
        f'equation.initial = "sin({phase})"',
        f"time.end = {TIMES[-1]}",
        f"output.times = {TIMES}",
    ]
    return "\n".join(lines) + "\n"


def averages(axes: list[Axis], time: float) -> Array:
    """The exact cell averages, indexed [x, y, z]."""
    phases = [axis.wavenumber * (axis.centres - axis.speed * time) for axis in axes]
    smoothing = np.prod([np.sinc(1 / axis.cells) for axis in axes])
    wave: Array = smoothing * np.sin(np.sum(np.meshgrid(*phases, indexing="ij"), axis=0))
    return wave


def check_npy(folder: Path, axes: list[Axis]) -> None:
    field = np.load(folder / "u.npy")
    assert_allclose(field, averages(axes, TIMES[-1]), rtol=0, atol=TOLERANCE, strict=True)


def check_csv(folder: Path, axes: list[Axis]) -> None:
    table = np.genfromtxt(folder / "u.csv", delimiter=",", names=True)
    assert_equal(table.dtype.names, (*(axis.name for axis in axes), "u"))
    assert_array_equal(table["u"], np.load(folder / "u.npy").ravel())
    centres = np.meshgrid(*(axis.centres for axis in axes), indexing="ij")
    for axis, expected in zip(axes, centres, strict=True):
        assert_allclose(table[axis.name], expected.ravel(), rtol=0, atol=1e-14)


def check_netcdf(folder: Path, axes: list[Axis]) -> None:
    for engine in ("netcdf4", "scipy"):
        with xarray.open_dataset(folder / "u.nc", engine=engine) as data:
            assert_equal(data["u"].dims, ("time", *(axis.name for axis in axes)))
            assert_array_equal(data["time"], TIMES)
            for axis in axes:
                assert_allclose(data[axis.name], axis.centres, rtol=0, atol=1e-14)
            assert_allclose(data["u"], [averages(axes, t) for t in TIMES], rtol=0, atol=TOLERANCE)
            assert_array_equal(data["u"][-1], np.load(folder / "u.npy"))
            assert_equal(data.attrs["case"], case_text(axes))
            assert_equal(data.attrs["overrides"], "time.cfl=2")


def check_vti(folder: Path, axes: list[Axis]) -> None:
    reader = vtkXMLImageDataReader()
    reader.SetFileName(str(folder / "u.vti"))
    reader.Update()
    image = reader.GetOutput()
    field = np.load(folder / "u.npy")
    assert_equal(image.GetDataDimension(), len(axes))
    assert_equal(image.GetNumberOfCells(), field.size)
    assert_equal(image.GetFieldData().GetArray("TimeValue").GetValue(0), TIMES[-1])
    ends = [end for axis in axes for end in (axis.lower, axis.upper)]
    assert_allclose(image.GetBounds()[: len(ends)], ends, rtol=1e-14)

    # VTK says where each of its cells is, and that place must hold the same value in the array.
    values = vtk_to_numpy(image.GetCellData().GetScalars())  # type: ignore[no-untyped-call]
    corners = np.array([image.GetCell(cell).GetBounds()[::2] for cell in range(field.size)])
    indices = [np.rint((corners[:, k] - a.lower) / a.width).astype(int) for k, a in enumerate(axes)]
    assert_array_equal(values, field[tuple(indices)])


def check_plots(folder: Path, axes: list[Axis]) -> None:
    svg = ElementTree.parse(folder / "u.svg").getroot()
    texts = {text.text for text in svg.findall("{*}text")}
    assert_equal({"u", *(axis.name for axis in axes)} - texts, set())
    size = [int(svg.attrib[side]) for side in ("width", "height")]
    with Image.open(folder / "u.png") as still:
        assert_equal(np.asarray(still).shape, (2 * size[1], 2 * size[0], 3))
    with Image.open(folder / "u.gif") as animation:
        frames = {frame.convert("RGB").tobytes() for frame in ImageSequence.Iterator(animation)}
    assert_equal(len(frames), len(TIMES))


CHECKS: list[Callable[[Path, list[Axis]], None]] = [
    check_npy,
    check_csv,
    check_netcdf,
    check_vti,
    check_plots,
]


def solve(program: str, folder: Path, axes: list[Axis]) -> None:
    case = folder / "wave.toml"
    case.write_text(case_text(axes), encoding="utf-8", newline="\n")
    command = [program, "run", str(case), "--set", "time.cfl=2"]
    command += [f"--out={folder / 'u'}.{kind}" for kind in ("npy", "csv", "nc", "vti")]
    command += [f"--plot={folder / 'u'}.{kind}" for kind in ("png", "svg", "gif")]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def main(program: str) -> int:
    passed = failed = 0
    for dimensions in (1, 2, 3):
        with tempfile.TemporaryDirectory() as name:
            folder, axes = Path(name), AXES[:dimensions]
            solve(program, folder, axes)
            for check in CHECKS:
                try:
                    check(folder, axes)
                except AssertionError:
                    print(f"{check.__name__} failed in {dimensions}D", file=sys.stderr)
                    traceback.print_exc()
                    failed += 1
                else:
                    passed += 1
    print(f"readers: {passed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
