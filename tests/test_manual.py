"""The manual's examples run, and give what it says. `make docs` checks its links."""

import json
import re
import shlex
import shutil

import pytest

from mdvsvm.profile._json import parse_profile
from support import ROOT, run
from support.docs import code_block, code_blocks


@pytest.mark.parametrize("page", ["guides/train.md", "guides/encode.md"])
def test_the_python_example_runs(page):
    names = {}
    exec(code_block(page, "python"), names)
    assert "mdvsvm" in names


def test_the_example_profile_loads():
    assert parse_profile(json.loads(code_block("reference/profiles.md", "json")), "a", "a").has_map


def test_the_tutorial_runs_and_prints_what_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    setup, *steps = code_blocks("tutorial.md", "sh")
    shutil.copy(ROOT / re.search(r"cp (\S+)", setup)[1], tmp_path)
    for line in "".join(steps).splitlines():
        done = run(*shlex.split(line)[1:])
        assert "warning" not in done.stderr

    printed = {words[0]: words[1:] for words in map(str.split, done.stdout.splitlines()) if words}
    heading, *rows = map(str.split, code_block("tutorial.md", "text").splitlines())
    assert printed[heading[0]][: len(heading) - 1] == heading[1:]
    for profile, *shown in rows:
        measured = printed[profile][: len(shown)]
        assert list(map(float, measured)) == pytest.approx(list(map(float, shown)), abs=0.5)
    sizes = [(tmp_path / f"{profile}.hevc").stat().st_size for profile in ("tuned", "none")]
    assert 0.75 < sizes[0] / sizes[1] < 0.85

    exec(code_block("tutorial.md", "python"), {})
    in_python = re.findall(r"-?\d+", capsys.readouterr().out)
    assert in_python == (tmp_path / "map.txt").read_text().split()[2:]


def test_the_readmes_headline_is_taken_from_the_results():
    headline = re.findall(r"(−\d+\.\d) %", (ROOT / "README.md").read_text("utf-8"))
    results = (ROOT / "docs/results/bd-rates.md").read_text("utf-8").replace("*", "")
    means = {row.split(" | ")[5] for row in results.splitlines() if row.count(" | ") > 8}
    assert headline
    assert set(headline) <= means
