import os
import re
import shlex
import signal
import subprocess
import sys

import pytest
import typer

from mdvsvm.cli._main import app
from support import COMMAND, ROOT, SAMPLES, moving_frames, run, without_progress, write_y4m
from support.experiments import wait_until

TOP = typer.main.get_command(app)
PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("[dm]*/README.md")]


def commands(command=TOP, words=()):
    yield words, command
    for name, child in getattr(command, "commands", {}).items():
        yield from commands(child, (*words, name))


def assert_parses(line):
    """The command and every option of a line exist."""
    command, words = TOP, shlex.split(line, comments=True)[1:]
    while hasattr(command, "commands") and not words[0].startswith("-"):
        command = command.commands[words.pop(0)]
    known = {"--help", *(name for p in command.params for name in (*p.opts, *p.secondary_opts))}
    assert {word for word in words if re.fullmatch(r"--?[a-z][\w-]*", word)} <= known, line


@pytest.mark.parametrize(
    ("words", "command"), list(commands()), ids=[" ".join(w) for w, _ in commands()]
)
def test_every_commands_help_has_an_example_that_parses(words, command):
    examples = re.findall(r"^\s+(mdvsvm .*)", command.help.split("Example")[1], re.MULTILINE)
    assert examples
    for example in examples:
        assert example.startswith(" ".join(["mdvsvm", *words]))
        assert_parses(example)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_the_manuals_commands_parse(page):
    text = page.read_text().replace("\\\n", " ")
    for line in re.findall(r"^ {4}(mdvsvm .*)$", text, re.MULTILINE):
        assert_parses(line)
    assert text.startswith("# ")


def packages_loaded(*arguments):
    command = [sys.executable, "-X", "importtime", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return set(re.findall(r"\| +(\w+)$", done.stderr, re.MULTILINE))


def test_a_worker_starts_without_the_libraries_that_it_may_never_need():
    loaded = packages_loaded("-c", "import mdvsvm.experiments._engine._worker")
    assert "av" in loaded
    assert not loaded & {"scipy", "sklearn", "pandas", "matplotlib"}


def test_help_loads_nothing_heavy():
    loaded = packages_loaded("-m", "mdvsvm", "--help")
    assert "typer" in loaded
    assert not loaded & {"numpy", "av", "sklearn", "pandas", "matplotlib", "rich", "starlette"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["qpmap", "gone.png", "-o", "a.txt"], "gone.png: no such file"),
        (["qpmap", SAMPLES, "-o", "a.txt"], "is a folder"),
        (["qpmap", SAMPLES / "camera.png", "-o", "."], "is a folder"),
        (["qpmap", SAMPLES / "camera.png", "-o", "/dev/full"], "No space left"),
        (["qpmap", SAMPLES / "camera.png", "-o", "a.txt", "--size", "big"], "not a size"),
        (["qpmap", SAMPLES / "camera.png", "-o", "a.txt", "--model", "."], "not a model folder"),
        (["train", ".", "-o", "m"], "not a data set"),
        (["train", "-o", "m", "--kernel", "sigmoid"], "not a kernel"),
        (["sweep", SAMPLES, "-o", "s", "--cell", "texture:4"], "4x4 blocks have no MDV"),
        (["bdrate", SAMPLES / "camera.png", "b.csv"], "not a text file"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_nothing(tmp_path, arguments, message):
    [line] = without_progress(run(*arguments, expect=1, cwd=tmp_path).stderr)
    assert line.startswith("mdvsvm: error: ")
    assert message in line
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_encode_leaves_no_file(tmp_path, signal_number):
    clip = write_y4m(tmp_path / "in.y4m", moving_frames(count=60)).read_bytes()
    (tmp_path / "out").mkdir()
    command = [
        *COMMAND,
        "encode",
        "-",
        "-o",
        tmp_path / "out" / "a.mkv",
        "--qp",
        "30",
        "--gop",
        "ai",
    ]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(clip)
        process.stdin.flush()
        wait_until(lambda: os.listdir(tmp_path / "out"))
        process.send_signal(signal_number)
        assert process.wait(60) != 0
        assert b"Traceback" not in process.stderr.read()
    assert os.listdir(tmp_path / "out") == []
