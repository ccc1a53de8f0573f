"""The notices for other people's work in an artefact, and the check that its licences are allowed.

Cargo says what the binary links and esbuild what the extension bundles, so no list is kept by hand.
Each component is quoted with the licence files that its own package holds.
"""

import json
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from license_expression import ExpressionError, Licensing

ROOT = Path(__file__).resolve().parent.parent

# These ask no more of a binary than that it carries their notice. A licence joins them once someone has read it.
ALLOWED = {
    "0BSD",
    "Apache-2.0",
    "Apache-2.0 WITH LLVM-exception",
    "Bitstream-Vera",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "CC0-1.0",
    "ISC",
    "MIT",
    "Unicode-3.0",
    "Unicode-DFS-2016",
    "Unlicense",
    "Zlib",
}

LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice|^authors", re.IGNORECASE)


class NoticeError(Exception):
    """A component cannot be shipped."""


@dataclass(frozen=True)
class Component:
    name: str
    licence: str  # An SPDX expression, such as "MIT OR Apache-2.0".
    texts: tuple[str, ...]


@dataclass(frozen=True)
class Embedded:
    """Work inside a crate whose licence the crate's manifest does not state."""

    name: str
    licence: str
    file: str  # A pattern, from the crate's folder.


EMBEDDED = {
    "dejavu": Embedded("DejaVu fonts", "Bitstream-Vera", "assets/*/LICENSE"),
    "regex-syntax": Embedded("Unicode tables", "Unicode-DFS-2016", "src/unicode_tables/LICENSE-UNICODE"),
    "tracing-core": Embedded("spin", "MIT", "src/spin/LICENSE"),
}


def linked_crates(target: str) -> list[Component]:
    """What the binary for a target triple links: no macros, build scripts, tests or crates for other systems."""
    # `cargo metadata` alone would also list optional dependencies that no feature turns on.
    tree = cargo("tree", "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))["packages"]

    components = []
    for package in packages:
        name, folder = package["name"], Path(package["manifest_path"]).parent
        if (name, f"v{package['version']}") not in linked or folder.samefile(ROOT):
            continue
        # Old manifests write a slash for OR.
        licence = (package["license"] or "").replace("/", " OR ")
        crate = from_folder(f"{name} {package['version']}", licence, folder, package["authors"])
        components.append(crate)
        if embedded := EMBEDDED.get(name):
            texts = tuple(read(file) for file in sorted(folder.glob(embedded.file)))
            components.append(Component(f"{embedded.name}, in {crate.name}", embedded.licence, texts))
    return components


def npm_package(folder: Path) -> Component:
    manifest = json.loads(read(folder / "package.json"))
    return from_folder(f"{manifest['name']} {manifest['version']} (npm)", str(manifest.get("license", "")), folder, [])


def standard_library_notices() -> Path:
    """The page that comes with the toolchain, on the standard library and all that it links."""
    sysroot = subprocess.check_output(["rustc", "--print", "sysroot"], cwd=ROOT, encoding="utf-8").strip()
    page = Path(sysroot, "share/doc/rust/COPYRIGHT-library.html")
    if not page.is_file():
        raise NoticeError(f"this Rust toolchain lacks {page}; those of rustup have it")
    return page


def render(components: Iterable[Component]) -> str:
    """A list of the components, then each distinct text once, under the names of those that it covers."""
    components = sorted(components, key=lambda component: component.name.lower())
    faults = [f"{component.name}: {fault}" for component in components if (fault := fault_of(component))]
    if faults:
        raise NoticeError("\n".join(["cannot ship these:", *faults]))

    covered = defaultdict(list)
    for component in components:
        for text in component.texts:
            covered[text].append(component.name)

    lines = [
        "linkage is under MIT OR Apache-2.0; see LICENSE-MIT and LICENSE-APACHE.",
        "It holds the Rust standard library, whose notices are in LICENSE-RUST.html, and this work of others:",
        "",
        *(f"{component.name}: {component.licence}" for component in components),
    ]
    for text, names in covered.items():
        lines += ["", "=" * 80, *names, "-" * 80, text]
    return "\n".join(lines) + "\n"


def fault_of(component: Component) -> str | None:
    if not is_allowed(component.licence):
        return f"the licence `{component.licence}` is not allowed"
    if not component.texts:
        return "its package has no licence text"
    return None


def is_allowed(licence: str) -> bool:
    """Whether allowed licences satisfy an SPDX expression: one side of each OR, and both sides of each AND."""
    licensing = Licensing()

    def holds(expression: object) -> bool:
        if isinstance(expression, licensing.OR):
            return any(map(holds, expression.args))
        if isinstance(expression, licensing.AND):
            return all(map(holds, expression.args))
        return str(expression) in ALLOWED

    try:
        return holds(licensing.parse(licence))
    except ExpressionError:
        return False


def from_folder(name: str, licence: str, folder: Path, authors: list[str]) -> Component:
    files = sorted(file for file in folder.iterdir() if file.is_file() and LICENCE_FILE.search(file.name))
    texts = tuple(read(file) for file in files)
    return Component(name, licence, texts or standard_text(licence, authors))


def standard_text(licence: str, authors: list[str]) -> tuple[str, ...]:
    """For a package that leaves its licence files out: the standard text of one that it offers, if we have that."""
    offered = licence.split(" OR ")
    if "Apache-2.0" in offered:
        return (read(ROOT / "LICENSE-APACHE"),)
    # Unlike Apache's, this text names the holder.
    if "MIT" in offered and authors:
        return (read(ROOT / "LICENSE-MIT").replace("the linkage authors", ", ".join(authors)),)
    return ()


def read(file: Path) -> str:
    return file.read_text(encoding="utf-8").strip("\n")


def cargo(*words: str) -> str:
    return subprocess.check_output(["cargo", *words, "--locked", "--color", "never"], cwd=ROOT, encoding="utf-8")
