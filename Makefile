PYTHON ?= python3
BIN := .venv/bin
NODE := .node/node_modules/.bin
EXAMPLES := tests/test_docs.py::test_the_examples_run_and_print_what_the_page_shows
REPORTS_IN_CHROMIUM := tests/reporting/test_browser.py
PYTEST := PYTHONDONTWRITEBYTECODE= OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --dist worksteal

.PHONY: demo test examples journeys lint pages

demo: .venv/product
	$(BIN)/workbench run ayad-baki
	@echo
	$(BIN)/workbench reproduce --out reports/papers.html

test: .venv/tools
	$(PYTEST) --deselect $(EXAMPLES) --ignore $(REPORTS_IN_CHROMIUM)

examples: .venv/tools
	$(PYTEST) $(EXAMPLES)

journeys: .venv/tools
	$(BIN)/pytest tests/web/test_journeys*.py $(REPORTS_IN_CHROMIUM)

lint: .venv/tools .node/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(NODE)/tsc
	$(NODE)/biome lint --error-on-warnings

pages: .venv/tools
	$(BIN)/workbench correlations --out docs/catalogue.md >/dev/null
	$(BIN)/workbench reproduce --pages reports >/dev/null
	$(BIN)/python docs/write_api.py
	$(BIN)/python -m workbench.fluids.agreement

.venv/product: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/tools: .venv/product
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@

.node/tools: Makefile
	npm install --silent --prefix .node --no-save --no-package-lock --ignore-scripts typescript@5.9.3 @biomejs/biome@2.6.11
	touch $@
