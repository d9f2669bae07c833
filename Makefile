# Every target sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python

.PHONY: demo test examples lint bench clean

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet uv

# One stamp for each extra of pyproject.toml.
$(VENV)/.extra-%: pyproject.toml | $(BIN)/uv
	$(INSTALL) --editable ".[sage,$*]"
	touch $@

demo: $(VENV)/.extra-sage
	$(BIN)/linframe analyze examples/triangle.txt

test: $(VENV)/.extra-test examples
	$(BIN)/python -m pytest --numprocesses 2 --quiet

examples: $(VENV)/.extra-test
	$(BIN)/python tests/run_examples.py

lint: $(VENV)/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# These two variables hold OpenBLAS to slow kernels.
bench: $(VENV)/.extra-bench
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf .venv .venv-* build dist docs/_build *.egg-info
