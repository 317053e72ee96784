PYTHON ?= python3
BIN := .venv/bin
LOWEST := build/lowest
DEMO := --db build/demo.duckdb

.PHONY: demo lint kernels test test-bounds test-lowest bench paper reference

.venv/.installed-%: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@

demo: .venv/.installed-trajectories
	mkdir -p build
	$(BIN)/ringdb load examples/molecules.smi $(DEMO)
	$(BIN)/ringdb load examples/C10H8.dump.gz examples/C10H2.dump.gz --cutoff 1.98 $(DEMO)
	$(BIN)/ringdb load examples/hydrate.gro.gz --water --guests C $(DEMO)
	$(BIN)/ringdb query cage_occupancy -p dataset=hydrate $(DEMO)
	$(BIN)/ringdb sql "FROM ring_rates WHERE size <= 8 ORDER BY dataset, size" $(DEMO)
	$(BIN)/ringdb count barrelene $(DEMO)
	$(BIN)/ringdb compare C10H8 C10H2 --top 3 $(DEMO)
	$(BIN)/ringdb report C10H8 C10H2 -o build/report.html $(DEMO)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

kernels: .venv/.installed-dev
	$(BIN)/python -m compileall -q ringdb
	$(BIN)/python -c "from ringdb.ingest.rows import warm_up; warm_up()"

test: .venv/.installed-dev
	$(MAKE) -j 2 lint kernels
	$(BIN)/pytest -q -n 2 --dist worksteal

# Numba checks no bounds unless told to, and its cache does not know the difference.
test-bounds: .venv/.installed-dev
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=build/boundscheck $(BIN)/pytest -q tests/engine tests/api tests/results \
		tests/supercell tests/bonding tests/readers/molecules/test_plain_smiles.py tests/shapes

$(LOWEST)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --compile-bytecode --resolution lowest-direct --editable ".[dev]"
	touch $@

# Two releases of Numba would overwrite each other's cache.
# Two tests are left out: they compare generated files, letter by letter, with what the newest libraries write.
test-lowest: export NUMBA_CACHE_DIR := $(CURDIR)/$(LOWEST)/kernels
test-lowest: $(LOWEST)/.installed
	$(LOWEST)/bin/python -c "from ringdb.ingest.rows import warm_up; warm_up()"
	$(LOWEST)/bin/pytest -q -n 2 --dist worksteal \
		-k "not test_the_generated_pages_are_current and not test_the_examples_are_what_their_script_builds"

bench: .venv/.installed-bench
	$(BIN)/python -m benchmarks $(FILES)

paper: .venv/.installed-trajectories
	$(BIN)/python -m scripts.paper

reference: .venv/.installed-dev
	$(BIN)/python -m scripts.reference
