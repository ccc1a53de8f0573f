"""Plants problems for `linkage find`, and counts how often it solves them.

Each problem takes a random mechanism that turns fully, samples a target from its path with the geometry
in this file, and starts from a guess that knows nothing of it. It counts as solved if the best design
misses by less than 1e-4 of that mechanism's longest link.
"""

import argparse
import cmath
import json
import math
import random
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass

SOLVED = 1e-4
ROWS = 12
# A planted mechanism keeps its transmission angles above this, and the files ask for a little less.
LEAST_TRANSMISSION = 25


class JamError(Exception):
    """The mechanism does not turn fully, or not freely enough."""


@dataclass
class Planted:
    """A file without its target, and the mechanism that the target is taken from."""

    text: str
    path: Callable[[float], complex]
    size: float


def apex(p: complex, r: float, q: complex, s: float, side: float) -> complex:
    """The point at r from p and at s from q, left of the line from p to q for a positive side."""
    d = abs(q - p)
    if abs((r * r + s * s - d * d) / (2 * r * s)) > math.cos(math.radians(LEAST_TRANSMISSION)):
        raise JamError
    along = (d * d + r * r - s * s) / (2 * d)
    return p + (q - p) / d * complex(along, side * math.sqrt(r * r - along * along))


def carried(origin: complex, toward: complex, local: complex) -> complex:
    return origin + (toward - origin) / abs(toward - origin) * local


def place(rng: random.Random, reach: float) -> complex:
    return complex(rng.uniform(-reach, reach), rng.uniform(-reach, reach))


def four_bar(rng: random.Random) -> Planted:
    a, d, p = place(rng, 60), place(rng, 100), place(rng, 80)
    crank, coupler, rocker = rng.uniform(15, 50), rng.uniform(40, 150), rng.uniform(40, 150)
    side, first = rng.choice([1, -1]), rng.uniform(-180, 180)

    def path(theta: float) -> complex:
        b = a + cmath.rect(crank, math.radians(first + theta))
        return carried(b, apex(b, coupler, d, rocker, side), p)

    text = """ground A = (0, 0)
ground D = (100, 0)
link coupler(B, C) = 100
link rocker(D, C) = 80
point P on coupler = (50, 0)
branch C open
vary crank, coupler, rocker from 10 to 200
vary A, D, P from (-150, -150) to (150, 150)
vary branch C
assert min(transmission(C)) >= 20
"""
    return Planted(text, path, max(abs(d - a), coupler, rocker, abs(p), abs(p - coupler)))


def slider_crank(rng: random.Random) -> Planted:
    a, p, offset = place(rng, 60), place(rng, 80), rng.uniform(-40, 40)
    crank, rod, along = rng.uniform(15, 50), rng.uniform(40, 150), cmath.rect(1, rng.uniform(-math.pi, math.pi))
    first = rng.uniform(-180, 180)

    def path(theta: float) -> complex:
        b = a + cmath.rect(crank, math.radians(first + theta))
        height = offset - ((b - a) / along).imag
        if abs(height) > rod * math.cos(math.radians(LEAST_TRANSMISSION)):
            raise JamError
        return carried(b, b + along * complex(math.sqrt(rod * rod - height * height), height), p)

    text = """let tilt = 0 deg
let offset = 0 mm
ground A = (0, 0)
link rod(B, C) = 100
slider piston(C) along line((A.x - offset * sin(tilt), A.y + offset * cos(tilt)), tilt)
point P on rod = (50, 0)
branch piston ahead
vary crank, rod from 10 to 200
vary A, P from (-150, -150) to (150, 150)
vary offset from -100 to 100
vary tilt from -180 to 180
assert min(transmission(C)) >= 20
"""
    return Planted(text, path, max(rod, abs(p), abs(p - rod)))


def six_bar(rng: random.Random) -> Planted:
    """Stephenson's, with its second dyad on the coupler, or Watt's, with it on the rocker."""
    d, g, e, p = place(rng, 120), place(rng, 150), place(rng, 80), place(rng, 80)
    crank, coupler, rocker, fifth, sixth = rng.uniform(15, 50), *(rng.uniform(40, 150) for _ in range(4))
    sides, first = [rng.choice([1, -1]) for _ in range(2)], rng.uniform(-180, 180)
    carrier = rng.choice(["coupler", "rocker"])

    def path(theta: float) -> complex:
        b = cmath.rect(crank, math.radians(first + theta))
        joint = carried(b if carrier == "coupler" else d, apex(b, coupler, d, rocker, sides[0]), e)
        return carried(joint, apex(joint, fifth, g, sixth, sides[1]), p)

    text = f"""ground A = (0, 0)
ground D = (100, 0)
ground G = (0, 150)
link coupler(B, C) = 100
link rocker(D, C) = 90
point E on {carrier} = (50, 0)
link fifth(E, F) = 110
link sixth(G, F) = 110
point P on fifth = (50, 0)
branch C open
branch F left of E -> G
vary crank, coupler, rocker, fifth, sixth from 10 to 200
vary D, G, E, P from (-200, -200) to (200, 200)
vary branch C, F
assert min(transmission(C)) >= 20
assert min(transmission(F)) >= 20
"""
    return Planted(text, path, max(abs(d), abs(g), abs(d - g), coupler, rocker, fifth, sixth))


def problem(kind: Callable[[random.Random], Planted], is_timed: bool, seed: int) -> tuple[str, float]:
    """The file, and the size of the mechanism that solves it."""
    rng = random.Random(f"{kind.__name__} {seed}")
    while True:
        planted = kind(rng)
        try:
            points = [planted.path(theta) for theta in range(360)]
            break
        except JamError:
            continue
    thetas = [360 * row // ROWS for row in range(ROWS)]
    timing = [f"first + {theta}, " if is_timed else "" for theta in thetas]
    rows = ", ".join(
        f"({when}{points[at].real:.9f}, {points[at].imag:.9f})" for when, at in zip(timing, thetas, strict=True)
    )
    head = "let first = 0 deg\nvary first from -180 to 180\n" if is_timed else ""
    travel = "from first to first + 360" if is_timed else "from 0 to 360"
    return (
        f"units mm, deg\n{head}link crank(A, B) = 30\ndrive theta = angle(crank) {travel}\n{planted.text}"
        f"target path({'theta, ' if is_timed else ''}P) = [{rows}]\nminimize miss(path)\n"
    ), planted.size


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--problems", type=int, default=40, help="of each kind")
    arguments = parser.parse_args()
    print("| Mechanism | Target | Solved | Median time | Longest |\n|---|---|---|---|---|")
    for kind in (four_bar, slider_crank, six_bar):
        for is_timed in (True, False):
            solved, times = 0, []
            for seed in range(arguments.problems):
                text, size = problem(kind, is_timed, seed)
                began = time.perf_counter()
                command = [arguments.binary, "find", "-", "--format", "json"]
                result = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
                times.append(time.perf_counter() - began)
                solved += json.loads(result.stdout)["designs"][0]["aim"] < SOLVED * size
            print(
                f"| {kind.__name__.replace('_', '-')} | {'timed' if is_timed else 'untimed'} "
                f"| {solved} of {len(times)} | {statistics.median(times):.2f} s | {max(times):.2f} s |",
                flush=True,
            )


if __name__ == "__main__":
    main()
