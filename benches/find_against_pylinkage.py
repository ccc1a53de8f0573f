"""Solves three published path problems with `linkage find` and with pylinkage's two optimisers.

Both tools get the same unknowns, ranges and least transmission angle, and keep their default effort. Ours is
timed as a whole process; theirs as one call in a warm interpreter, with its simulator under numba.
"""

import argparse
import cmath
import json
import math
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from pylinkage import Crank, Ensemble, FixedDyad, Ground, Linkage, RRRDyad
from pylinkage.optimization import differential_evolution_optimization, particle_swarm_optimization

Range = tuple[float, float]
TURN: Range = (-180, 180)
# What a design costs that does not turn fully, or not freely enough.
PENALTY = 1e3
# An untimed row is measured against the chords between so many poses, in any order.
SAMPLES = 180


@dataclass
class Problem:
    name: str
    points: list[complex]
    lengths: Range
    # The box for the coupler point, and for the crank's pivot if the frame may move.
    reach: float
    frame_moves: bool
    transmission: float
    # In degrees of the crank. There is no step without timing, and the first row's angle may be unknown.
    step: float | None = None
    first: float | None = 0

    def ranges(self) -> dict[str, Range]:
        box = (-self.reach, self.reach)
        ranges = dict.fromkeys(["frame", "a", "b", "c"], self.lengths) | {"px": box, "py": box}
        if self.frame_moves:
            ranges |= {"ax": box, "ay": box, "tilt": TURN}
        return ranges | ({"first": TURN} if self.first is None else {})

    def held(self) -> dict[str, float]:
        """The values that are not varied, and a poor first guess at those that are."""
        lengths = dict.fromkeys(["frame", "a", "b", "c"], self.lengths[1] / 2)
        return lengths | {"px": 0, "py": 0, "ax": 0, "ay": 0, "tilt": 0, "first": self.first or 0}

    def text(self) -> str:
        lets = "".join(
            f"let {name} = {value} {'deg' if name in ('tilt', 'first') else 'mm'}\n"
            for name, value in self.held().items()
        )
        varied = "".join(f"vary {name} from {low} to {high}\n" for name, (low, high) in self.ranges().items())
        timing = [f"first + {row * self.step}, " if self.step else "" for row in range(len(self.points))]
        rows = ", ".join(f"({when}{at.real}, {at.imag})" for when, at in zip(timing, self.points, strict=True))
        return f"""units mm, deg
{lets}ground A = (ax, ay)
ground D = (ax + frame * cos(tilt), ay + frame * sin(tilt))
link crank(A, B) = a
link coupler(B, C) = b
link rocker(D, C) = c
point P on coupler = (px, py)
drive theta = angle(crank) from first to first + 360
branch C open
target path({"theta, " if self.step else ""}P) = [{rows}]
assert min(transmission(C)) >= {self.transmission}
{varied}vary branch C
minimize miss(path)
"""


def points(xs: list[float], ys: list[float]) -> list[complex]:
    return [complex(x, y) for x, y in zip(xs, ys, strict=True)]


PROBLEMS = [
    Problem(
        "18 timed points (Kunjur and Krishnamurty 1997)",
        points(
            [0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0, 0, 0.03, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.6],
            [1.1, 1.1, 1.1, 1, 0.9, 0.75, 0.6, 0.5, 0.4, 0.3, 0.25, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9, 1],
        ),
        lengths=(0.01, 50), reach=50, frame_moves=True, transmission=30, step=20, first=None,
    ),
    Problem(
        "6 untimed points on a line (Cabrera et al. 2002)",
        points([20] * 6, [20, 25, 30, 35, 40, 45]),
        lengths=(5, 60), reach=60, frame_moves=True, transmission=30,
    ),
    Problem(
        "5 timed points (the same)",
        points([3, 2.759, 2.372, 1.89, 1.355], [3, 3.363, 3.663, 3.862, 3.943]),
        lengths=(0.1, 5), reach=5, frame_moves=False, transmission=5, step=15, first=30,
    ),
]  # fmt: skip

JAMMED = """units mm, deg
ground A = (0, 0)
ground D = (100, 0)
link crank(A, B) = 40
link coupler(B, C) = 55
link rocker(D, C) = 80
drive theta = angle(crank) from 0 to 360
branch C open
vary coupler, rocker from 20 to 200
assert min(transmission(C)) >= 30
"""


def their_miss(problem: Problem, _linkage: Linkage, unknowns: Sequence[float], _start: object) -> float:
    """The last unknown's sign is the branch."""
    value = problem.held() | dict(zip(problem.ranges(), unknowns, strict=False))
    frame, a, b, c = (value[name] for name in ("frame", "a", "b", "c"))
    cosine = max(abs(b * b + c * c - diagonal**2) / (2 * b * c) for diagonal in (frame + a, frame - a))
    if cosine > math.cos(math.radians(problem.transmission)):
        return PENALTY + cosine

    # Their first pose is the one after a step.
    step = problem.step or 360 / SAMPLES
    before = math.radians(value["first"] - step)
    pivot = complex(value["ax"], value["ay"])
    far, pin = pivot + cmath.rect(frame, math.radians(value["tilt"])), pivot + cmath.rect(a, before)
    hint = pin + (far - pin) * complex(0.5, math.copysign(1, unknowns[-1]))
    grounds = [Ground(at.real, at.imag) for at in (pivot, far)]
    crank = Crank(grounds[0], a, math.radians(step), initial_angle=before)
    joint = RRRDyad(crank.output, grounds[1], b, c, x=hint.real, y=hint.imag)
    tracer = FixedDyad(crank.output, joint, *cmath.polar(complex(value["px"], value["py"])))
    poses = Linkage([*grounds, crank, joint, tracer]).step_fast(len(problem.points) if problem.step else SAMPLES)

    path, wanted = poses[:, -1, 0] + 1j * poses[:, -1, 1], np.array(problem.points)
    if problem.step:
        misses = np.abs(path - wanted)
    else:
        chords, offsets = np.roll(path, -1) - path, wanted[:, None] - path
        misses = np.abs(offsets - np.clip((offsets / chords).real, 0, 1) * chords).min(axis=1)
    return float(np.sqrt(np.mean(misses**2)))


class Unknowns(Linkage):
    """The optimisers count a linkage's constraints as their unknowns, which would leave out the pivots."""

    def __init__(self, count: int) -> None:
        super().__init__([Ground(0, 0)])
        self.count = count

    def get_constraints(self) -> list[float]:
        return [1.0] * self.count


def theirs(optimiser: Callable[..., Ensemble], problem: Problem, seed: int) -> float:
    low, high = zip(*problem.ranges().values(), (-1, 1), strict=True)
    # The swarm takes no seed.
    seeded = {"seed": seed} if optimiser is differential_evolution_optimization else {}
    result = optimiser(
        partial(their_miss, problem),
        Unknowns(len(low)),
        bounds=(low, high),
        order_relation=min,
        verbose=False,
        **seeded,
    )
    return float(result[0].score)


def ours(binary: str, text: str, seed: int) -> float:
    command = [binary, "find", "-", "--format", "json", "--seed", str(seed)]
    result = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    return float(json.loads(result.stdout)["designs"][0]["aim"])


def medians(solve: Callable[[int], float], runs: int) -> tuple[float, float]:
    """Of the miss and of the time, over so many seeds."""
    misses, times = [], []
    for seed in range(runs):
        began = time.perf_counter()
        misses.append(solve(seed))
        times.append(time.perf_counter() - began)
    return statistics.median(misses), statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    # Numba compiles on the first call.
    their_miss(PROBLEMS[2], Unknowns(1), [4, 1, 4, 3, 2, 1, 1], None)
    for problem in PROBLEMS:
        miss, seconds = medians(partial(ours, arguments.binary, problem.text()), arguments.runs)
        print(f"{problem.name}\n  linkage: miss {miss:.4g} in {seconds:.3f} s")
        for optimiser in (particle_swarm_optimization, differential_evolution_optimization):
            miss, their_seconds = medians(partial(theirs, optimiser, problem), arguments.runs)
            ratio = their_seconds / seconds
            print(f"  {optimiser.__name__}: miss {miss:.4g} in {their_seconds:.2f} s, {ratio:.1f} times as long")
    print(f"least change: {1e3 * medians(partial(ours, arguments.binary, JAMMED), arguments.runs)[1]:.1f} ms")


if __name__ == "__main__":
    main()
