PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: demo test sitl lint

demo: $(READY)
	$(BIN)/roost run examples/perimeter.yaml --speed 15 --out out/demo

test: lint
	$(BIN)/python -m compileall -q -j 0 protocol engines mission agent coordinator sim_bridge tasks roost
	$(BIN)/pytest -q -n 3 --dist worksteal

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
