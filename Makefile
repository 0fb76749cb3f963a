PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
QUICK := tests/protocol tests/mission tests/agent tests/coordinator tests/sim_bridge

# Each of the tests' many processes would compile its modules again, and start threads that it never uses.
unexport PYTHONDONTWRITEBYTECODE
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo quick test test-field test-rest compiled sitl lint

demo: $(READY)
	$(BIN)/roost run examples/perimeter.yaml --speed 15 --out out/demo

quick: $(READY)
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow" $(QUICK)

test: $(READY)
	@$(MAKE) --no-print-directory -j 2 lint compiled
	@$(MAKE) --no-print-directory -j 2 --keep-going --output-sync test-field test-rest

# These fly in real time and mostly wait, so they run beside the rest, which gives way to them.
test-field: $(READY)
	$(BIN)/pytest -q -n 2 --dist worksteal -o cache_dir=.pytest_cache/field tests/field

test-rest: $(READY)
	nice -n 5 $(BIN)/pytest -q -n 3 --dist worksteal --ignore tests/field

compiled: $(READY)
	$(BIN)/python -m compileall -q protocol engines mission agent coordinator sim_bridge tasks roost
	$(BIN)/python -c 'from roost_engines.solving import KINDS, prepare; [prepare(kind, "default") for kind in KINDS]'

sitl: $(READY)
	@$(BIN)/python -m tests.firmware.suite

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@
