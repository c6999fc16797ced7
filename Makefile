PYTHON ?= python3
WORKERS ?= 2
BIN := .venv/bin

.PHONY: run test lint bench lock clean

run: .venv/run.stamp
	$(BIN)/roadstead demo

test: .venv/dev.stamp
	$(BIN)/pytest -n $(WORKERS) --dist worksteal $(ARGS)

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/bench.stamp
	$(BIN)/python -m benchmarks $(ARGS)

lock: $(BIN)/python
	$(BIN)/pip install -q uv
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --all-extras --no-header --no-annotate \
		pyproject.toml -o requirements.lock

clean:
	rm -rf .venv dist bench-results

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml requirements.lock | $(BIN)/python
	$(BIN)/pip install -q -c requirements.lock -e .
	touch $@

.venv/dev.stamp .venv/bench.stamp: .venv/%.stamp: pyproject.toml requirements.lock | $(BIN)/python
	$(BIN)/pip install -q -c requirements.lock -e ".[$*]"
	touch $@
