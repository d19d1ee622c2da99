PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

# uv is much the faster. pip stands by for mirrors and platforms that only it knows.
install = $(BIN)/uv pip install --quiet --compile-bytecode --python .venv -e '$(1)' || $(BIN)/python -m pip install -e '$(1)'

.PHONY: run test lint bench browser

run: .venv/run.done
	$(BIN)/fracviz $(ARGS)

test: browser
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/dev.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/oxlint fracviz
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

bench: browser
	$(BIN)/python -m tests.benchmarks $(ARGS)

browser: .venv/dev.done
	$(BIN)/python -m tests.browser.chromium

.venv/uv.done:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("fracviz needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	@touch $@

.venv/run.done: pyproject.toml .venv/uv.done
	$(call install,.)
	@touch $@

.venv/dev.done: pyproject.toml .venv/uv.done
	$(call install,.[dev])
	@touch $@
