"""Builds wheels as users do, installs each alone, and uses it from outside the checkout.

One comes from the sdist, is repaired, and gets the locked dependencies. The other comes from a git
URL, and gets the lowest that pyproject.toml allows. No compiler is on the path of either.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import urllib.request
import venv
import zipfile
from functools import partial
from importlib.metadata import distribution
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHON = (sys.executable, "-m")


def run(*command, **options):
    """Returns all that it printed, which is shown only if it fails."""
    words = [str(word) for word in command]
    both = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "errors": "replace"}
    done = subprocess.run(words, **both, **options)
    if done.returncode:
        sys.exit(f"{done.stdout}\n{' '.join(words)} ended with status {done.returncode}")
    return done.stdout


def sdist(folder):
    run(*PYTHON, "build", "--sdist", "--no-isolation", "-o", folder, ROOT)
    [made] = folder.glob("*.tar.gz")
    return made


def git_url(folder):
    """Of a new repository, so that changes that are not committed count too."""
    run("git", "init", "--bare", folder)
    git = ("git", f"--git-dir={folder}", f"--work-tree={ROOT}", "-c", "commit.gpgsign=false")
    run(*git, "add", "--all", cwd=ROOT)
    run(*git, "-c", "user.name=check", "-c", "user.email=", "commit", "-m", "Check", cwd=ROOT)
    return f"git+{folder.as_uri()}"


def wheel_of(source, folder):
    """With the relative paths and the flags of .ci/run's own build, whose objects ccache has."""
    folder.mkdir()
    environment = os.environ | {"TMPDIR": str(folder), "CCACHE_BASEDIR": str(folder)}
    if shutil.which("ccache"):
        environment["CMAKE_CXX_COMPILER_LAUNCHER"] = "ccache"
    options = ["--no-deps", "--no-build-isolation", "--no-cache-dir", "--wheel-dir", folder]
    options += ["-C", "build-dir=build/core", "-C", "cmake.define.MDVSVM_WERROR=ON"]
    run(*PYTHON, "pip", "wheel", *options, source, cwd=folder, env=environment)
    [wheel] = folder.glob("*.whl")
    return wheel


def repaired(wheel, folder):
    """Without a patcher, this fails if it would add a library, which would need a notice."""
    run(*PYTHON, "auditwheel", "repair", "--patcher", "none", "--wheel-dir", folder, wheel)
    [wheel] = folder.glob("*manylinux*.whl")
    return wheel


def files_in(wheel):
    return {name for name in zipfile.ZipFile(wheel).namelist() if not name.endswith("/")}


def check_notices(wheel):
    licences = zipfile.Path(wheel, f"mdvsvm-{wheel.name.split('-')[1]}.dist-info/licenses/")
    for name in ("LICENSE", "NOTICES", "data/NOTICES", "data/README.md"):
        assert (licences / name).read_bytes() == (ROOT / name).read_bytes(), name
    nanobinds = distribution("nanobind").read_text("licenses/LICENSE")
    assert nanobinds in (licences / "NOTICES").read_text(), "nanobind's licence has changed"


def lowest_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    bounds = [re.fullmatch(r"([\w-]+)>=([\d.]+)(,<.*)?", each) for each in project["dependencies"]]
    assert all(bounds), "every dependency needs a lower bound"
    return "".join(f"{bound[1]}=={bound[2]}\n" for bound in bounds)


def check_use(wheel, constraints, folder):
    venv.create(folder / "venv")
    python, mdvsvm = folder / "venv/bin/python", folder / "venv/bin/mdvsvm"
    as_a_user = {"cwd": folder, "env": os.environ | {"PATH": str(python.parent), "PYTHONPATH": ""}}
    use = partial(run, **as_a_user)
    options = ["--no-compile", "--only-binary", ":all:", "--constraint", constraints]
    use(*PYTHON, "pip", "--python", python, "install", *options, wheel)

    print(demo := use(mdvsvm, "demo"))
    assert "mdvsvm: warning:" not in demo, "the demo warned"
    assert re.search(r"^paper .* -\d+\.\d\d ", demo, re.MULTILINE), "the demo printed no gain"
    # The demo reads no TIFF, and writes no container.
    to_tiff = (
        "import sys, PIL.Image as I; I.open(sys.argv[1]).save('a.tif', compression='tiff_lzw')"
    )
    use(python, "-c", to_tiff, "demo/astronaut-overlay.png")
    use(mdvsvm, "encode", "a.tif", "-o", "a.mp4", "--crf", 26)
    use(mdvsvm, "metrics", "a.tif", "a.mp4")
    use(mdvsvm, "export", "--cpp", "kit", "--load", "load")
    version = wheel.name.split("-")[1]
    assert (folder / "kit/generated/version.txt").read_text() == f"{version}\n"
    assert f"description mdvsvm {version}," in (folder / "load/mdvsvm-load.txt").read_text()
    use(mdvsvm, "sample", "demo/astronaut-overlay.png", "-o", "blocks", "--per-size", 5)
    command = [mdvsvm, "label", "blocks", "--labeller", "check", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **as_a_user) as server:
        try:
            lines = (re.search(r"http://127\.0\.0\.1:\S+", line) for line in server.stdout)
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with opener.open(next(filter(None, lines))[0], timeout=300) as page:
                assert b"<script" in page.read(), "the labelling page is missing"
        finally:
            server.terminate()


def main(folder):
    archive, url = sdist(folder), git_url(folder / "repository")
    from_sdist = repaired(wheel_of(archive, folder / "from-sdist"), folder / "repaired")
    from_git = wheel_of(url, folder / "from-git")
    unlike = files_in(from_sdist) ^ files_in(from_git)
    assert not unlike, f"only one of the wheels holds {unlike}"
    check_notices(from_sdist)
    check_use(from_sdist, ROOT / "requirements.lock", folder / "locked")
    print(f"{from_sdist.name}, from the sdist, works with the locked dependencies")
    (folder / "lowest.txt").write_text(lowest_versions())
    check_use(from_git, folder / "lowest.txt", folder / "lowest")
    print(f"{from_git.name}, from a git URL, works with the lowest dependencies")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name).resolve())
