# Each target makes the environment that it needs in .venv, from pinned versions.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
SUBMISSIONS ?= submissions
export PATH := $(BIN):$(PATH)
PIP := "$(BIN)/pip" -q --disable-pip-version-check
# uv is several times faster, but only pip knows a package mirror that is set in pip.conf.
install_in = "$(BIN)/uv" pip install -q --python "$(1)/python" --compile-bytecode --no-deps $(2) \
	|| $(PIP) --python "$(1)/python" install --no-deps $(2)
install = $(call install_in,$(BIN),$(1))

.PHONY: book pdf test test-long test-lowest lint lab release grade benchmark pins

book: playground/node_modules/.package-lock.json  ## the website, in _build/html
	rm -rf _build
	"$(BIN)/jupyter-book" build . -W -n --keep-going

pdf: .venv/.dev _build/html/index.html  ## the built book as one PDF, beside it; needs Chromium
	"$(BIN)/python" book/_ext/pdf.py _build/html

_build/html/index.html: $(shell find book convhp data playground/src -type f ! -name '*.pyc' ! -name '*.nb?') _toc.yml _config.yml
	$(MAKE) book

test: .venv/.dev  ## all tests but the long ones
	"$(BIN)/pytest" -n 2 --dist worksteal -m "not long"

test-long: .venv/.dev  ## large cases, whole notebooks, and the website, which needs `make pdf` first
	"$(BIN)/pytest" -n 2 --dist worksteal -m long

test-lowest: .venv/lowest/.installed  ## a quick test on the oldest versions that we allow
	NUMBA_CACHE_DIR=.venv/lowest/cache .venv/lowest/bin/python -m pytest -q --disable-warnings -p no:cacheprovider tests/test_tour.py

lint: .venv/.dev playground/node_modules/.package-lock.json
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/lint-imports" --no-cache
	"$(BIN)/mypy"
	"$(BIN)/python" book/_ext/playground.py run --silent lint

lab: .venv/.book  ## the chapters as notebooks, in notebooks/, where your changes are kept
	"$(BIN)/python" book/_ext/notebooks.py notebooks
	"$(BIN)/jupyter" lab --LabApp.default_url=/lab/tree/notebooks/00_index.ipynb $(LAB_OPTIONS)

release: .venv/.book  ## release/assignments.zip for students, and its files beside it
	"$(BIN)/python" -m assignments release
	"$(BIN)/hatchling" build -t wheel -d release

grade: .venv/.book  ## grades and feedback for the folder or zip SUBMISSIONS, in grades/
	"$(BIN)/python" -m assignments grade "$(SUBMISSIONS)" $(if $(ROSTER),--roster "$(ROSTER)")

benchmark: .venv/.dev _build/html/index.html
	$(PIP) install -r benchmarks/requirements.txt -c requirements-dev.txt
	"$(BIN)/python" benchmarks/run.py

pins: .venv/.book  ## after a change to the dependencies in pyproject.toml
	"$(BIN)/uv" pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --group book --group dev -o requirements-dev.txt
	"$(BIN)/uv" pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --group book -c requirements-dev.txt -o requirements.txt
	rm -f requirements-lowest.txt
	"$(BIN)/uv" pip compile -q --universal --python-version 3.11 --no-header --no-annotate \
		pyproject.toml --group lowest --resolution lowest-direct -o requirements-lowest.txt

.venv/.book: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11+ is needed; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(PIP) install -c requirements.txt uv
	$(call install,-r requirements.txt -e .)
	touch $@

playground/node_modules/.package-lock.json: playground/package-lock.json .venv/.book
	"$(BIN)/python" book/_ext/playground.py ci

.venv/.dev: requirements-dev.txt .venv/.book
	$(call install,-r requirements-dev.txt)
	touch $@

.venv/lowest/.installed: requirements-lowest.txt .venv/.book
	$(PYTHON) -m venv --without-pip .venv/lowest
	$(call install_in,$(CURDIR)/.venv/lowest/bin,-r requirements-lowest.txt -e .)
	touch $@
