import compileall
import functools
import gc
import os
import random
import shutil
import signal
import sys
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

# Importing mdvsvm turns ONNX Runtime's telemetry off, before any test can import that.
from mdvsvm._base._machine import available_paths

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")
# Hypothesis also draws the literals of whichever of our modules are loaded, so its examples would
# depend on the tests that a worker happened to run before.
providers._get_local_constants = providers.Constants

# Idle threads of BLAS and OpenMP sleep, and do not spin on the other worker's processor.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
os.environ.setdefault("OMP_WAIT_POLICY", "passive")

# A shell starts background jobs with Ctrl-C ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)

TESTS = Path(__file__).parent
REAL_BUILDS = TESTS / "real_builds"

# The longest files start first, so that the workers end together.
FIRST = """
    cpp/kit/test_models test_notebooks viewing/test_sittings experiments/test_sweep
    training/test_training encoding/test_template base/test_commands experiments/test_evaluate
    export/test_integrate experiments/ training/ labelling/ cpp/ encoding/ viewing/
"""


def pytest_sessionstart(session):
    """Under PYTHONDONTWRITEBYTECODE, each process that a test starts would compile the package.
    Without it, one whose files are limited in size could leave a cut-off cache."""
    if not hasattr(session.config, "workerinput"):
        for folder in (TESTS.parent / "mdvsvm", TESTS / "support"):
            compileall.compile_dir(folder, quiet=2)


def _turn(item):
    starts = (item.nodeid.startswith(f"tests/{start}") for start in FIRST.split())
    return [*starts, True].index(True)


def pytest_collection_modifyitems(config, items):
    if hasattr(config, "workerinput"):
        items.sort(key=_turn)
    if not any(name.startswith("MDVSVM_TEST_") for name in os.environ):
        reason = (
            "needs a real encoder build, named in MDVSVM_TEST_X265 or its like "
            "(docs/development/architecture.md)"
        )
        for item in (item for item in items if REAL_BUILDS in item.path.parents):
            item.add_marker(pytest.mark.skip(reason=reason), append=False)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """CI builds no real encoder, and lets nothing else skip."""
    report = yield
    if report.skipped and os.environ.get("CI") and REAL_BUILDS not in item.path.parents:
        report.outcome = "failed"
        report.longrepr = f"nothing may be skipped in CI: {report.longrepr}"
    return report


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup():
    import numpy as np  # after the variables above are set

    # An earlier test's garbage must not give its ResourceWarning in a test that counts warnings.
    gc.collect()
    gc.freeze()  # so that the next collection looks only at what is new
    random.seed(0)  # for the estimators that are given no seed of their own
    np.random.seed(0)


@pytest.fixture(scope="session", autouse=True)
def _compiling_once(pytestconfig):
    """The objects stay in pytest's cache, which `--cache-clear` empties."""
    if cache := getattr(pytestconfig, "cache", None):
        words = [sys.executable, "-IS", TESTS / "support/compile_once.py", cache.mkdir("objects")]
        os.environ["CMAKE_CXX_COMPILER_LAUNCHER"] = ";".join(map(str, words))


@pytest.fixture(params=available_paths())
def each_path(request, monkeypatch):
    monkeypatch.setenv("MDVSVM_PATH", request.param)


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """made_once(name, make) gives a folder that `make(folder)` has filled, once for all workers."""
    own = tmp_path_factory.getbasetemp()
    shared = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "made-once"
    shared.mkdir(exist_ok=True)

    def get(name, make):
        with FileLock(shared / f"{name}.lock"):
            if not (done := shared / f"{name}.done").exists():
                shutil.rmtree(shared / name, ignore_errors=True)
                make(shared / name)
                done.touch()
        return shared / name

    return get


@pytest.fixture(scope="session")
def small_dataset(made_once):
    """Every fourth shipped block, with its labels, its draw and the pictures set aside."""
    from support.datasets import thinned

    return made_once("blocks", lambda folder: thinned(folder, 4))


@pytest.fixture(scope="session")
def trained(made_once, small_dataset):
    """trained(kernel, multiclass, features) gives a small, real model, made once."""
    from mdvsvm import load_model
    from mdvsvm.training import train

    @functools.cache
    def get(kernel, multiclass, features="multiscale"):
        choice = {"kernel": kernel, "multiclass": multiclass, "features": features}
        make = functools.partial(train, small_dataset, trials=1, jobs=1, **choice)
        return load_model(made_once("-".join(choice.values()), make))

    return get


@pytest.fixture(scope="module")
def browser():
    from support.browsers import chromium

    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        pytest.skip("no chromium on PATH: install it (Debian: apt install chromium)")
    with chromium(executable) as browser:
        yield browser
