"""Times proofs under tolerances, as whole processes, against another build of linkage in the same run.

It fails if the other build proves anything that this one leaves open, or if their bounds contradict each other.
"""

import argparse
import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from timing import fastest

JANSEN = Path(__file__).with_name("jansen_as_built.linkage")
LEFT_OPEN = {"undecided", "loose-bound"}
# Two tight bounds differ by 1e-6 of the query's size at most, and that is at least a hundredth of the mechanism's.
AGREEMENT = 1e-5


@dataclass
class Run:
    seconds: float
    codes: set[str]
    queries: list[dict[str, Any]]


def evaluate(binary: str, design: Path) -> Run:
    began = time.perf_counter()
    output = subprocess.run([binary, "eval", str(design), "--format", "json"], capture_output=True).stdout
    seconds, result = time.perf_counter() - began, json.loads(output)["files"][0]
    return Run(seconds, {each["code"] for each in result["diagnostics"]}, result["queries"])


def agree(ours: float | None, theirs: float | None) -> bool:
    if ours is None or theirs is None:
        return ours == theirs
    return abs(ours - theirs) <= AGREEMENT * max(1.0, abs(theirs))


def is_weaker(ours: Run, theirs: Run) -> bool:
    if (ours.codes | theirs.codes) & LEFT_OPEN:
        return not theirs.codes & LEFT_OPEN
    pairs = zip(ours.queries, theirs.queries, strict=True)
    have_same_bounds = all(agree(a.get(end), b.get(end)) for a, b in pairs for end in ("low", "high"))
    return ours.codes != theirs.codes or not have_same_bounds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("peer", help="the other build")
    parser.add_argument("folders", nargs="*", type=Path, help="of further designs")
    arguments = parser.parse_args()
    binaries: list[str] = [arguments.binary, arguments.peer]

    ours, theirs = (fastest(lambda: evaluate(binary, JANSEN), 10) for binary in binaries)  # noqa: B023 - called at once
    print(f"Jansen's leg with 13 tolerances: {ours:.3f} s against {theirs:.3f} s, {theirs / ours:.1f} times as fast")

    designs = [JANSEN, *sorted(design for folder in arguments.folders for design in folder.rglob("*.linkage"))]
    runs = {design: [evaluate(binary, design) for binary in binaries] for design in designs}
    for side, binary in enumerate(binaries):
        seconds, slowest = max((both[side].seconds, design) for design, both in runs.items())
        total = sum(both[side].seconds for both in runs.values())
        print(f"{binary}: {len(runs)} designs in {total:.1f} s; the slowest is {slowest.name}, with {seconds:.2f} s")
    weaker = [design.name for design, both in runs.items() if is_weaker(*both)]
    print(f"{len(weaker)} are proved less well, or differently", *weaker)
    return 1 if weaker else 0


if __name__ == "__main__":
    sys.exit(main())
