PYTHON ?= python3
BIN := .venv/bin
# The tests start Python hundreds of times, and with this set each start would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test lint check-proofs proofs wheel docs browser benchmark

run: .venv/run
	@$(BIN)/python -m matverify --K 6

# The steps before pytest each use one core, so they run side by side.
# The tests build the site, and open it in Chromium.
test: .venv/dev
	$(MAKE) --jobs 3 check-proofs wheel lint browser
	$(BIN)/pytest -q -n auto --dist worksteal

check-proofs: .venv/dev
	$(BIN)/matverify prove --check proofs
	$(BIN)/python -I -S matverify/recheck.py proofs/certificates/*
	$(BIN)/python -I -S matverify/recheck_linear.py proofs/bounds/*

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: .venv/dev
	bash .ci/try-wheel $(BIN)/python

docs: .venv/dev
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --conf-dir docs/site . site
	@echo "Open site/index.html"

browser: .venv/dev
	$(BIN)/python tests/support/chromium.py

proofs: .venv/run
	$(BIN)/matverify prove --write proofs

benchmark: .venv/dev
	$(BIN)/python benchmarks/verification.py
	$(BIN)/python benchmarks/simulation.py
	$(BIN)/python benchmarks/cancellation.py
	$(BIN)/python benchmarks/slips.py --seed 2
	$(BIN)/python benchmarks/bounds.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("matverify needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[plot]'
	@touch $@

.venv/dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[dev]'
	@touch $@ .venv/run
