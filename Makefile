PYTHON ?= python3
BIN := .venv/bin
WINE_DIR ?= .wine

.PHONY: run update test test-quick test-slurm test-windows lint docs install pins

run: install
	$(BIN)/oilcast run --config config/config.yaml $(if $(DATA),--data "$$DATA")

update: install
	$(BIN)/oilcast update --config config/config.yaml $(if $(DATA),--data "$$DATA")

test: install
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder $(if $(SKIP),-m "not slurm and not wine and not $(SKIP)")

test-quick: install
	$(BIN)/pytest -n 2 --dist loadfile -m "not slow and not slurm and not wine"

test-slurm: install
	tests/slurm/isolated.sh $(BIN)/pytest -m slurm tests/slurm $(if $(ONLY),-k "$(ONLY)")

test-windows: install
	$(BIN)/python -m tests.windows.setup "$(WINE_DIR)"
	OILCAST_WINE_DIR="$(WINE_DIR)" $(BIN)/pytest -m wine tests/windows -s --durations=0 $(if $(ONLY),-k "$(ONLY)")

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src

docs: install
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs docs/_site

install: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q src
	touch $@

pins:
	uv pip compile pyproject.toml --extra dev --python-version 3.11 --no-annotate --no-header -o requirements.txt
