"""Run the benchmarks and write docs/benchmarks.md. Naming some keeps the others' rows.

The page has what was measured. Whether each figure meets its target is printed.

python -m benchmarks.run [NAME]...
"""

import os
import platform
import re
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import psutil

from benchmarks.common import ROOT

SLOW = ("baselines", "rivals")  # run only when named
NAMES = (
    "capital",
    "funds",
    "limits",
    "priorities",
    "practical",
    "rivals",
    "metropolis",
    "speed",
    "scaling",
    "baselines",
    "hm14",
    "loading",
    "world",
    "dashboard",
    "team",
    "walking",
    "citywide",
    "standards",
    "robustness",
    "cluster",
)
PAGE = ROOT / "docs" / "benchmarks.md"
VERDICTS = {True: "met", False: "MISSED"}


def hardware() -> str:
    described = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", described.read_text()) if described.exists() else None
    return (
        f"{os.cpu_count()} cores of {named[1] if named else platform.processor()}, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GB, {platform.system()}, Python {platform.python_version()}, "
        f"PySCIPOpt {version('pyscipopt')}, HiGHS {version('highspy')}"
    )


def write(name: str, lines: list[str]) -> None:
    before = PAGE.read_text("utf-8").splitlines() if PAGE.exists() else []
    table = [
        line
        for other in NAMES
        for line in (lines if other == name else [old for old in before if old.startswith(f"| {other} |")])
    ]
    methods = [
        f"- **{other}**: {' '.join(str(import_module(f'benchmarks.{other}').__doc__).split())}" for other in NAMES
    ]
    page = [
        "# Benchmarks\n",
        "`make bench` writes this page; `make bench ONLY=dashboard` reruns one part, and only that runs the "
        "slow\n`baselines` and `rivals`. The city is real Montreal at",
        "level `points` (35,982 homes, 1,284 parks, 86 candidates) under the preset `paper`, unless the method says "
        "otherwise.\n",
        f"Hardware: {hardware()}.\n",
        "On a shared machine, times can differ twofold from one run to the next; ratios are steadier.\n",
        "| Part | Measure | Measured |\n|---|---|---|",
        *table,
        "\n## Method\n",
        *methods,
    ]
    PAGE.write_text("\n".join(page) + "\n", "utf-8")


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from {', '.join(NAMES)}.")
    for name in sys.argv[1:] or [name for name in NAMES if name not in SLOW]:
        lines = []
        for row in import_module(f"benchmarks.{name}").rows():
            lines.append(f"| {name} | {row.measure} | {row.measured} |")
            verdict = "" if row.met is None else f" Target {row.target}: {VERDICTS[row.met]}"
            print(lines[-1] + verdict, flush=True)
        write(name, lines)


if __name__ == "__main__":
    main()
