#!/usr/bin/env bash
# Builds the wheel, installs it into a virtual environment under target/, and tests it there.
set -euo pipefail
cd "$(dirname "$0")/../.."
here=$PWD/bindings/python
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
venv=$target/python-venv
wheels=$target/python-wheels
export PYTHONDONTWRITEBYTECODE=1 RUFF_NO_CACHE=true MYPY_CACHE_DIR=$target/mypy-cache

"$venv/bin/python" -m pip --version >/dev/null 2>&1 || python3 -m venv --clear "$venv"
export PATH=$venv/bin:$PATH PIP_DISABLE_PIP_VERSION_CHECK=1
python -m pip install --quiet -r "$here/requirements-check.txt"

cd "$here"
ruff check .
ruff format --check .
mypy
rm -rf "$wheels"
maturin build --release --locked --out "$wheels"
python -m pip install --quiet --force-reinstall --no-index "$wheels"/npnidx-*-abi3-*.whl

# Away from the sources, only the installed package can be imported.
away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT
cd "$away"
python -m mypy.stubtest npnidx
python -m pytest --quiet -p no:cacheprovider "$here/tests"
