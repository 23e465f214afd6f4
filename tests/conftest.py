import compileall
import os
import shutil
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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

# A shell starts background jobs with Ctrl-C ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)

TESTS = Path(__file__).parent
REAL_BUILDS = TESTS / "real_builds"


def pytest_sessionstart(session):
    """Under PYTHONDONTWRITEBYTECODE, each process that a test starts would compile the package.
    Without it, one whose files are limited in size could leave a cut-off cache."""
    if not hasattr(session.config, "workerinput"):
        for folder in (TESTS.parent / "mdvsvm", TESTS / "support"):
            compileall.compile_dir(folder, quiet=2)


def pytest_collection_modifyitems(items):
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


@pytest.fixture(params=available_paths())
def each_path(request, monkeypatch):
    monkeypatch.setenv("MDVSVM_PATH", request.param)


@pytest.fixture(scope="session")
def small_dataset(tmp_path_factory):
    """Every fourth shipped block, with its labels, its draw and the pictures set aside."""
    from support.datasets import thinned

    return thinned(tmp_path_factory.mktemp("small") / "blocks", 4)


@pytest.fixture(scope="session")
def trained(tmp_path_factory, small_dataset):
    """trained(kernel, multiclass, features) gives a small, real model, made once."""
    from mdvsvm.training import train

    models = {}

    def get(kernel, multiclass, features="multiscale"):
        key = (kernel, multiclass, features)
        if key not in models:
            folder = tmp_path_factory.mktemp("model")
            choice = {"kernel": kernel, "multiclass": multiclass, "features": features}
            models[key] = train(small_dataset, folder, trials=1, jobs=1, **choice)
        return models[key]

    return get


@pytest.fixture(scope="module")
def browser():
    from support.browsers import chromium

    executable = shutil.which("chromium") or shutil.which("chromium-browser")
    if executable is None:
        pytest.skip("no chromium on PATH: install it (Debian: apt install chromium)")
    with chromium(executable) as browser:
        yield browser
