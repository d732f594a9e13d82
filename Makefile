PYTHON ?= python3
VENV ?= .venv
ENGINE ?= podman
# In its own format, podman would leave out the health check.
export BUILDAH_FORMAT := docker
BIN := $(VENV)/bin
INSTALL := $(BIN)/pip install --quiet --constraint constraints.txt --editable
# pip leaves this out for an editable package, and Python may be set not to write it later.
BYTECODE := $(BIN)/python -m compileall -q services/stemloom

.PHONY: demo test test-platforms lint format stubs docs site bench wheel weights version images conda

demo: $(VENV)/.installed  ## Align two tRNAs
	$(BIN)/stemloom align docs/examples/trna.dbn

test: $(VENV)/.installed-dev  ## Run the tests
	$(BIN)/stemloom compile
	$(BIN)/pytest --numprocesses auto --quiet

test-platforms: $(VENV)/.installed-platforms  ## Run on the real platforms; ONLY="galaxy or node" picks some
	$(BIN)/stemloom compile
	$(BIN)/pytest --quiet tests/platforms -k "$(ONLY)"

lint: $(VENV)/.installed-dev  ## Check style, types, layers and protos
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint proto

format: $(VENV)/.installed-dev  ## Mend what ruff can
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format

stubs: $(VENV)/.installed-dev  ## Regenerate the Python stubs from proto/
	$(BIN)/python proto/generate.py

docs: $(VENV)/.installed-dev  ## Regenerate the reference pages and the README's picture
	$(BIN)/python docs/generate.py
	$(BIN)/stemloom align docs/examples/trna.dbn --plot docs/overlay.svg

site: $(VENV)/.installed-dev  ## Build the manual as a site, in site/
	$(BIN)/mkdocs build --strict --quiet

bench: $(VENV)/.installed-dev  ## Time Stemloom beside the peers on PATH; ONLY="name ..." picks some
	$(BIN)/python -m tests.bench $(ONLY)

weights: $(VENV)/.installed-dev  ## Refit the shipped weights, from the public data
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.fitting
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tests.fitting.pseudoknots

wheel: | $(BIN)/python  ## Build a wheel with compiled kernels, in dist/
	HATCH_BUILD_HOOK_ENABLE_CUSTOM=true $(BIN)/pip wheel --quiet --no-deps --wheel-dir dist .

version:  ## Copy the version and the image's name to the tools, modules, manifests and recipe
	$(PYTHON) .ci/version.py

images:  ## Build the five images; ENGINE=docker uses Docker
	set -e; set -- $$($(PYTHON) .ci/version.py); for target in cli folding epm alignment multiple; do \
	  $(ENGINE) build --file containers/Dockerfile --target $$target --tag $$2-$$target:$$1 .; done

conda:  ## Build the conda packages with rattler-build, as a channel in dist/conda/
	rattler-build build --recipe-dir conda --variant-config conda/variants.yaml \
	  --output-dir dist/conda --channel conda-forge --channel bioconda

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) .
	$(BYTECODE)
	touch $@

$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) '.[dev]'
	$(BYTECODE)
	touch $@ $(VENV)/.installed

$(VENV)/.installed-platforms: $(VENV)/.installed-dev
	$(INSTALL) '.[dev,platforms]'
	touch $@
