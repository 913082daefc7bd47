# Each target first installs what it needs; see scripts/setup.

export PATH := $(HOME)/.cargo/bin:$(PATH)
SOJOURN := target/release/sojourn

PYTHON_MODULE := python/sojourn/_native.abi3.so

.PHONY: demo build install wheel test test-python lint bench

demo: build
	$(SOJOURN) solve graphs/warm-standby.json transform mttf variance

build:
	@scripts/setup
	cargo build --release --locked --package sojourn

install:
	@scripts/setup
	cargo install --locked --path crates/sojourn

wheel: target/wheel-venv/ready
	@scripts/setup python
	target/wheel-venv/bin/python scripts/wheel/build.py

test: test-python
	@scripts/setup test
	cargo test --workspace --locked --profile suite

# With `--tests`, every crate has the features that `cargo test` gives it, and is compiled once.
test-python: target/test-venv/ready
	@scripts/setup
	cargo build --workspace --locked --profile suite --lib --tests
	install target/suite/lib_native.$(if $(filter Darwin,$(shell uname)),dylib,so) $(PYTHON_MODULE)
	env -u PYTHONDONTWRITEBYTECODE target/test-venv/bin/pytest --quiet

lint: target/lint-venv/ready
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	RUSTDOCFLAGS="-D warnings" cargo doc --workspace --no-deps --locked
	target/lint-venv/bin/ruff check --no-cache .
	target/lint-venv/bin/ruff format --no-cache --check examples python scripts
	target/lint-venv/bin/mypy bench
	target/lint-venv/bin/mypy python/sojourn scripts/wheel

bench: build target/bench-venv/ready
	@scripts/setup bench
	target/bench-venv/bin/python bench/run.py $(SOJOURN) $(ONLY)

target/%-venv/ready: scripts/%-requirements.txt
	@scripts/setup python
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --no-compile --requirement $<
	@touch $@
