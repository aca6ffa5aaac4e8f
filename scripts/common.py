"""What the benchmark scripts share: the corpus, the builds, ABC and the pages they fill in."""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def corpus() -> Path:
    """The directory that NPNIDX_CORPUS names."""
    path = os.environ.get("NPNIDX_CORPUS")
    if not path or not Path(path).is_dir():
        sys.exit("error: set NPNIDX_CORPUS to the corpus directory")
    return Path(path).resolve()


def abc() -> str:
    """The ABC executable."""
    path = shutil.which("berkeley-abc") or shutil.which("abc")
    if path is None:
        sys.exit("error: ABC is not installed; Debian's package is berkeley-abc")
    return path


def run(*command: str | Path, cwd: Path = ROOT, timeout: float | None = None) -> str:
    """The standard output of a command, which must succeed."""
    done = subprocess.run(
        command, cwd=cwd, timeout=timeout, capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        sys.exit(f"error: {' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def cargo_executable(kind: str, *arguments: str) -> Path:
    """Runs Cargo, and returns the executable it built for a "bin", "bench" or "lib" target."""
    for line in run("cargo", *arguments, "--message-format=json").splitlines():
        message = json.loads(line)
        if message.get("executable") and kind in message["target"]["kind"]:
            return Path(message["executable"])
    sys.exit(f"error: cargo {' '.join(arguments)} built no executable")


def binary() -> Path:
    """A release build of the npnidx command."""
    return cargo_executable("bin", "build", "--release", "--bin", "npnidx")


def machine() -> str:
    """The processor and the number of its cores."""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    return f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores"


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table with its columns aligned right."""
    lines: list[Sequence[object]] = [header, ["--:"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def fill_in(page: Path, name: str, text: str) -> None:
    """Replaces what a page has between `<!-- name -->` and `<!-- /name -->`."""
    start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
    before, _, rest = page.read_text().partition(start)
    _, found, after = rest.partition(end)
    if not found:
        sys.exit(f"error: {page} has no section {start}")
    page.write_text(f"{before}{start}\n{text}\n{end}{after}")
