"""The scripts of docs/workers.md, taken from the page and run in each of its three ways."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest
import yaml

PAGE = (Path(__file__).parents[2] / "docs/workers.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r'^```\w+ title="([^"]+)"\n(.*?)^```$', PAGE, re.MULTILINE | re.DOTALL))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PARALLEL_HOME", str(tmp_path))


def shell(command, **environment):
    return subprocess.run(command, shell=True, env=os.environ | environment, capture_output=True)


def succeed(command, **environment):
    ran = shell(command, **environment)
    assert ran.returncode == 0, ran.stderr.decode()
    return ran.stdout


def expect_joined(workers):
    unsharded = re.search(r"linkage batch .*?(?=--shard)", FILES["work.sh"], re.DOTALL)[0]
    whole = succeed(unsharded)
    assert whole.count(b"\n") == 1 + 31 * 31
    assert Path("all.csv").read_bytes() == whole

    found = [json.loads(Path(f"parts/{seed}.json").read_bytes())["designs"] for seed in range(1, workers + 1)]
    assert len({designs[0]["source"] for designs in found}) > 1, "the seeds should differ"
    aims = {design["source"]: design["aim"] for designs in found for design in designs}
    assert aims[Path("best.linkage").read_text(encoding="utf-8")] == min(aims.values())


def test_gnu_parallel():
    succeed("sh parallel.sh")
    # More than nine, so that the order of the parts is not that of their names.
    expect_joined(12)


def test_the_slurm_array():
    first, last = map(int, re.search(r"--array=(\d+)-(\d+)", FILES["array.sh"]).groups())
    for task in range(first, last + 1):
        succeed("sh array.sh", SLURM_ARRAY_TASK_ID=str(task))
    succeed(re.search(r"--wrap '(.*)'", PAGE)[1])
    expect_joined(last)


def test_the_ci_matrix():
    succeed("check-jsonschema --builtin-schema github-workflows workers.yml")
    jobs = yaml.safe_load(FILES["workers.yml"])["jobs"]
    parts = jobs["work"]["strategy"]["matrix"]["part"]
    # Each job's first command installs what is already on the PATH here.
    [_, work], [_, join] = ([step["run"] for step in jobs[job]["steps"] if "run" in step] for job in ["work", "join"])
    for part in parts:
        succeed(work.replace("${{ matrix.part }}", str(part)).replace("${{ strategy.job-total }}", str(len(parts))))
    succeed(join)
    expect_joined(len(parts))


def test_a_seed_may_find_nothing_but_not_all_of_them():
    succeed("sh work.sh 2 2")
    [best, *_] = json.loads(Path("parts/2.json").read_bytes())["designs"]
    Path("arm.linkage").write_text(FILES["arm.linkage"] + "assert length(crank) > 1 m\n", encoding="utf-8")
    succeed("sh work.sh 1 2 && sh join.sh 2")
    assert Path("best.linkage").read_text(encoding="utf-8") == best["source"]
    assert shell("sh join.sh 1").returncode != 0


@pytest.mark.parametrize("lost", ["parts/1.csv", "parts/1.json"])
def test_a_missing_part_fails_the_join(lost):
    succeed("sh work.sh 1 2 && sh work.sh 2 2")
    Path(lost).unlink()
    assert shell("sh join.sh 2").returncode != 0
