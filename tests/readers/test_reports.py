"""The reports of `check`, the npy of `sweep`, the hooks and the workflow, each read by the tool that it is for."""

import json
import os
import pty
import shutil
import subprocess
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from junitparser import JUnitXml

ROOT = Path(__file__).parents[2]


@pytest.fixture
def report(tmp_path, crank_rocker):
    (tmp_path / "a <&> b.linkage").write_text(
        crank_rocker + "assert height < 1 m\nassert height > 1 m\nlet spare = 1\n"
    )
    (tmp_path / "jammed.linkage").write_text(crank_rocker.replace("= 40", "= 61") + "assert max(height) > 0\n")
    (tmp_path / "warned.linkage").write_text(crank_rocker.replace("branch C open", ""))

    def report(*options):
        ran = subprocess.run(["linkage", "check", ".", "gone.linkage", *options], cwd=tmp_path, capture_output=True)
        assert ran.returncode == 2
        return ran.stdout

    return report


def test_sarif_fits_its_schema(report):
    log = json.loads(report("--format", "sarif"))
    schema = json.loads((ROOT / "target/sarif/sarif-2.1.0-rtm.5.json").read_text())
    jsonschema.validate(log, schema, format_checker=jsonschema.FormatChecker())
    run = log["runs"][0]
    failed = run["results"][0]
    place = failed["locations"][0]["physicalLocation"]
    assert (failed["level"], place["region"]["startLine"]) == ("error", 11)
    assert place["artifactLocation"]["uri"] == "a%20%3C%26%3E%20b.linkage"
    assert all(run["tool"]["driver"]["rules"][each["ruleIndex"]]["id"] == each["ruleId"] for each in run["results"])
    assert run["invocations"][0]["executionSuccessful"] is False


@pytest.mark.parametrize(("options", "warned"), [([], []), (["--deny-warnings"], ["Failure"])])
def test_junit_has_a_test_for_each_assertion(report, options, warned):
    document = JUnitXml.fromstring(report("--format", "junit", *options))
    found = {suite.name: [[type(result).__name__ for result in case.result] for case in suite] for suite in document}
    assert found == {
        "a <&> b.linkage": [[], [], ["Failure"]],
        "jammed.linkage": [["Failure"], ["Skipped"]],
        "warned.linkage": [warned],
        "linkage": [["Error"]],
    }
    assert [case.name for case in next(iter(document))][1:] == ["assert height < 1 m", "assert height > 1 m"]
    assert (document.tests, document.failures, document.errors) == (7, 2 + len(warned), 1)


def test_numpy_loads_a_sweep(make, crank_rocker):
    poses = np.load(make(crank_rocker, "sweep", "npy", "--steps", "1000"))
    theta = np.radians(np.linspace(0, 360, 1001))
    assert (poses.shape, poses.dtype) == ((1001, 6), np.float64)
    assert np.allclose(poses[:, 1] + 1j * poses[:, 2], 10 + 20j + 40 * np.exp(1j * theta), rtol=0, atol=1e-12)


def test_progress_shows_on_a_terminal_only():
    command = ["linkage", "batch", ROOT / "examples/crank_rocker.linkage", "--grid", "crank_length=10..30:50"]
    assert subprocess.run(command, capture_output=True, check=True).stderr == b""
    screen, terminal = pty.openpty()
    subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, env={**os.environ, "TERM": "xterm"}, check=True)
    os.close(terminal)
    assert b"/50 rows" in os.read(screen, 65536)


def test_the_hooks_format_a_design_and_stop_a_broken_one(tmp_path, crank_rocker):
    hooks, project = tmp_path / "hooks", tmp_path / "project"
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com"]
    for folder in (hooks, project):
        subprocess.run([*git, "init", "--quiet", folder], check=True)
    shutil.copy(ROOT / ".pre-commit-hooks.yaml", hooks)
    subprocess.run([*git, "add", "."], cwd=hooks, check=True)
    subprocess.run([*git, "commit", "--quiet", "-m", "Hooks"], cwd=hooks, check=True)

    def hook(name, source):
        (project / "a.linkage").write_text(source)
        subprocess.run([*git, "add", "."], cwd=project, check=True)
        env = {**os.environ, "PRE_COMMIT_HOME": str(tmp_path / "cache")}
        return subprocess.run(["pre-commit", "try-repo", hooks, name], cwd=project, env=env, capture_output=True)

    assert b"Passed" in hook("linkage-check-installed", crank_rocker).stdout
    stopped = hook("linkage-check-installed", crank_rocker.replace("= 40", "= 61"))
    assert stopped.returncode == 1 and b"blocked-travel" in stopped.stdout
    assert hook("linkage-fmt-installed", crank_rocker.replace(" = ", "=")).returncode == 1
    assert (project / "a.linkage").read_text() == crank_rocker


@pytest.mark.parametrize("workflow", ["docs/workflow.yml", ".github/workflows/release.yml"])
def test_the_workflow_fits_githubs_schema(workflow):
    subprocess.run(["check-jsonschema", "--builtin-schema", "github-workflows", ROOT / workflow], check=True)
