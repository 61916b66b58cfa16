# Each target installs what it lacks. scripts/install-system.sh uses sudo when it is not root.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test bench lint server browser gdal

demo: server .venv/.geocat
	$(BIN)/geocat demo -o geocat-demo

test: server browser gdal .venv/.dev
	$(BIN)/pytest -n 2 --dist worksteal $(TESTS)

bench: server browser .venv/.dev
	$(BIN)/python benchmarks/run.py $(JOBS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

server browser gdal:
	@sh scripts/install-system.sh $@

$(BIN)/pip:
	@PYTHON="$(PYTHON)" sh scripts/install-system.sh python
	$(PYTHON) -m venv .venv

.venv/.geocat: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	@touch $@ .venv/.geocat
