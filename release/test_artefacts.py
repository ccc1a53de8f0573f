"""Installs what build.py left in target/artefacts as a user would: outside the checkout, with no Rust at hand."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from uv import find_uv_bin

from build import BINARY, IS_WINDOWS, OUT

CLAMP = """units mm, deg
ground A = (0, 0)
ground D = (25, 0)
link arm(A, B) = 12
link handle(B, C) = 20
link rocker(D, C) = 15
drive theta = angle(arm) at 90 from 60 to 90
branch C open
query gamma = angle(B, C, D)
"""
# By the law of cosines, with the arm square to the ground.
GAMMA = math.degrees(math.acos((20**2 + 15**2 - 12**2 - 25**2) / (2 * 20 * 15)))


def artefact(pattern: str) -> Path:
    found = list(OUT.glob(pattern))
    assert len(found) == 1, f"target/artefacts should hold one {pattern}, from release/build.py"
    return found[0]


def run(folder: Path, *words: str | Path, code: int = 0) -> str:
    folders = [entry for entry in os.get_exec_path() if not shutil.which("cargo", path=entry)]
    environment = {**os.environ, "PATH": os.pathsep.join(folders)}
    done = subprocess.run(words, cwd=folder, env=environment, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == code, done.stdout + done.stderr
    return done.stdout


def expect_it_works(folder: Path, *linkage: str | Path) -> None:
    """It gives a design's values, draws it with the font that is built in, and refuses one that jams."""
    (folder / "clamp.linkage").write_text(CLAMP)
    assert re.search(rf"gamma +{GAMMA:.4f} deg", run(folder, *linkage, "eval", "clamp.linkage"))
    run(folder, *linkage, "draw", "clamp.linkage", "-o", "clamp.png")
    assert (folder / "clamp.png").read_bytes().startswith(b"\x89PNG")
    (folder / "clamp.linkage").write_text(CLAMP.replace("to 90", "to 180"))
    assert "blocked-travel" in run(folder, *linkage, "check", code=1)


def expect_notices(folder: Path, *, with_npm: bool) -> None:
    def text(name: str) -> str:
        return (folder / name).read_text(encoding="utf-8")

    assert "the linkage authors" in text("LICENSE-MIT") and "Apache License" in text("LICENSE-APACHE")
    assert "Rust Standard Library" in text("LICENSE-RUST.html")
    others = text("LICENSE-THIRD-PARTY.txt")
    assert "\ntiny-skia " in others and "Bitstream Vera Fonts Copyright" in others
    assert ("\nvscode-languageclient " in others) == with_npm


def test_the_archive(tmp_path: Path) -> None:
    shutil.unpack_archive(artefact("*.zip" if IS_WINDOWS else "*.tar.gz"), tmp_path / "unpacked")
    [folder] = (tmp_path / "unpacked").iterdir()
    expect_notices(folder, with_npm=False)
    run(folder, folder / BINARY, "check", "examples")
    (tmp_path / "work").mkdir()
    expect_it_works(tmp_path / "work", folder / BINARY)


def test_the_wheel_with_pip(tmp_path: Path) -> None:
    venv = tmp_path / "venv"
    run(tmp_path, sys.executable, "-m", "venv", venv)
    scripts = venv / ("Scripts" if IS_WINDOWS else "bin")
    run(tmp_path, scripts / "python", "-m", "pip", "install", "--no-index", artefact("*.whl"))
    [licences] = venv.glob("**/linkage_lang-*.dist-info/licenses")
    expect_notices(licences, with_npm=False)
    expect_it_works(tmp_path, scripts / BINARY)


def test_the_wheel_with_uvx(tmp_path: Path) -> None:
    uvx = Path(find_uv_bin()).with_stem("uvx")
    apart = ["--offline", "--isolated", "--cache-dir", str(tmp_path / "cache"), "--python", sys.executable]
    expect_it_works(tmp_path, uvx, *apart, "--from", artefact("*.whl"), "linkage")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has versioned symbols")
def test_the_wheel_claims_no_older_glibc_than_the_binary_needs() -> None:
    wheel = artefact("*.whl")
    with zipfile.ZipFile(wheel) as contents:
        [binary] = (contents.read(name) for name in contents.namelist() if name.endswith("/scripts/linkage"))
    needed = max(int(minor) for minor in re.findall(rb"\0GLIBC_2\.(\d+)", binary))
    claimed = min(int(minor) for minor in re.findall(r"manylinux_2_(\d+)", wheel.name))
    assert claimed >= needed


def test_the_extension(tmp_path: Path) -> None:
    """Its files and its server. The tests in editors/vscode install it in VS Code."""
    with zipfile.ZipFile(artefact("*.vsix")) as contents:
        contents.extractall(tmp_path)
        mode = contents.getinfo(f"extension/server/{BINARY}").external_attr >> 16
    folder = tmp_path / "extension"
    manifest = json.loads((folder / "package.json").read_text(encoding="utf-8"))
    assert (folder / manifest["main"]).is_file() and (folder / manifest["icon"]).read_bytes().startswith(b"\x89PNG")
    expect_notices(folder, with_npm=True)
    # VS Code restores the mode that the package states, and `zipfile` does not.
    (folder / "server" / BINARY).chmod(mode)
    expect_it_works(tmp_path, folder / "server" / BINARY)
