"""The licence policy, and the notices for each system that the workflow builds for."""

from pathlib import Path

import pytest

import notices
from build import VSCODE_PLATFORMS
from notices import Component, NoticeError


@pytest.mark.parametrize(
    "licence",
    ["MIT", "GPL-3.0-only OR MIT", "(MIT OR Apache-2.0) AND Unicode-3.0", "Apache-2.0 WITH LLVM-exception"],
)
def test_a_licence_with_an_allowed_choice_passes(licence: str) -> None:
    assert f"thing 1.0: {licence}\n" in notices.render([Component("thing 1.0", licence, ("text",))])


@pytest.mark.parametrize(
    "licence",
    ["GPL-3.0-only", "MIT AND MPL-2.0", "(MIT OR ISC) AND GPL-2.0-only", "MIT WITH a-catch", "MIT OR", "(MIT", ""],
)
def test_any_other_licence_stops_the_build(licence: str) -> None:
    with pytest.raises(NoticeError, match="thing 1.0: the licence .* is not allowed"):
        notices.render([Component("thing 1.0", licence, ("text",))])


def test_a_package_without_a_licence_text_stops_the_build(tmp_path: Path) -> None:
    (tmp_path / "package.json").write_text('{"name": "thing", "version": "1.0", "license": "ISC"}')
    with pytest.raises(NoticeError, match="no licence text"):
        notices.render([notices.npm_package(tmp_path)])
    (tmp_path / "License.txt").write_text("Copyright its maker")
    assert "Copyright its maker" in notices.render([notices.npm_package(tmp_path)])


@pytest.mark.parametrize("target", VSCODE_PLATFORMS)
def test_each_system_lists_what_it_links_and_no_more(target: str) -> None:
    crates = notices.linked_crates(target)
    assert "Bitstream Vera Fonts Copyright" in notices.render(crates)
    names = {crate.name.split()[0] for crate in crates}
    assert {"pest", "resvg", "tiny-skia"} <= names
    assert not {"pest_derive", "syn", "cc", "insta", "linkage-lang"} & names
    assert ("inotify" in names, "windows-sys" in names) == ("linux" in target, "windows" in target)
