"""A user's program, written against the first release (f8f009f). Never edit it to make a test pass.

It uses only public names, and returns what it saw. `seen.json` is what it saw under that release, from
`python program.py seen.json` with that commit installed. `town`, `visits.csv` and `cases` are its stored files.
"""

import contextlib
import inspect
import io
import json
import shutil
import sys
import tempfile
import threading
from importlib.metadata import entry_points
from pathlib import Path
from unittest import mock

import geopandas as gpd
import pandas as pd

import ugs_core as ugs

HERE = Path(__file__).parent
TOWN, VISITS = HERE / "town", HERE / "visits.csv"
FIVE = ["baseline", "fair", "proportional", "citywide", "equity"]
COMMANDS = "app check fetch streets solve value phase why score calibrate sweep report"
UNSTEADY = ("seconds", "gap")


def figures(table):
    """Each column's total, or its distinct texts."""
    numbers = table.select_dtypes(["number", "bool"])
    return {
        name: None
        if name in UNSTEADY
        else float(table[name].sum())
        if name in numbers
        else " | ".join(sorted(set(map(str, table[name]))))
        for name in table
        if name != "geometry"
    }


def columns(table):
    return dict.fromkeys(table)


def result_figures(result):
    assert isinstance(result, ugs.Result)
    assert isinstance(result.city, ugs.City)
    assert isinstance(result.scenario, ugs.Scenario)
    assert all(isinstance(note, str) for note in result.notes)
    return {name: figures(getattr(result, name)) for name in ("boroughs", "sites", "budgets", "measures", "summary")}


def files(folder):
    """Each file, with the columns of its tables."""
    found = {}
    for path in sorted(folder.glob("*.*")):
        found[path.name] = None
        if path.suffix == ".csv":
            found[path.name] = columns(pd.read_csv(path))
        elif path.suffix == ".xlsx":
            found[path.name] = {name: columns(sheet) for name, sheet in pd.read_excel(path, None).items()}
        elif path.suffix in (".gpkg", ".geojson"):
            layers = gpd.list_layers(path)["name"]
            found[path.name] = {name: columns(gpd.read_file(path, layer=name)) for name in layers}
    return found


def signatures(out):
    """Each function's arguments: the place of those that have one, and the default."""
    seen = {"classes": dict.fromkeys(name for name in ugs.__all__ if inspect.isclass(getattr(ugs, name)))}
    for name in set(ugs.__all__) - set(seen["classes"]):
        seen[name] = {
            argument.name: {
                "place": None if argument.kind is argument.KEYWORD_ONLY else place,
                "default": None if callable(argument.default) else repr(argument.default),
            }
            for place, argument in enumerate(inspect.signature(getattr(ugs, name)).parameters.values())
        }
    return seen | {
        "settings": {key: json.dumps(value) for key, value in ugs.Scenario().model_dump(mode="json").items()}
    }


def python(out):
    city, stop, steps = ugs.load_city(TOWN), threading.Event(), []
    settings = ugs.Scenario(gap=0, require=["C00"]).change(allocations=FIVE)
    (out / "mine.toml").write_text(settings.to_toml(), "utf-8")
    assert ugs.Scenario.load(out / "mine.toml") == ugs.Scenario.from_toml(settings.to_toml()) == settings
    result = ugs.plan(city, settings, workers=0, progress=steps.append, stop=stop, scheduler=None)
    last = steps[-1]
    assert isinstance(last, ugs.Progress)
    slow = {"stop": stop, "report": lambda fraction, doing: None}
    answer, value = ugs.why(result, "P01", "fair", stop=stop), ugs.value_of_money(result, "fair", **slow)
    programme, fit = ugs.phase(result, "fair", **slow), ugs.calibrate(city, VISITS, settings, report=slow["report"])
    stressed = ugs.stress(result, "fair", 2, from_fit=False, folder=out / "cases", scheduler=None, **slow)
    assert ugs.write_report(result, out / "report.html", "fair", stressed).exists()
    assert all(path.exists() for path in ugs.export(result, out))
    assert issubclass(ugs.InputError, ValueError)
    assert issubclass(ugs.SolverError, RuntimeError)
    assert isinstance(fit.apply(settings), ugs.Scenario)
    assert fit.held_out < 0 > fit.held_out_before
    assert all(isinstance(note, str) for note in (*fit.notes, *stressed.notes))
    seen = {
        "city": {name: columns(getattr(city, name)) for name in ("boroughs", "parks", "candidates", "demand")},
        "about": f"{city.name} {city.currency} {city.crs.to_epsg()}",
        "findings": {finding.file: None for finding in city.findings if finding.kind and finding.message},
        "plan": result_figures(result),
        "progress": f"{last.done} {last.total} {last.waiting} {len(last.result().summary)}",
        "score": result_figures(ugs.score(city, {"P01": 3}, settings, optimum=True, stop=stop)),
        "why": figures(answer.changes) | {name: getattr(answer, name) for name in ("chosen", "obstacle")},
        "shares": {"share": answer.share, "otherwise": answer.share_otherwise},
        "locks": figures(ugs.lock_costs(result, "fair", stop=stop)),
        "value": {"boroughs": figures(value.boroughs), "curves": figures(value.curves)},
        "least": figures(ugs.least_budget(result, 0.5, **slow)),
        "phase": {"projects": figures(programme.projects), "years": figures(programme.years), "gap": programme.gap},
        "after": result_figures(programme.after(2)),
        "fit": {"parameters": columns(fit.parameters), "predicted": columns(fit.predicted)},
        "sweep": figures(ugs.sweep(city, ugs.Scenario(gap=0), {"delta": [0, 0.1]}, folder=None, **slow)),
        "stress": {"samples": figures(stressed.samples), "projects": figures(stressed.projects)},
        "robust": result_figures(ugs.robust_plan(stressed, scheduler=None, **slow)),
        "alternatives": columns(ugs.alternatives(result, "fair", 1, 0.05, scheduler=None, **slow).sites),
        "files": files(out),
    }
    stop.set()
    with contextlib.suppress(ugs.Stopped):
        seen["stopped"] = "yes"
        ugs.plan(city, ugs.Scenario(per_capita=77.7), workers=0, stop=stop)
        seen["stopped"] = "no"
    return seen


def run(*arguments):
    """The exit code and the text of the installed command."""
    [script] = entry_points(group="console_scripts", name="ugs")
    with (
        mock.patch.object(sys, "argv", ["ugs", *map(str, arguments)]),
        contextlib.redirect_stdout(text := io.StringIO()),
        contextlib.redirect_stderr(text),
    ):
        try:
            script.load()()
        except SystemExit as ended:
            return ended.code, text.getvalue()
    return 0, text.getvalue()


def commands(out):
    (out / "plan.csv").write_text("site_id,design\nP01,3")
    (out / "mine.toml").write_text("format_version = 1\ndelta = 0.2")
    common = [TOWN, "--scenario", out / "mine.toml", "--set", "gap=0"]
    one = [*common, "--allocation", "fair", "--borough", "Mid"]
    fitted = [TOWN, "--scenario", out / "calibrate" / "scenario.toml", "--samples", 2, "--from-fit", "--borough", "Mid"]
    calls = {
        "solve": ["solve", *one, "--workers", 0],
        "value": ["value", *one],
        "target": ["value", *one, "--target", 0.5],
        "phase": ["phase", *one],
        "score": ["score", out / "plan.csv", *one],
        "calibrate": ["calibrate", VISITS, *common],
        "sweep": ["sweep", *one, "--vary", "delta=0:0.2:2", "--tornado", "--alternatives", 1, "--within", 0.05],
        "samples": ["sweep", *fitted, "--robust"],
        "report": ["report", *fitted, "--allocation", "fair"],
    }
    seen = {name: {"exit": run(*call, "--out", out / name)[0], **files(out / name)} for name, call in calls.items()}
    exits = {
        "check": ["check", TOWN],
        "why": ["why", *common, "--site", "C00", "--allocation", "fair"],
        "locks": ["why", *common, "--set", "forbid=C00"],
        "mistake": ["solve", TOWN, "--out", out / "none", "--set", "delta=30"],
        "fetch": ["fetch", "montreal", "--from", out / "value", "--out", out / "montreal", "--refresh"],
        "streets": ["streets", out / "nowhere"],
        "app": ["app", out / "nowhere", "--no-browser"],
    }
    flags = {
        name: dict.fromkeys(word.rstrip(".,") for word in run(name, "--help")[1].split() if word.startswith("--"))
        for name in COMMANDS.split()
    }
    return seen | {"exits": {name: run(*call)[0] for name, call in exits.items()}, "flags": flags}


def stored(out):
    """A sweep goes on from the cases that it stored, and so adds none."""
    shutil.copytree(HERE / "cases", out / "cases")
    scenario, vary = ugs.Scenario(gap=0, per_capita=50, beta_adults=1.1, seed=3), {"delta": [0, 0.1]}
    table = ugs.sweep(ugs.load_city(TOWN), scenario, vary, folder=out / "cases")
    return {"sweep": figures(table), "cases": " ".join(sorted(path.name for path in (out / "cases").iterdir()))}


PARTS = {part.__name__: part for part in (signatures, python, commands, stored)}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record = {name: part(Path(tempfile.mkdtemp(dir=scratch))) for name, part in PARTS.items()}
    Path(sys.argv[1]).write_text(json.dumps(record, ensure_ascii=False), "utf-8")
