PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-quick test-lowest golden fuzz check openapi release chart benchmark pins

run: .venv/run.stamp
	$(BIN)/fieldcast serve $(ARGS)

test: .venv/dev.stamp
	$(BIN)/pytest -n auto $(ARGS)

# What most changes break, in about a minute on two cores.
QUICK_TESTS := tests/golden tests/core tests/published tests/intake tests/compatibility tests/api/test_contract.py
test-quick: .venv/dev.stamp
	$(BIN)/pytest -n auto $(QUICK_TESTS) $(ARGS)

golden: .venv/dev.stamp
	RENEW_GOLDEN=1 $(BIN)/pytest tests/golden $(ARGS)

# The oldest libraries that pyproject.toml allows, under the tests that need no other tools.
LOWEST_TESTS := tests/analyses tests/api tests/cli tests/compatibility tests/core tests/intake tests/published tests/reports
# They use what newer libraries beneath them have deprecated.
OLD_LIBRARIES := -p no:anyio -W ignore::DeprecationWarning -W ignore::PendingDeprecationWarning
test-lowest: .venv-lowest/stamp
	.venv-lowest/bin/pytest -n auto $(OLD_LIBRARIES) $(LOWEST_TESTS) $(ARGS)

fuzz: .venv/dev.stamp
	$(BIN)/python -m tests.intake.fuzz $(ARGS)

# Needs npm, on first use.
TYPESCRIPT := 7.1.2
TSC := .venv-typescript-$(TYPESCRIPT)/node_modules/.bin/tsc
$(TSC):
	npm install --prefix .venv-typescript-$(TYPESCRIPT) --no-audit --no-fund --ignore-scripts typescript@$(TYPESCRIPT)

check: .venv/dev.stamp $(TSC)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(TSC) --checkJs --noEmit
	$(BIN)/fieldcast openapi | diff -q - openapi/openapi.json || { echo "openapi/ is stale: run 'make openapi'"; exit 1; }

openapi: .venv/run.stamp
	$(BIN)/fieldcast openapi > openapi/openapi.json

release: openapi
	cp openapi/openapi.json openapi/released.json

chart: .venv/dev.stamp
	$(BIN)/python -m examples.chart

benchmark: .venv/benchmarks.stamp
	$(BIN)/python -m benchmarks $(ARGS)

# Needs uv. The first three files are resolved against one another, so that they install together.
PIN := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate
pins:
	$(PIN) --all-extras -o requirements/benchmarks.txt
	$(PIN) --extra dev -c requirements/benchmarks.txt -o requirements/dev.txt
	$(PIN) -c requirements/benchmarks.txt -o requirements/run.txt
	sed -nE 's/^ +"(.+)>=(.+)",$$/\1==\2/p' pyproject.toml | $(PIN) --extra test -c - -o requirements/lowest.txt

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fieldcast needs Python 3.11 or later")'
	$(PYTHON) -m venv .venv

.venv/%.stamp: requirements/%.txt pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -r $<
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

.venv-lowest/stamp: requirements/lowest.txt pyproject.toml
	$(PYTHON) -m venv --clear .venv-lowest
	.venv-lowest/bin/pip install --quiet -r $<
	.venv-lowest/bin/pip install --quiet --no-deps --editable .
	touch $@
