#!/usr/bin/env bash
# Runs every benchmark, one at a time, and rewrites the tables under docs/benchmarks.
set -euo pipefail
cd "$(dirname "$0")"
for script in bench_*.py; do
  python3 "$script" --write
done
