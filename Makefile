PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
LINT_READY := scripts/js/node_modules/.package-lock.json
LIVE_READY := scripts/live/browser/node_modules/.package-lock.json
SOURCES = $(shell find book burrlib scripts -type f ! -path '*/node_modules/*' ! -path '*/__pycache__/*' ! -path '*/.*' ! -name '* *')
PORT ?= 8000
BUILD := $(BIN)/jupyter-book build . --warningiserror --nitpick --keep-going

# The arrays are small, and parallel test workers would fight over BLAS threads.
export OMP_NUM_THREADS := 1
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book live serve serve-room slides test test-all proofread faults lab notebooks pdf lint lint-workflows bench tables pins notices clean

book: $(READY)
	$(BUILD)

# PYODIDE=, a folder or an address, reaches the first step through the environment.
live: $(READY) $(LIVE_READY)
	$(BIN)/python -m scripts.live build
	$(BUILD)
	$(BIN)/python -m scripts.live install

serve: $(READY)
	$(BIN)/python -m scripts.live serve --port $(PORT)

# Everyone on this computer's networks can then read the site.
serve-room: $(READY)
	$(BIN)/python -m scripts.live serve --port $(PORT) --host 0.0.0.0

slides: _build/html/slides/index.html
	rm -rf _build/slides
	cp -R _build/html/slides _build/slides

# Every build writes the decks. One is needed only if a source has changed since the last.
_build/html/slides/index.html: $(READY) _config.yml _toc.yml $(SOURCES)
	$(BUILD)

test: proofread
	$(BIN)/pytest -n 2 -m "not slow"

# No test downloads Pyodide, so those that need it skip unless PYODIDE= names a copy.
test-all: test $(if $(PYODIDE),live,book)
	$(BIN)/pytest -n 2 --dist=worksteal -m slow tests

proofread: $(READY)
	$(BIN)/python -m scripts.proofread

faults: $(READY)
	BURR_FAULTS=all $(BIN)/pytest -n 2 tests/notebooks/test_faults.py

lab: $(READY)
	$(BIN)/jupyter lab book/welcome.ipynb

notebooks: $(READY)
	$(BIN)/python -m scripts.notebooks.refresh
	$(BIN)/python -m scripts.proofread --write-sheet

pdf: $(READY)
	LATEXMKOPTS="-interaction=nonstopmode -halt-on-error -silent" $(BUILD) --builder pdflatex
	$(BIN)/python -m scripts.pdf.check _build/latex/burr-xii.log

lint: $(READY) $(LINT_READY) $(LIVE_READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm --prefix scripts/js run --silent lint

lint-workflows:
	actionlint
	shellcheck .ci/run .binder/postBuild

bench: $(READY)
	$(BIN)/python -m benchmarks

tables: $(READY)
	$(BIN)/python scripts/tables.py

pins: $(READY)
	$(BIN)/uv pip compile pyproject.toml --upgrade --quiet --output-file requirements.txt \
		--extra classroom --group lab --group book --group course --group checks \
		--universal --python-version 3.11 --prerelease disallow \
		--only-binary :all: --emit-build-options \
		--no-annotate --custom-compile-command "make pins"

notices: $(READY)
	$(BIN)/python -m scripts.website.notices

clean:
	rm -rf _build

%/node_modules/.package-lock.json: %/package-lock.json
	@command -v npm >/dev/null || { echo "This needs Node 20 or later, with npm."; exit 1; }
	npm --prefix $* ci --no-audit --no-fund --ignore-scripts

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) scripts/install.py
	@touch $@
