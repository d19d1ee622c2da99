PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PLATFORMS := x86_64-manylinux_2_28 x86_64-pc-windows-msvc aarch64-apple-darwin x86_64-apple-darwin

# uv is much the faster. pip stands by for mirrors and platforms that only it knows.
install = $(BIN)/uv pip install --quiet --compile-bytecode --python .venv -e '$(1)' || $(BIN)/python -m pip install -e '$(1)'

.PHONY: run test test-oldest wheels lint docs bench browser

run: .venv/run.done
	$(BIN)/fracviz $(ARGS)

test: browser
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

# The same tests in an environment of their own, with each dependency at its lower bound.
test-oldest: browser
	$(BIN)/uv pip compile --quiet pyproject.toml --extra cluster --extra jupyter --python .venv --resolution lowest-direct > .venv/oldest.txt
	$(BIN)/uv venv --quiet --clear --python .venv .venv/oldest
	$(BIN)/uv pip install --quiet --python .venv/oldest --constraints .venv/oldest.txt -e '.[dev]'
	.venv/oldest/$(notdir $(BIN))/python -m pytest -n 2 --dist worksteal $(ARGS)

# Whether every dependency has a wheel for the platforms and Pythons that the README names.
wheels: .venv/uv.done
	@for python in 3.11 3.12 3.13; do for platform in $(PLATFORMS); do \
	    echo "Python $$python on $$platform"; \
	    MACOSX_DEPLOYMENT_TARGET=14.0 $(BIN)/uv pip compile --quiet pyproject.toml --only-binary :all: \
	        --python .venv --python-version $$python --python-platform $$platform > /dev/null || exit 1; \
	done; done

lint: .venv/dev.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/oxlint fracviz
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

# The manual and the reference as one site, at build/site/index.html. A broken link fails it.
docs: .venv/dev.done
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs build/site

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
