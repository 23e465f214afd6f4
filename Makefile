PYTHON ?= python3
VENV ?= .venv
WERROR ?= OFF
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)
export ORT_DISABLE_TELEMETRY ?= 1

# An editable install lists the packages, so a new one calls for installing again.
CORE_SOURCES := CMakeLists.txt pyproject.toml $(shell find cpp -type f; find mdvsvm -name __init__.py)

.PHONY: demo test lint docs fuzz install lock schema

demo: install
	$(BIN)/mdvsvm demo -o demo

# Three workers keep two processors busy, since tests also wait for browsers and the disk.
test: install
	$(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=tests $(BIN)/lint-imports

# The manual, as a site in build/site.
docs: install
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

# Needs clang. A finding is left in build/fuzz.
fuzz: install
	rm -rf build/fuzz
	PYTHONPATH=tests $(BIN)/python -m support.fuzz build/fuzz -max_total_time=600

install: $(VENV)/.built

$(VENV)/.locked: requirements.lock
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --requirement requirements.lock
	touch $@

$(VENV)/.built: $(VENV)/.locked $(CORE_SOURCES)
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable . \
		-C build-dir=build/core -C cmake.define.MDVSVM_WERROR=$(WERROR)
	touch $@

# After a change to a profile's settings: writes them for C++, in cpp/config/generated, and for
# the manual.
schema: install
	$(BIN)/python -m mdvsvm.export._schema_source cpp/config/generated
	$(BIN)/python docs/_tools/settings_page.py

# Needs uv.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file requirements.lock
