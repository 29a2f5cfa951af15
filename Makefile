PYTHON ?= python3
PORT ?= 8000
VENV := .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --only-binary :all: --constraint constraints.txt
# As pip does for a wheel. Where Python may not cache bytecode, every start would compile the source.
COMPILE := $(BIN)/python -m compileall -q hazard api

.PHONY: run test lint bench layers reference qgis-plugin check-live pins

run: $(VENV)/has-product
	$(BIN)/hazard serve --online --port $(PORT) --open

test: $(VENV)/has-tools
	$(BIN)/python -m pytest -q --numprocesses auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/has-tools node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	npm run --silent lint

# ONLY="startup service" runs some of the benchmarks.
bench: $(VENV)/has-tools
	$(COMPILE)
	$(BIN)/python -m scripts.bench $(ONLY)

# Without TRACKS=FILE, this downloads the tornado tracks from NOAA.
layers: $(VENV)/has-tools
	$(BIN)/python -m scripts.layers $(if $(TRACKS),--tracks "$(TRACKS)")

# Regenerates docs/reference from the code.
reference: $(VENV)/has-tools
	$(BIN)/python -m scripts.generate_reference

qgis-plugin:
	$(PYTHON) api/qgis_plugin/build_zip.py dist/tornado_hazard_qgis.zip

# Calls the live services of ASCE, the Census Bureau, USGS, ESA and FEMA. CI never runs it.
check-live: $(VENV)/has-product
	$(BIN)/python -m scripts.check_live

# Pins what is installed now.
pins:
	$(BIN)/python -m pip freeze --exclude-editable > constraints.txt

node_modules/.package-lock.json: package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund

# A change of .python-version replaces the environment.
$(VENV)/pyvenv.cfg: .python-version
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 15) and 'Python 3.15 or later is required. Specify one: make run PYTHON=python3.15')"
	$(PYTHON) -m venv --clear $(VENV)

$(VENV)/has-product: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable .
	$(COMPILE)
	@echo > $@

$(VENV)/has-tools: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(INSTALL) --editable ".[dev]"
	$(INSTALL) --no-deps pvlib
	$(COMPILE)
	@echo > $@
	@echo > $(VENV)/has-product
