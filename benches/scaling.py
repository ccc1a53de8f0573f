"""Runs each kind of job at its usual size and at ten times that, and compares their times and peak memory.

It needs GNU time, which can tell a small process's memory from that of the interpreter that started it.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from timing import EXAMPLES, FOUR_BAR, fastest

# From a folder to write in and a size, to the command's arguments.
Job = Callable[[Path, int], list[object]]


def written(path: Path, text: str) -> Path:
    path.write_text(text)
    return path


def grid(folder: Path, designs: int) -> list[object]:
    design = written(folder / "design.linkage", FOUR_BAR)
    return ["batch", design, "--grid", f"b=100..120:{designs // 100}", "--grid", "c=70..100:100"]


def table(folder: Path, designs: int) -> list[object]:
    rows = "".join(f"{100 + 20 * row / designs},{70 + row % 30}\n" for row in range(designs))
    return ["batch", written(folder / "design.linkage", FOUR_BAR), "--table", written(folder / "t.csv", "b,c\n" + rows)]


def sweep(_: Path, poses: int) -> list[object]:
    return ["sweep", EXAMPLES / "jansen_leg.linkage", "--format", "npy", "--steps", poses, "-o", os.devnull]


def files(folder: Path, count: int) -> list[object]:
    for index in range(count):
        written(folder / f"{index}.linkage", FOUR_BAR)
    return ["check", folder]


def tolerances(folder: Path, count: int) -> list[object]:
    """Four-bars on one crank, each with three tolerances and an extreme of its own."""
    lines = [
        "units mm, deg",
        "ground A = (0, 0)",
        "link crank(A, B) = 40 +- 0.1",
        "drive t = angle(crank) from 0 to 360",
    ]
    for k in range(count // 3):
        lines += [
            f"ground D{k} = ({100 + k / 10} +- 0.1, 0)",
            f"link coupler{k}(B, C{k}) = 120 +- 0.1",
            f"link rocker{k}(D{k}, C{k}) = 80 +- 0.1",
            f"branch C{k} left of B -> D{k}",
            f"query least{k} = min(transmission(C{k}))",
        ]
    return ["check", written(folder / "design.linkage", "\n".join(lines))]


def target(folder: Path, rows: int) -> list[object]:
    angles = (math.tau * row / rows for row in range(rows))
    points = ", ".join(f"({41 * math.cos(angle):.4f}, {38 * math.sin(angle):.4f})" for angle in angles)
    text = f"{FOUR_BAR}target path(B) = [{points}]\nquery off = miss(path)\n"
    return ["check", written(folder / "design.linkage", text)]


JOBS: list[tuple[str, Job, int]] = [
    ("designs of a grid", grid, 10_000),
    ("designs of a table", table, 10_000),
    ("poses of a sweep", sweep, 10_000_000),
    ("files to check", files, 1_000),
    ("tolerances", tolerances, 10),
    ("rows of a target", target, 100),
]


def measure(binary: str, job: Job, size: int) -> tuple[float, float]:
    """Seconds and megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        command = [binary, *map(str, job(Path(folder), size))]
        seconds = fastest(lambda: subprocess.run(command, stdout=subprocess.DEVNULL, check=True), 5)
        timed = subprocess.run(["time", "--format=%M", *command], capture_output=True, check=True)
    return seconds, int(timed.stderr.split()[-1]) / 1024


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    binary = parser.parse_args().binary
    for name, job, size in JOBS:
        (time, memory), (more_time, more_memory) = (measure(binary, job, each) for each in (size, 10 * size))
        print(
            f"{size:>10,} {name:<20}{time:7.3f} s {memory:5.1f} MB; ten times as many"
            f" {more_time:7.3f} s {more_memory:5.1f} MB: {more_time / time:.1f} and {more_memory / memory:.1f} times"
        )
    return 0


if __name__ == "__main__":
    sys.exit(main())
