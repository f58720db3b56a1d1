PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.installed
OUTER_PATH := $(PATH)
# Notebooks must run on this environment's kernel, whatever else is installed.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book test check lab edit lint refresh pdf bench mutants clean

book: $(READY)
	$(BIN)/jupyter-book build --warningiserror --keep-going .

# Keeping the files in order starts the slow ones in tests/book early.
test: book
	$(BIN)/pytest --numprocesses=2 --dist=loadfile --no-loadscope-reorder --nbval chapters labs tests survlib exercises

check: lint
	$(BIN)/pytest --numprocesses=2 --dist=worksteal -m "not slow" --ignore=tests/book tests survlib exercises

# A student works in a copy, which has blank labs and which git ignores.
lab: $(READY)
	$(BIN)/survlib copy my-book
	$(BIN)/jupyter lab my-book

edit: $(READY)
	$(BIN)/jupyter lab .

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/ruff check --line-length 88 labs/*.ipynb
	$(BIN)/ruff format --check --config chapters/ruff.toml --config "format.exclude=[]" labs/*.ipynb
	$(BIN)/mypy

refresh: $(READY)
	$(BIN)/python tools/refresh.py $(NOTEBOOKS)

pdf: book
	$(BIN)/python tools/make_pdf.py

bench: $(READY) _build/peers/installed
	$(BIN)/python benchmarks/peers.py _build/peers/bin/python
	$(BIN)/python benchmarks/valuation.py _build/peers/bin/python
	$(BIN)/python benchmarks/experience.py
	$(BIN)/python benchmarks/readers.py
	$(BIN)/python benchmarks/book.py

mutants: $(READY)
	$(BIN)/python tools/mutate.py $(OPTIONS)

_build/peers/installed: benchmarks/requirements.txt
	$(PYTHON) -m venv _build/peers
	_build/peers/bin/python -m pip install --quiet -r $<
	touch $@

clean:
	rm -rf _build

# An environment that is broken, or has too old a Python, is made again.
$(READY): requirements.txt pyproject.toml
	@$(BIN)/python -c "import pip, tomllib" 2>/dev/null || { \
	  PATH="$(OUTER_PATH)"; $(PYTHON) tools/check_python.py && $(PYTHON) -m venv --clear .venv; }
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@
