"""How the tests note what a release gave, and compare it with what today's gives."""

import contextlib
import io
import json
import sys
from importlib.metadata import entry_points
from pathlib import Path
from unittest import mock

import geopandas as gpd
import pandas as pd
import pytest

import ugs_core as ugs
from ugs_core.utils.language import Locale, using_locale

HERE = Path(__file__).parent
# What users stored with the releases f8f009f, 7c7d620 and 9ae7794. Never edit these files.
FIRST = HERE / "first"
SECOND = HERE / "second"
THIRD = HERE / "third"
COUNCIL = THIRD / "scenarios" / "capital.toml"
UNSTEADY = ("seconds", "gap")


def seen_in(folder):
    return json.loads((folder / "seen.json").read_text("utf-8"))


def broken(before, now, where=""):
    """Return a line for each thing that has gone or changed. More keys are fine, and None stands for any value."""
    if isinstance(before, dict):
        gone = [f"{where}/{key} is gone" for key in before if key not in now]
        return gone + [line for key in before if key in now for line in broken(before[key], now[key], f"{where}/{key}")]
    same = pytest.approx(before, rel=1e-5, abs=1e-5, nan_ok=True) if isinstance(before, float) else before
    return [] if before is None or now == same else [f"{where} was {before!r} and is {now!r}"]


def figures(table):
    """Return each column's total, or its distinct texts."""
    numbers = table.select_dtypes(["number", "bool"])

    def figure(name):
        if name in UNSTEADY:
            return None
        return float(table[name].sum()) if name in numbers else " | ".join(sorted(set(map(str, table[name]))))

    return {name: figure(name) for name in table if name != "geometry"}


def columns(table):
    return dict.fromkeys(table)


def result_figures(result, *more_tables):
    assert isinstance(result, ugs.Result)
    assert isinstance(result.city, ugs.City)
    assert isinstance(result.scenario, ugs.Scenario)
    assert all(isinstance(note, str) for note in result.notes)
    tables = ("boroughs", "sites", "budgets", "measures", "summary", *more_tables)
    return {name: figures(getattr(result, name)) for name in tables}


def files(folder):
    """Return each file of a folder, with the columns of its tables."""
    found = {}
    for path in sorted(folder.glob("*.*")):
        found[path.name] = None
        if path.suffix == ".csv":
            found[path.name] = columns(pd.read_csv(path))
        elif path.suffix == ".xlsx":
            sheets = pd.read_excel(path, None, engine="calamine")
            found[path.name] = {name: columns(sheet) for name, sheet in sheets.items()}
        elif path.suffix in (".gpkg", ".geojson"):
            layers = gpd.list_layers(path)["name"]
            found[path.name] = {name: columns(gpd.read_file(path, layer=name)) for name in layers}
    return found


def run(*arguments):
    """Run the installed command in this process, and return its exit code and what it printed."""
    [script] = entry_points(group="console_scripts", name="ugs")
    with (
        mock.patch.object(sys, "argv", ["ugs", *map(str, arguments)]),
        using_locale(Locale()),  # a command's --language lasts as long as its process
        contextlib.redirect_stdout(text := io.StringIO()),
        contextlib.redirect_stderr(text),
    ):
        try:
            script.load()()
        except SystemExit as ended:
            return ended.code, text.getvalue()
    return 0, text.getvalue()


def written(out, *arguments):
    """Run a command with `--out`, and return its exit code and its files."""
    code, _ = run(*arguments, "--out", out)
    return {"exit": code, **files(out)}
