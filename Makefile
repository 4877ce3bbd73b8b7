PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= test,lint
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

PACKAGES := app model importers translators exporters analysis
# A strict editable install links each file, so a new file needs a reinstall. Adding one
# changes its folder's time.
FOLDERS := $(shell find $(PACKAGES) -type d -not -name __pycache__)
comma := ,
PLAIN := $(VENV)/installed
STAMP := $(PLAIN)-$(subst $(comma),-,$(EXTRAS))
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check \
	--config-settings editable_mode=strict --editable

.PHONY: install demo test lint clean

install: $(STAMP)

$(BIN):
	$(PYTHON) -m venv $(VENV)

$(PLAIN): pyproject.toml $(FOLDERS) | $(BIN)
	$(INSTALL) .
	touch $@

$(STAMP): pyproject.toml $(FOLDERS) | $(BIN)
	$(INSTALL) ".[$(EXTRAS)]"
	touch $@ $(PLAIN)

demo: $(PLAIN)
	mkdir -p build/demo
	$(BIN)/translate examples/cooling.xml --to bif --time 1000 -o build/demo --check

test: $(STAMP)
	$(BIN)/python -m pytest -q --numprocesses auto --maxprocesses 4

lint: $(STAMP)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p faultnet
	$(BIN)/lint-imports

clean:
	rm -rf $(VENV) build dist *.egg-info
