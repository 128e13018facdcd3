PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
JS_READY := scripts/js/node_modules/.package-lock.json
BUILD := $(BIN)/jupyter-book build . --warningiserror --nitpick --keep-going --all

# The arrays are small, and parallel test workers would fight over BLAS threads.
export OMP_NUM_THREADS := 1
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test proofread faults lab notebooks pdf lint bench tables pins clean

book: $(READY)
	$(BUILD)

test: proofread
	$(BIN)/pytest -n 2

proofread: $(READY)
	$(BIN)/python -m scripts.proofread

faults: $(READY)
	BURR_FAULTS=all $(BIN)/pytest -n 2 tests/test_faults.py

lab: $(READY)
	$(BIN)/jupyter lab book/welcome.ipynb

notebooks: $(READY)
	$(BIN)/python scripts/refresh.py
	$(BIN)/python -m scripts.proofread --write-sheet

pdf: $(READY)
	LATEXMKOPTS="-interaction=nonstopmode -halt-on-error -silent" $(BUILD) --builder pdflatex
	$(BIN)/python scripts/check_pdf.py _build/latex/burr-xii.log

lint: $(READY) $(JS_READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm --prefix scripts/js run --silent lint

bench: $(READY)
	$(BIN)/python -m benchmarks

tables: $(READY)
	$(BIN)/python scripts/tables.py

pins:
	uv pip compile pyproject.toml --upgrade --quiet --output-file requirements.txt \
		--extra classroom --group lab --group book --group checks \
		--universal --python-version 3.11 --fork-strategy fewest \
		--no-annotate --custom-compile-command "make pins"

clean:
	rm -rf _build

$(JS_READY): scripts/js/package-lock.json
	npm --prefix scripts/js ci --no-audit --no-fund --ignore-scripts

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; try make PYTHON=python3.12")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation -e .
	touch $@
