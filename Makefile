PYTHON ?= python3
BIN := .venv/bin

.PHONY: develop demo test lint

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade "pip>=25.1"
	$(BIN)/python -m pip install --quiet --group dev
	touch $@

develop: .venv/ready
	VIRTUAL_ENV="$(CURDIR)/.venv" $(BIN)/maturin develop --release --quiet

demo: develop
	$(BIN)/evenhand allocate examples/estate.csv

test: lint
	cargo test --locked --quiet --package evenhand-core
	$(BIN)/pytest --quiet

lint: develop
	cargo fmt --all --check
	PYO3_PYTHON="$(CURDIR)/$(BIN)/python" cargo clippy --locked --quiet --workspace --all-targets -- -D warnings
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest evenhand._core
