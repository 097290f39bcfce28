PYTHON ?= python3
CORES ?= 4
# Folders for `make benchmark`, with commas between them: of models from practice, of .qps and
# .dat-s files, and of linear programs to solve exactly. Without the last two, the first serve.
MODELS ?=
CONVEX ?=
EXACT ?=
# How long `make fuzz` tries each format.
SECONDS ?= 1200

BIN := .venv/bin
CPP := $(shell find crlp -name '*.h' -o -name '*.cpp')
KERNEL := CMakeLists.txt pyproject.toml $(CPP)
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: all install test test-long test-oldest lint smoke docs pictures benchmark store-benchmarks \
	performance sanitize fuzz wheel conda slurm

all: install
	$(BIN)/snakemake --cores $(CORES)

install: .venv/installed

test: install .venv/development
	CRLP_OFFLINE=1 $(BIN)/pytest --numprocesses 2 --dist worksteal -m 'not long'

test-long: install .venv/development
	CRLP_OFFLINE=1 $(BIN)/pytest --numprocesses 2 --dist worksteal -m long \
		tests/test_packaging.py tests/test_workflow.py tests/formats/test_grammar.py \
		tests/test_benchmarks.py

# On the oldest libraries that pyproject.toml and its extras allow, and with HiPO.
test-oldest: install .venv/development build/oldest/installed
	CRLP_OFFLINE=1 CRLP_SEEDS=10 PYTHONPATH=build/oldest $(BIN)/pytest --numprocesses 2 \
		--dist worksteal -k 'not public_models and not test_hard and not test_dialects' \
		tests/model tests/partition tests/reduction tests/checking tests/solvers tests/solving \
		tests/formats/test_reading.py tests/study/test_outputs.py \
		$(foreach each,scipy cvxpy cvxpy_convex pulp pyomo linopy,tests/interfaces/test_$(each).py)

lint: install .venv/development
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/clang-format --dry-run --Werror $(CPP) tests/fuzz/*.cpp
	$(BIN)/snakefmt --check Snakefile rules
	$(BIN)/snakemake --lint

smoke: install
	$(BIN)/snakemake --cores $(CORES) smoke

docs: install .venv/development
	rm -rf build/site docs/generated
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --doctree-dir build/doctrees \
		docs build/site

pictures: install
	$(BIN)/python docs/tools/pictures.py

benchmark: install
	$(BIN)/snakemake --cores $(CORES) all large benchmarks \
		--config 'benchmark={models: [$(MODELS)], convex: [$(CONVEX)], exact: [$(EXACT)]}'
	$(if $(MODELS),$(BIN)/snakemake --cores $(CORES) practice --config 'models=[$(MODELS)]')

store-benchmarks: install
	$(BIN)/python -m benchmarks.manual.stored

performance: install
	$(BIN)/python -m benchmarks.manual

sanitize: install .venv/development
	bash .ci/sanitize address,undefined
	bash .ci/sanitize thread

wheel: .venv/development
	bash .ci/wheel

conda:
	bash .ci/conda

slurm: install
	bash .ci/slurm

fuzz:
	bash .ci/fuzz mps $(SECONDS)
	bash .ci/fuzz lp $(SECONDS)

.venv/requirements: envs/requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "crlp needs Python 3.11+")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement $<
	touch $@

.venv/development: envs/requirements-dev.txt .venv/requirements
	$(BIN)/pip install --quiet --requirement $< --constraint envs/requirements.txt
	touch $@

build/oldest/installed: envs/requirements-oldest.txt .venv/requirements
	rm -rf $(@D)
	$(BIN)/pip install --quiet --no-deps --target $(@D) --requirement $<
	touch $@

.venv/installed: .venv/requirements $(KERNEL)
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable . \
		--config-settings build-dir=build/kernel
	$(BIN)/python -m compileall -q crlp
	touch $@
