PYTHON ?= python3
BIN := .venv/bin
OLDEST := .venv-oldest
FIREFOX := .venv-firefox
QUICK := -n 2 -m "not slow and not browser and not install"

.PHONY: run test quick check test-oldest test-install test-firefox bench

run: .venv/ready-to-run
	$(BIN)/streamlit run app.py

test: .venv/ready-to-develop
	$(BIN)/pytest -n 2

quick: .venv/ready-to-develop
	$(BIN)/pytest $(QUICK)

# Needs Node, for the JavaScript and the CSS.
check: .venv/ready-to-develop node_modules
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run check

# The quick tests, with every dependency at its lower bound.
test-oldest: $(OLDEST)/ready
	$(OLDEST)/bin/pytest $(QUICK) --ignore tests/browser

# Installs into clean environments and resolves for other systems, so it needs the network.
test-install: .venv/ready-to-develop
	$(BIN)/pytest -m install

# The main path in Firefox. Playwright 1.66 sends a command that Firefox 153 does not know, so an
# older one is put in front of it.
test-firefox: .venv/ready-to-develop
	$(BIN)/python -m pip install --quiet --upgrade --target $(FIREFOX) "playwright==1.62.*"
	PYTHONPATH=$(FIREFOX) IPVIZ_FIREFOX=$${IPVIZ_FIREFOX:-firefox-esr} \
		$(BIN)/pytest tests/browser/test_main_job.py

bench: .venv/ready-to-develop
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/ready-to-run: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install -r requirements.txt
	touch $@

.venv/ready-to-develop: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e ".[dev]"
	touch $@

$(OLDEST)/ready: requirements.txt pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)
	sed 's/>=/==/' requirements.txt > $(OLDEST)/bounds.txt
	$(OLDEST)/bin/python -m pip install -c $(OLDEST)/bounds.txt -e ".[test]"
	touch $@

node_modules: package.json
	npm install --no-package-lock --no-audit --no-fund
	touch $@
