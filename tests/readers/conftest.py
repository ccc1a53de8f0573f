"""Opens the `linkage` command's output with the programs that people will open it with."""

import subprocess
from pathlib import Path

import pytest

EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.linkage"))


@pytest.fixture(params=EXAMPLES, ids=lambda path: path.stem)
def example(request):
    return request.param.read_text(encoding="utf-8")


@pytest.fixture
def make(tmp_path):
    """Runs `linkage` from the PATH on a source, and gives the file that it wrote."""

    def make(source, command, ending, *options):
        output = tmp_path / f"output.{ending}"
        subprocess.run(["linkage", command, "-", "-o", output, *options], input=source.encode(), check=True)
        return output

    return make


@pytest.fixture
def crank_rocker():
    return """units mm, deg
ground A = (10, 20)
ground D = (110, 20)
link crank(A, B) = 40
link coupler(B, C) = 120
link rocker(D, C) = 80
drive theta = angle(crank) at 90 from 0 to 360
branch C open
query height = y(C)
"""
