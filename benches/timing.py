"""What the comparisons share."""

import time
from collections.abc import Callable
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"

FOUR_BAR = """units mm, deg
let b = 120 mm
let c = 80 mm
ground A = (0, 0)
ground D = (100, 0)
link crank(A, B) = 40
link coupler(B, C) = b
link rocker(D, C) = c
drive theta = angle(crank) from 0 to 360
branch C open
query least = min(transmission(C))
"""


def fastest(work: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)
