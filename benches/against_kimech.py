"""Solves examples with linkage and with kimech (PyPI), checks that the poses agree, and compares the times.

Usage: against_kimech.py BINARY
"""

import json
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
from kimech import KinematicDriver, KinematicSolution, Mechanism, Point, solve
from numpy.typing import NDArray
from timing import EXAMPLES, fastest

STEPS = 360
TOLERANCE = 1e-6  # mm

# Each body's points, one letter each: the ground first, then the crank.
BODIES = {
    "crank_rocker": ["AD", "AB", "BC", "DC"],
    "jansen_leg": ["OP", "OA", "AB", "AC", "PBD", "PC", "DE", "CEF"],
    "stephenson_six_bar": ["AG", "AB", "BCD", "CE", "DF", "GEF"],
}

Poses = NDArray[np.float64]


def evaluate(binary: str, design: Path, queries: list[str]) -> list[float]:
    command = [binary, "eval", str(design), "--format", "json", *(f"--query={query}" for query in queries)]
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    values = [query["value"] for query in report["files"][0]["queries"]]
    return values[len(values) - len(queries) :]


def our_poses(binary: str, design: Path, names: list[str]) -> Poses:
    """By step, point and axis, over one turn from the start."""
    turns = [step * 360 / STEPS for step in range(STEPS + 1)]
    queries = [f"at({name}.{axis}, theta = theta + {turn})" for turn in turns for name in names for axis in "xy"]
    return np.array(evaluate(binary, design, queries)).reshape(STEPS + 1, len(names), 2)


def their_sweep(
    bodies: list[str], start: dict[str, tuple[float, float]]
) -> tuple[Callable[[], KinematicSolution], dict[str, Point]]:
    """Every body's frame is the world's in the start pose, so the crank's joint turns from zero."""
    mechanism = Mechanism("peer")
    links = [mechanism.add_link(f"link{index}") for index in range(1, len(bodies))]
    points: dict[str, Point] = {}
    joints = []
    for body, names in zip([mechanism.ground, *links], bodies, strict=True):
        for name in names:
            point = body.add_point(name, start[name])
            if points.setdefault(name, point) is not point:
                joints.append(mechanism.revolute(points[name], point))
    driver = KinematicDriver(joints[0], position=np.linspace(0, 2 * np.pi, STEPS + 1))
    guess = dict.fromkeys(links, (0.0, 0.0, 0.0))
    return lambda: solve(mechanism, drivers=driver, initial_guess=guess), points


def compare(binary: str, example: str, bodies: list[str]) -> bool:
    design, names = EXAMPLES / f"{example}.linkage", sorted(set("".join(bodies)))
    ours = our_poses(binary, design, names)
    sweep, points = their_sweep(bodies, {name: (x, y) for name, (x, y) in zip(names, ours[0], strict=True)})
    solution = sweep()
    theirs = np.stack([solution.point_positions(points[name]) for name in names], axis=1)
    apart = float(np.abs(ours - theirs).max())
    our_time, their_time = fastest(lambda: evaluate(binary, design, []), 20), fastest(sweep, 3)
    print(
        f"{example:<20} poses differ by {apart:.1e} mm   linkage {our_time * 1e3:.1f} ms   "
        f"kimech {their_time * 1e3:.0f} ms   ratio {their_time / our_time:.0f}"
    )
    return apart < TOLERANCE


def main() -> int:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    agreements = [compare(sys.argv[1], example, bodies) for example, bodies in BODIES.items()]
    return 0 if all(agreements) else 1


if __name__ == "__main__":
    sys.exit(main())
