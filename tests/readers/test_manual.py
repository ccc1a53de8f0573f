"""The manual's examples: each stated result is true, and each word of the language has one that works."""

import functools
import json
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = sorted(path.name for path in (ROOT / "docs").glob("*.md"))
REFERENCE = ["language.md", "functions.md", "forces-and-tolerances.md", "machines.md", "outlines.md", "find.md"]
# Other spellings, which the manual names beside the first.
SPELLINGS = {"minimise", "maximise", "center"}

BLOCK = re.compile(r'^```linkage (title|append)="([^"]+)"\n(.*?)^```$', re.MULTILINE | re.DOTALL)
# As in `query height = y(C)  # 30 mm: a remark`.
STATED = re.compile(r"^query (\S+) = (.*?) +# (-?\d[^:\n]*)", re.MULTILINE)


@functools.cache
def examples(page):
    """Each block that writes or continues a file, with the file so far and the report on that."""
    files, found = {}, []
    for how, name, block in BLOCK.findall((ROOT / "docs" / page).read_text(encoding="utf-8")):
        files[name] = (files[name] if how == "append" else "") + block
        ran = subprocess.run(
            ["linkage", "eval", "-", "--format", "json"], input=files[name].encode(), capture_output=True
        )
        found.append((block, files[name], json.loads(ran.stdout)["files"][0]))
    return found


def known(file, table):
    """The names in one of the tables that the checker and the editor take the language from."""
    source = (ROOT / "src/manual" / file).read_text(encoding="utf-8")
    entries = re.search(rf"const {table}: .*?^\];", source, re.MULTILINE | re.DOTALL)[0]
    names = set(re.findall(r'(?:entry|statement)\(\s*"(\w+)"', entries))
    assert names
    return names - SPELLINGS


def working_text():
    """The reference's sound files, without their comments. A first guess for `find` may fail an assertion."""
    sources = (
        source
        for page in REFERENCE
        for _, source, report in examples(page)
        if all(diagnostic["code"] == "assertion-failed" for diagnostic in report["diagnostics"])
    )
    return re.sub("#.*", "", "".join(sources))


@pytest.mark.parametrize("page", [page for page in PAGES if STATED.search((ROOT / "docs" / page).read_text("utf-8"))])
def test_each_stated_result_is_true(page):
    stated, computed = [], []
    for block, _, report in examples(page):
        queries = {query["name"]: query for query in report["queries"]}
        for name, _, result in STATED.findall(block):
            assert report["diagnostics"] == [], name
            number, _, unit = result.partition(" ")
            # A whole number is meant exactly.
            decimals = len(number.partition(".")[2]) or 6
            stated.append((name, float(number), unit))
            computed.append((name, round(queries[name]["value"], decimals), queries[name]["unit"]))
    assert stated == computed
    assert len(stated) == len(STATED.findall((ROOT / "docs" / page).read_text(encoding="utf-8")))


def test_each_statement_has_an_example():
    assert known("words.rs", "STATEMENTS") - set(re.findall(r"^\w+", working_text(), re.MULTILINE)) == set()


def test_each_part_of_a_statement_has_an_example():
    assert known("functions.rs", "IN_STATEMENTS") - set(re.findall(r"(\w+)\(", working_text())) == set()


def test_each_function_has_an_example_with_its_result():
    formulas = (
        formula for page in REFERENCE for block, *_ in examples(page) for _, formula, _ in STATED.findall(block)
    )
    assert known("functions.rs", "FUNCTIONS") - set(re.findall(r"(\w+)\(", " ".join(formulas))) == set()
