PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: run test quick test-elsewhere lint types scripts

run: $(VENV)/.run
	$(BIN)/kronbeam serve --show $(ARGS)

# The tests start hundreds of processes, which without bytecode each compile Kronbeam anew.
PYTEST = PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

test: $(VENV)/.dev
	$(PYTEST) -m "not elsewhere" $(ARGS)

quick: $(VENV)/.dev
	$(PYTEST) -m "not slow" $(ARGS)

# Firefox, WebKit, JupyterLab, and installations from a wheel and from git.
test-elsewhere: $(VENV)/.dev
	$(PYTEST) -m elsewhere $(ARGS)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy cannot follow the editable install's renamed folders, so it reads them through links.
types: $(VENV)/.dev
	mkdir -p $(VENV)/typed/kronbeam
	touch $(VENV)/typed/kronbeam/__init__.py
	for part in app assets core; do ln -sfn "$(CURDIR)/$$part" $(VENV)/typed/kronbeam/$$part; done
	cd $(VENV)/typed && ../bin/mypy --config-file "$(CURDIR)/pyproject.toml" -p kronbeam

# Only this target needs Node.js.
scripts: node_modules
	npm run --silent check

node_modules: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[data]"
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.run
