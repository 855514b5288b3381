BIN := .venv/bin
UV := .tools/bin/uv

.PHONY: demo test test-slow test-long lint bench lock

demo: .venv/.installed
	$(BIN)/cmsc demo

test: .venv/.installed
	$(BIN)/pytest -n auto --dist worksteal -m "not slow and not long"

# These tests often wait for a server, so one worker more than the cores keeps them busy.
WAITING_TESTS := $(BIN)/pytest -n $$(($$(getconf _NPROCESSORS_ONLN) + 1)) --dist worksteal

test-slow: .venv/.installed
	$(WAITING_TESTS) -m "slow and not long"

# CI has no time for these, so run them before a release.
test-long: .venv/.installed
	$(WAITING_TESTS) -m long

lint: .venv/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/sqlfluff lint --processes 0 --disable-progress-bar dbt_project sql_udfs orchestration

# make bench SCENARIOS="day month again charges forms wide year"
bench: .venv/.installed
	$(BIN)/python -m benchmarks.run $(SCENARIOS)

# A plain requirements file, because uv's own lock file records the address of every download.
lock: $(UV)
	$(UV) pip compile -q pyproject.toml --all-extras --group dev --universal --python-version 3.11 \
		--no-header --no-annotate -o requirements.lock

.venv/.installed: requirements.lock pyproject.toml | $(UV)
	$(UV) venv -q --allow-existing --python python3 --no-python-downloads .venv
	$(UV) pip install -q --python $(BIN)/python -r requirements.lock -e .
	$(BIN)/python -m compileall -q orchestration
	touch $@

$(UV):
	python3 -m venv .tools
	.tools/bin/pip install -q "uv>=0.13,<0.14"
