"""Builds the release for this machine into target/artefacts: a wheel, an archive and the VS Code extension.

maturin compiles the binary and makes the wheel. It reads from the binary which systems can run it, and tags the wheel
so. The archive and the extension then take the binary out of the wheel, so all three hold the same one.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path

import notices
from notices import ROOT, Component

OUT = ROOT / "target/artefacts"
EXTENSION = ROOT / "editors/vscode"
IS_WINDOWS = sys.platform == "win32"
BINARY = "linkage.exe" if IS_WINDOWS else "linkage"

# VS Code's names for the targets of Rust.
VSCODE_PLATFORMS = {
    "x86_64-unknown-linux-gnu": "linux-x64",
    "aarch64-unknown-linux-gnu": "linux-arm64",
    "x86_64-apple-darwin": "darwin-x64",
    "aarch64-apple-darwin": "darwin-arm64",
    "x86_64-pc-windows-msvc": "win32-x64",
    "aarch64-pc-windows-msvc": "win32-arm64",
}


class BuildError(Exception):
    """Something that the build needs is missing or wrong."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--profile", default="dist", help="the Cargo profile (default: dist)")
    parser.add_argument("--no-extension", action="store_true", help="leave out the extension, which needs Node")
    arguments = parser.parse_args()
    try:
        artefacts = build(arguments.profile, with_extension=not arguments.no_extension)
    except (BuildError, notices.NoticeError, subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"error: {error}")
    print(*artefacts, sep="\n")


def build(profile: str, *, with_extension: bool) -> list[Path]:
    version = tomllib.loads(notices.read(ROOT / "Cargo.toml"))["package"]["version"]
    target = output_of("rustc", "--print", "host-tuple").strip()

    # Whatever can refuse the release comes before the minutes of compiling.
    crates = notices.linked_crates(target)
    licences = licence_files(crates)
    if with_extension:
        check_extension(version, target)
        extension_licences = licence_files(crates + bundle_extension())

    shutil.rmtree(OUT, ignore_errors=True)
    OUT.mkdir(parents=True)
    name = f"linkage-{version}-{target}"
    with tempfile.TemporaryDirectory() as scratch:
        wheel = build_wheel(profile, licences, Path(scratch))
        binary = extract_binary(wheel, Path(scratch))
        artefacts = [Path(shutil.copy(wheel, OUT)), pack_archive(binary, licences, name)]
        if with_extension:
            artefacts.append(pack_extension(binary, extension_licences, target, OUT / f"{name}.vsix"))
    return artefacts


def licence_files(components: list[Component]) -> dict[str, bytes]:
    """The contents of the licence files of an artefact that holds these components, by name."""
    return {
        "LICENSE-APACHE": (ROOT / "LICENSE-APACHE").read_bytes(),
        "LICENSE-MIT": (ROOT / "LICENSE-MIT").read_bytes(),
        "LICENSE-RUST.html": notices.standard_library_notices().read_bytes(),
        "LICENSE-THIRD-PARTY.txt": notices.render(components).encode(),
    }


def build_wheel(profile: str, licences: dict[str, bytes], folder: Path) -> Path:
    # maturin takes licence files only from beside pyproject.toml. Git ignores the generated ones.
    generated = ["LICENSE-RUST.html", "LICENSE-THIRD-PARTY.txt"]
    try:
        write_files(ROOT, {name: licences[name] for name in generated})
        run(sys.executable, "-m", "maturin", "build", "--profile", profile, "--out", folder)
    finally:
        for name in generated:
            (ROOT / name).unlink(missing_ok=True)
    [wheel] = folder.glob("*.whl")
    return wheel


def extract_binary(wheel: Path, folder: Path) -> Path:
    with zipfile.ZipFile(wheel) as contents:
        [member] = (name for name in contents.namelist() if name.endswith(f".data/scripts/{BINARY}"))
        binary = Path(contents.extract(member, folder))
    binary.chmod(0o755)
    return binary


def pack_archive(binary: Path, licences: dict[str, bytes], name: str) -> Path:
    """One folder with the binary, the manual and the examples: a zip file on Windows, else a tarball."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, name)
        for part in ["docs", "examples"]:
            shutil.copytree(ROOT / part, folder / part)
        for file in [binary, ROOT / "README.md"]:
            shutil.copy(file, folder)
        write_files(folder, licences)

        if IS_WINDOWS:
            return Path(shutil.make_archive(str(OUT / name), "zip", scratch, name))
        archive = OUT / f"{name}.tar.gz"
        with tarfile.open(archive, "w:gz", compresslevel=6) as contents:
            contents.add(folder, name, filter=without_owner)
        return archive


def without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    """Or else `sudo tar` would give the binary to whoever has the builder's user id."""
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def check_extension(version: str, target: str) -> None:
    if target not in VSCODE_PLATFORMS:
        raise BuildError(f"no platform of VS Code is known for {target}; pass --no-extension")
    stated = json.loads(notices.read(EXTENSION / "package.json"))["version"]
    if stated != version:
        raise BuildError(f"Cargo.toml has version {version}, but the extension's package.json has {stated}")


def bundle_extension() -> list[Component]:
    """Compiles the extension into its `dist` folder, and gives the npm packages that went into that."""
    if not (EXTENSION / "node_modules").exists():
        run("npm", "ci", "--ignore-scripts", folder=EXTENSION)
    folders = json.loads(output_of("node", EXTENSION / "scripts/bundle.mjs"))
    return [notices.npm_package(EXTENSION / folder) for folder in folders]


def pack_extension(binary: Path, licences: dict[str, bytes], target: str, vsix: Path) -> Path:
    shutil.rmtree(EXTENSION / "server", ignore_errors=True)
    (EXTENSION / "server").mkdir()
    shutil.copy(binary, EXTENSION / "server")
    write_files(EXTENSION, licences)
    # esbuild has bundled the dependencies, and vsce looks for a licence only under the name LICENSE.
    options = ["--no-dependencies", "--skip-license", "--allow-missing-repository"]
    options += ["--target", VSCODE_PLATFORMS[target], "--out", str(vsix)]
    run("node", "node_modules/@vscode/vsce/vsce", "package", *options, folder=EXTENSION)
    return vsix


def write_files(folder: Path, files: dict[str, bytes]) -> None:
    for name, contents in files.items():
        (folder / name).write_bytes(contents)


def run(program: str, *words: str | Path, folder: Path = ROOT) -> None:
    """What it prints goes to standard error, which keeps standard output for the list of artefacts."""
    subprocess.run([find(program), *words], cwd=folder, stdout=sys.stderr, check=True)


def output_of(program: str, *words: str | Path) -> str:
    return subprocess.check_output([find(program), *words], cwd=ROOT, encoding="utf-8")


def find(program: str) -> str:
    """Unlike `subprocess`, this also finds `npm.cmd` on Windows."""
    found = shutil.which(program)
    if found is None:
        raise BuildError(f"`{program}` is not on the PATH")
    return found


if __name__ == "__main__":
    main()
