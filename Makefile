FOLDERS := inputs materials geometry lifedata wearout solvers fatigue reporting studies cli
BIN := .venv/bin
WORKERS ?= 2
READY := .venv/.ready

.PHONY: setup demo test test-ci test-slow pins lint types bench validate constants docs guides pictures site clean

setup: $(READY)

$(READY): pyproject.toml constraints.txt scripts/setup.sh
	sh scripts/setup.sh
	touch $@

demo: $(READY)
	$(BIN)/solderlife run studies/examples/epc2218.toml

test: lint types
	$(BIN)/pytest -q -n 2 --dist loadfile

# The small form of each slow test.
test-ci: $(READY)
	$(BIN)/pytest -q -n 2 -m slow --small

test-slow: $(READY)
	$(BIN)/pytest -q -m slow

# Records this version's results and defaults. Run it after any change that is meant to move them.
pins: $(READY)
	$(BIN)/python scripts/pin_results.py
	$(BIN)/python scripts/pin_defaults.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy sees the folders as one package through links.
types: $(READY)
	rm -rf build/typing && mkdir -p build/typing/solderlife
	ln -s $(addprefix ../../../,$(FOLDERS) $(wildcard api/*.py api/*.pyi)) build/typing/solderlife
	$(BIN)/mypy -p solderlife

bench: $(READY)
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python scripts/validation.py

validate: $(READY)
	$(BIN)/solderlife validate --workers $(WORKERS)
	$(BIN)/python scripts/validation.py

# Refits the shipped constants. Run it, and then `make validate`, after any change that moves results.
constants: $(READY)
	set -e; for solder in sac snpb; do \
	  $(BIN)/solderlife calibrate studies/calibration/data/$$solder.toml --workers $(WORKERS) -o runs/$$solder --force; \
	  for file in runs/$$solder/by-construction/*.toml; do cp $$file fatigue/data/solderlife-$$solder-$${file##*/}; done; \
	done

# Rewrites what the manual takes from the code and from results/. It solves nothing.
docs: $(READY)
	$(BIN)/python scripts/keys.py
	$(BIN)/python scripts/performance.py
	$(BIN)/python scripts/validation.py
	$(BIN)/python scripts/cross_sections.py

# Runs the tutorial, the worked studies and the notebook, and refills their outputs and pictures. It needs Chromium.
guides: $(READY)
	$(BIN)/python scripts/guides.py

pictures: docs guides

# Builds the manual into build/site/index.html, with search and the API reference. Any warning is an error.
site: $(READY)
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[docs]'
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees docs build/site

clean:
	rm -rf .venv build dist *.egg-info
