#!/usr/bin/env bash
# Runs every benchmark, one at a time, and rewrites the tables under docs/benchmarks.
set -euo pipefail
cd "$(dirname "$0")"
for script in bench_*.py; do
  python3 "$script" --write
done

# These two only print.
cd ..
bash bindings/c/benches/run.sh
bash bindings/python/check.sh >/dev/null
target/python-venv/bin/python bindings/python/benches/lookup.py \
  "$NPNIDX_CORPUS/liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz" "$NPNIDX_CORPUS/functions/stream-06.txt.gz"
