LIGHTONS := $(or $(CARGO_TARGET_DIR),target)/release/lightons
PEERS := target/peers
# Peers run on one thread, as lightons does.
PYTHON := LIGHTONS="$(LIGHTONS)" OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(PEERS)/bin/python

.PHONY: figures paper test bench real-data build openblas
.NOTPARALLEL:

# The paper's Figure 1, as results/figures/figure1.png and .svg.
figures: build
	$(LIGHTONS) run configs/linear.toml configs/logistic.toml
	$(LIGHTONS) plot results/

# Every experiment and every figure, with results/report.html.
paper: build
	$(LIGHTONS) run configs/*.toml configs/*.json
	$(LIGHTONS) plot results/

test: openblas
	cargo test --locked

# Every speed figure. LIBSVM="FILE..." adds your own files to the comparison with Vowpal Wabbit.
bench: build $(PEERS)/installed
	cargo bench --locked --features bench-internals --bench speed
	@if grep -qs avx512f /proc/cpuinfo; then \
	    LIGHTONS_KERNEL=avx2 OPENBLAS_CORETYPE=Haswell \
	    cargo bench --locked --features bench-internals --bench speed -- blas threads kernel; fi
	$(PYTHON) scripts/bench_commands.py
	$(PYTHON) scripts/bench_threads.py
	$(PYTHON) scripts/bench_reading.py
	$(PYTHON) scripts/bench_peers.py
	$(PYTHON) scripts/bench_wide.py
	$(PYTHON) scripts/real_data.py $(LIBSVM)

real-data: build $(PEERS)/installed
	$(PYTHON) scripts/real_data.py $(LIBSVM)

build: openblas
	cargo build --release --locked

openblas:
	@scripts/ensure-openblas.sh

$(PEERS)/installed: scripts/requirements.txt
	python3 -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet -r scripts/requirements.txt
	touch $@
