"""GitHub renders Markdown first, and then looks for formulas in the text that comes out."""

import html
import re

import cmarkgfm
import pytest


def expect_intact_formulas(markdown):
    written = re.findall(r"^\$\$\n.*?\n\$\$$", markdown, re.MULTILINE | re.DOTALL)
    page = cmarkgfm.github_flavored_markdown_to_html(markdown)
    rendered = re.findall(r"<p>(\$\$\n.*?\n\$\$)</p>", page, re.DOTALL)
    # GitHub itself restores the two backslashes that end a line.
    restored = [html.unescape(formula).replace("\\\n", "\\\\\n") for formula in rendered]
    assert written and restored == written


@pytest.mark.parametrize("method", ["trig", "loop"])
def test_no_formula_of_an_example_is_changed(make, example, method):
    expect_intact_formulas(make(example, "explain", "md", "--method", method).read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", ["long_rod", "_rod_", "rod__2", "rod'"])
def test_no_name_changes_a_formula(make, crank_rocker, name):
    source = crank_rocker.replace("coupler", name).replace("to 360", "to 360 speed 10 rpm")
    expect_intact_formulas(make(source, "explain", "md", "--method", "loop").read_text(encoding="utf-8"))
