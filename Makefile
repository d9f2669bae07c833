# Every target sets up what it needs in .venv.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python

.PHONY: demo test examples lint bench fuzz docs worksheets test-sage clean

$(BIN)/uv:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet uv

# One stamp for each extra of pyproject.toml.
$(VENV)/.extra-%: pyproject.toml | $(BIN)/uv
	$(INSTALL) --editable ".[sage,$*]"
	$(BIN)/python -m compileall -q sage_linframe
	touch $@

demo: $(VENV)/.extra-sage
	$(BIN)/linframe analyze examples/triangle.txt

test: $(VENV)/.extra-test examples
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal --quiet

examples: $(VENV)/.extra-test
	$(BIN)/python tests/run_examples.py

lint: $(VENV)/.extra-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# These two variables hold OpenBLAS to slow kernels.
bench: $(VENV)/.extra-bench
	env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE $(BIN)/python -m benchmarks $(ONLY)

fuzz: $(VENV)/.extra-test
	$(BIN)/python tests/fuzz.py

docs: $(VENV)/.extra-docs
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs docs/_build

# A notebook needs a full Sage, which goes into an environment of its own.
FULL = .venv-sage

worksheets:
	$(MAKE) VENV=$(FULL) $(FULL)/.extra-notebook
	PATH="$(CURDIR)/$(FULL)/bin:$$PATH" jupyter lab --ip 127.0.0.1 --allow-root --LabApp.default_url=/lab/tree/worksheets

test-sage:
	$(MAKE) VENV=$(FULL) $(FULL)/.extra-notebook test
	$(FULL)/bin/python tests/run_worksheets.py

clean:
	rm -rf .venv .venv-* build dist docs/_build *.egg-info
