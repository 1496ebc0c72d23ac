PYTHON ?= python3
BIN := .venv/bin

.PHONY: develop demo test lint wheel check-installs bench

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --upgrade "pip>=25.1"
	$(BIN)/python -m pip install --quiet --group dev
	touch $@

develop: .venv/ready
	VIRTUAL_ENV="$(CURDIR)/.venv" $(BIN)/maturin develop --release --quiet

demo: develop
	$(BIN)/evenhand allocate examples/estate.csv

test: lint wheel
	cargo test --locked --quiet --package evenhand-core
	$(BIN)/pytest --quiet
	PYTHON=$(BIN)/python .ci/check-install dist/*.whl

lint: develop
	cargo fmt --all --check
	PYO3_PYTHON="$(CURDIR)/$(BIN)/python" cargo clippy --locked --quiet --workspace --all-targets -- -D warnings
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest evenhand._core

wheel: .venv/ready
	rm -rf dist
	$(BIN)/maturin build --release --locked --quiet --interpreter $(BIN)/python --out dist
	$(BIN)/maturin sdist --out dist

check-installs: wheel
	for source in dist/*.whl dist/*.tar.gz "git+file://$(CURDIR)"; do \
		PYTHON=$(BIN)/python .ci/check-install "$$source" || exit 1; \
	done

# fairpyx needs an environment of its own.
.venv/fairpyx/ready: | .venv/ready
	$(PYTHON) -m venv .venv/fairpyx
	.venv/fairpyx/bin/python -m pip install --quiet fairpyx==0.1
	touch $@

bench: develop .venv/fairpyx/ready
	@test -d "$(DATA)" || { echo "usage: make bench DATA=<folder>; see docs/benchmarks.md" >&2; exit 2; }
	$(BIN)/python -m pip install --quiet --group bench
	$(BIN)/python benches/speed.py "$(DATA)"
	$(BIN)/python benches/steps.py
	$(BIN)/python benches/peer.py .venv/fairpyx/bin/python
	$(BIN)/python benches/quotas.py "$(DATA)" --fairpyx .venv/fairpyx/bin/python
	$(BIN)/python benches/quality.py "$(DATA)"
	cargo bench --locked --quiet --package evenhand-core --bench cycles --bench kernels
