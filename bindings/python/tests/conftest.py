from pathlib import Path

import npnidx
import pytest


@pytest.fixture(scope="session")
def libraries():
    return Path(__file__).resolve().parents[3] / "libraries"


@pytest.fixture(scope="session")
def index(libraries):
    return npnidx.Index.build(libraries / "sample.genlib")
