PYTHON ?= python3
BIN := .venv/bin
RELEASE := ca36c5e
# The oldest Python that is supported and the newest that pyenv has, or else only $(PYTHON).
PYTHONS ?= $(or $(shell .ci/pythons),$(PYTHON))

# Runs a command in silence, and shows its output only if it fails.
quietly = output=$$({ $(1); } 2>&1) || { echo "$$output" >&2; exit 1; }

.PHONY: develop demo test test-page test-oldest test-newest lint build-wheel wheel check-installs bench bench-speed

.venv/ready: pyproject.toml
	@echo "Installing the tools into .venv"
	@$(PYTHON) -m venv .venv
	@$(call quietly,$(BIN)/python -m pip install --upgrade "pip>=25.1")
	@$(call quietly,$(BIN)/python -m pip install --group dev)
	@touch $@

develop: .venv/ready
	@echo "Building evenhand, which takes a minute or two the first time"
	@$(call quietly,VIRTUAL_ENV="$(CURDIR)/.venv" $(BIN)/maturin develop --release)

demo: develop
	@printf '$$ evenhand fairest examples/estate.csv\n'
	@$(BIN)/evenhand fairest examples/estate.csv

test: lint wheel
	cargo test --locked --quiet --package evenhand-core
	cargo test --locked --quiet --package evenhand-core --doc --config profile.test.package.evenhand-core.opt-level=0
	$(BIN)/pytest --quiet

# The page in headless Chromium, which is installed if there is none. Screenshots go to target/screenshots.
test-page: develop
	@$(call quietly,$(BIN)/python -m pip install --group browser)
	@$(call quietly,.ci/install-chromium)
	$(BIN)/pytest --quiet tests/browser

# Each dependency at the lowest version that pyproject.toml allows. Needs PYTHON to be 3.11.
# The oldest matplotlib calls names that pyparsing has since deprecated.
test-oldest: build-wheel
	rm -rf .venv/oldest
	$(PYTHON) -m venv .venv/oldest
	$(BIN)/python .ci/oldest.py > .venv/oldest/versions.txt
	$(BIN)/python -m pip --python .venv/oldest/bin/python install --quiet --group test \
		--requirement .venv/oldest/versions.txt dist/*.whl
	.venv/oldest/bin/pytest --quiet -W ignore::pyparsing.warnings.PyparsingDeprecationWarning

# The types and the tests with the newest Python that is there, and the newest dependencies that it takes.
test-newest: build-wheel
	rm -rf .venv/newest
	$(lastword $(PYTHONS)) -m venv .venv/newest
	$(BIN)/python -m pip --python .venv/newest/bin/python install --quiet --group dev dist/*.whl
	.venv/newest/bin/mypy
	.venv/newest/bin/pytest --quiet

lint: develop
	cargo fmt --all --check
	PYO3_PYTHON="$(CURDIR)/$(BIN)/python" cargo clippy --locked --quiet --workspace --all-targets -- -D warnings
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest evenhand._core

.venv/wheel-tools: .venv/ready
	$(BIN)/python -m pip install --quiet --group wheel
	touch $@

# On Linux, zig links against an old glibc whatever this machine has.
ifeq ($(shell uname -s),Linux)
PORTABLE := --zig --compatibility manylinux_2_17
AUDIT := $(BIN)/auditwheel show dist/*.whl | tr '\n' ' ' | grep -o 'platform tag: *"manylinux_2_17_[^"]*"'
endif

build-wheel: .venv/wheel-tools
	rm -rf dist
	PATH="$(CURDIR)/$(BIN):$$PATH" maturin build --release --locked --quiet $(PORTABLE) --out dist

wheel: build-wheel
	$(BIN)/maturin sdist --out dist
	$(AUDIT)
	for python in $(PYTHONS); do PYTHON=$$python .ci/check-install dist/*.whl || exit 1; done

check-installs: wheel
	for source in dist/*.tar.gz "git+file://$(CURDIR)"; do \
		PYTHON=$(BIN)/python .ci/check-install "$$source" || exit 1; \
	done

# fairpyx needs an environment of its own.
.venv/fairpyx/ready: | .venv/ready
	$(PYTHON) -m venv .venv/fairpyx
	.venv/fairpyx/bin/python -m pip install --quiet fairpyx==0.1
	touch $@

# So does the release that the speed is compared with.
.venv/release/ready: | .venv/ready
	rm -rf .venv/release
	$(PYTHON) -m venv .venv/release
	git archive --prefix=source/ $(RELEASE) | tar -x -C .venv/release
	$(BIN)/python -m pip freeze | grep -E '^(numpy|scipy)==' > .venv/release/same.txt
	.venv/release/bin/python -m pip install --quiet --constraint .venv/release/same.txt .venv/release/source
	touch $@

bench-speed: develop .venv/release/ready
	$(BIN)/python benches/speed.py --release .venv/release/bin/python --only release large

bench: develop .venv/fairpyx/ready .venv/release/ready
	@test -d "$(DATA)" || { echo "usage: make bench DATA=<folder>; see docs/benchmarks.md" >&2; exit 2; }
	$(BIN)/python -m pip install --quiet --group bench
	$(BIN)/python benches/speed.py "$(DATA)" --release .venv/release/bin/python
	$(BIN)/python benches/steps.py
	$(BIN)/python benches/cliffs.py
	$(BIN)/python benches/peer.py .venv/fairpyx/bin/python
	$(BIN)/python benches/quotas.py "$(DATA)" --fairpyx .venv/fairpyx/bin/python
	$(BIN)/python benches/allotments.py "$(DATA)" --fairpyx .venv/fairpyx/bin/python
	$(BIN)/python benches/quality.py "$(DATA)"
	$(BIN)/python benches/exact.py "$(DATA)"
	$(BIN)/python benches/terms.py "$(DATA)"
	$(BIN)/python benches/money.py
	$(BIN)/python benches/lottery.py
	$(BIN)/python benches/reading.py
	$(BIN)/python benches/outputs.py
	cargo bench --locked --quiet --package evenhand-core --bench cycles --bench kernels
