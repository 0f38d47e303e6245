PYTHON ?= python3
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
BUILD_INPUTS := pyproject.toml setup.py native/ffibuild.py $(wildcard native/api/* native/src/*.[ch] native/src/*/*)

# Matches start many short processes, which should not each compile the sources again.
unexport PYTHONDONTWRITEBYTECODE
COMPILE := $(VENV)/bin/python -m compileall -q $(dir $(wildcard */__init__.py))

.PHONY: demo test lint sanitize bench clean

demo: $(VENV)/installed
	@$(VENV)/bin/lethe demo

test: $(VENV)/installed-dev
	$(VENV)/bin/pytest -q -n auto

lint: $(VENV)/installed-dev
	PATH="$(BIN):$$PATH" .ci/lint

sanitize: $(VENV)/installed-dev
	PATH="$(BIN):$$PATH" .ci/sanitize

# docs/benchmarks.md lists the options, as in `make bench OPTIONS="--only dealer --acpc FOLDER"`.
bench: $(VENV)/installed-dev
	$(VENV)/bin/python benchmarks/page.py $(OPTIONS)

clean:
	rm -rf $(VENV) build native/*.so

$(VENV)/bin/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: $(BUILD_INPUTS) | $(VENV)/bin/python
	@echo "Installing Lethe into $(VENV) and compiling its kernels"
	@$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check --editable .
	@$(COMPILE)
	@touch $@

$(VENV)/installed-dev: $(BUILD_INPUTS) | $(VENV)/bin/python
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check --editable '.[test,lint]'
	@$(COMPILE)
	@touch $@ $(VENV)/installed
