#!/usr/bin/env bash
# Times lookups from C, linked statically and dynamically, beside the same loops in Rust.
# Usage: run.sh [LIBRARY CUTS]; by default, sky130 and stream-06 from $NPNIDX_CORPUS.
set -euo pipefail
library=$(realpath "${1:-${NPNIDX_CORPUS:?}/liberty/sky130_fd_sc_hd__tt_025C_1v80.lib.gz}")
cuts=$(realpath "${2:-${NPNIDX_CORPUS:?}/functions/stream-06.txt.gz}")
cd "$(dirname "$0")/../../.."
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
out=$target/c-bench

cargo build --release --locked -p npnidx-c --lib --example rust_loops
mkdir -p "$out"
cp "$target/release/libnpnidx_c.so" "$out/libnpnidx.so.1"
cp "$target/release/examples/librust_loops.so" "$out"
compile=("${CC:-cc}" -std=c99 -O2 -Wall -Wextra -Werror -Ibindings/c/include
    bindings/c/benches/lookup.c -L"$out" -lrust_loops "-Wl,-rpath,$out")
"${compile[@]}" "$target/release/libnpnidx_c.a" -lpthread -ldl -lm -o "$out/static"
"${compile[@]}" "$out/libnpnidx.so.1" -o "$out/shared"

for linkage in static shared; do
    echo "== $linkage"
    gzip -dcf "$cuts" | "$out/$linkage" "$library"
done
