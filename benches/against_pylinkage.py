"""Runs sweeps and a batch with linkage and with pylinkage under numba, checks that they agree, and compares the times.

Ours are of the whole process; theirs are of one call in a warm interpreter. Each is the best of several runs.
"""

import argparse
import csv
import io
import math
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pylinkage import Crank, Ensemble, FixedDyad, Ground, Linkage, RRRDyad
from timing import EXAMPLES, FOUR_BAR, fastest

Array = NDArray[np.float64]

GRID = ["--grid", "b=100mm..120mm:100", "--grid", "c=70mm..100mm:100"]
OUR_POSES, THEIR_POSES = 100_000_000, 2_000_000
TOLERANCE = 1e-8  # mm or degrees


def four_bar(steps: int) -> Linkage:
    a, d = Ground(0, 0), Ground(100, 0)
    crank = Crank(a, 40, math.tau / steps)
    return Linkage([a, d, crank, RRRDyad(crank.output, d, 120, 80, x=137, y=71)])


def jansen_leg(steps: int) -> Linkage:
    def corner(first: float, second: float, opposite: float) -> float:
        return math.acos((first**2 + second**2 - opposite**2) / (2 * first * second))

    o, p = Ground(0, 0), Ground(-38, -7.8)
    crank = Crank(o, 15, math.tau / steps)
    b, c = RRRDyad(crank.output, p, 50, 41.5, x=-24, y=31), RRRDyad(crank.output, p, 61.9, 39.3, x=-27, y=-46)
    d = FixedDyad(p, b, 40.1, corner(41.5, 40.1, 55.8))
    e = RRRDyad(d, c, 39.4, 36.7, x=-59, y=-28)
    return Linkage([o, p, crank, b, c, d, e, FixedDyad(c, e, 49, corner(36.7, 49, 65.7))])


def run(*words: object) -> bytes:
    return subprocess.run([str(word) for word in words], capture_output=True, check=True).stdout


def compare_sweeps(binary: str, design: Path, build: Callable[[int], Linkage], is_timed: bool) -> bool:
    def sweep(steps: int, output: object) -> bytes:
        return run(binary, "sweep", design, "--format", "npy", "--threads", 1, "--steps", steps, "-o", output)

    # Their first row is the pose after one step, and holds the two pivots too.
    ours = np.load(io.BytesIO(sweep(3600, "-")))[1:, 1:]
    apart = float(np.abs(ours - build(3600).step_fast(3600)[:, 2:].reshape(3600, -1)).max())
    print(f"{design.stem}: poses differ by {apart:.1e} mm")
    if is_timed:
        peer = build(THEIR_POSES)
        theirs = THEIR_POSES / fastest(lambda: peer.step_fast(THEIR_POSES), 5)
        print(f"  pylinkage        {theirs / 1e6:6.1f} M poses/s")
        for place, output, poses in [
            ("the null device", os.devnull, OUR_POSES),
            ("a file", design.with_suffix(".npy"), OUR_POSES // 20),
        ]:
            rate = poses / fastest(lambda: sweep(poses, output), 5)  # noqa: B023 - called within the loop
            print(f"  to {place:<16}{rate / 1e6:6.1f} M poses/s, {rate / theirs:.1f} times as fast")
    return apart < TOLERANCE


def compare_batches(binary: str, design: Path, is_timed: bool) -> bool:
    rows = list(csv.DictReader(io.StringIO(run(binary, "batch", design, *GRID).decode())))
    lengths = np.array([[40, float(row["b [mm]"]), float(row["c [mm]"])] for row in rows])
    start = np.tile([[0, 0], [100, 0], [40, 0], [100, 80]], (len(rows), 1, 1))
    ensemble = Ensemble(four_bar(360), lengths, start)

    def least_transmission() -> Array:
        poses = ensemble.simulate(360, store=False)
        coupler, rocker = poses[:, :, 2] - poses[:, :, 3], poses[:, :, 1] - poses[:, :, 3]
        cosine = np.abs(np.einsum("ijk,ijk->ij", coupler, rocker)).max(axis=1) / (lengths[:, 1] * lengths[:, 2])
        return np.asarray(np.degrees(np.arccos(cosine)))

    # The extremes lie at 0° and 180°, which their samples hit.
    apart = float(np.abs(least_transmission() - [float(row["least [deg]"]) for row in rows]).max())
    print(f"{len(rows)} four-bars: least transmission angles differ by {apart:.1e}°")
    if is_timed:
        theirs, ours = fastest(least_transmission, 5), fastest(lambda: run(binary, "batch", design, *GRID), 10)
        print(f"  pylinkage {theirs:.3f} s, linkage {ours:.3f} s, {theirs / ours:.1f} times as fast")
    return apart < TOLERANCE and all(row["status"] == "ok" for row in rows)


def time_commands(binary: str, folder: Path) -> None:
    examples = sorted(EXAMPLES.glob("*.linkage"))
    folder.mkdir()
    for count in range(1000):
        shutil.copy(examples[count % len(examples)], folder / f"{count}.linkage")
    print(f"check of 1,000 examples: {fastest(lambda: run(binary, 'check', folder), 5):.2f} s")
    once = fastest(lambda: run(binary, "eval", EXAMPLES / "crank_rocker.linkage"), 50)
    print(f"eval of a four-bar: {1e3 * once:.1f} ms")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--untimed", action="store_true", help="only check that the answers agree")
    arguments = parser.parse_args()
    binary, is_timed = arguments.binary, not arguments.untimed
    with tempfile.TemporaryDirectory() as scratch:
        design, leg = Path(scratch, "four_bar.linkage"), Path(shutil.copy(EXAMPLES / "jansen_leg.linkage", scratch))
        design.write_text(FOUR_BAR)
        agreements = [
            compare_sweeps(binary, design, four_bar, is_timed),
            compare_sweeps(binary, leg, jansen_leg, is_timed),
            compare_batches(binary, design, is_timed),
        ]
        if is_timed:
            time_commands(binary, Path(scratch, "many"))
    return 0 if all(agreements) else 1


if __name__ == "__main__":
    sys.exit(main())
