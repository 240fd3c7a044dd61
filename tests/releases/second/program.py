"""A user's program, written against the second release (7c7d620). Never edit it to make a test pass.

It uses only public names, and returns what it saw. `seen.json` is what it saw under that release, from
`python -m tests.releases.second.program seen.json` with that commit installed. `town` and `cases` are its stored files.
"""

import json
import shutil
import sys
import tempfile
import threading
from pathlib import Path

import ugs_core as ugs
from tests.releases.first.program import columns, figures, files, result_figures, run, signatures

HERE = Path(__file__).parent
TOWN = HERE / "town"
COMMANDS = "app check fetch add streets solve value standard phase why score calibrate sweep report"
EXACT = {"gap": 0, "gap_of_gain": 0, "per_capita": 130, "max_projects_per_park": 2}


def presets(out):
    return {
        name: {key: json.dumps(value) for key, value in ugs.Scenario.preset(name).model_dump(mode="json").items()}
        for name in ("paper", "practical")
    }


def python(out):
    city, stop = ugs.load_city(TOWN), threading.Event()
    settings = ugs.Scenario.preset("practical", **EXACT, allocations=["baseline", "fair", "proportional"])
    result = ugs.plan(city, settings.change(forbid=["P00:renewal"]), workers=0)
    assert result.notes[: len(result.warnings)] == result.warnings
    assert ugs.write_report(result, out / "report.pdf").read_bytes().startswith(b"%PDF")
    ugs.export(result, out)
    answer = ugs.why(result, "P01:renewal", "fair", stop=stop)
    to_standard = ugs.plan(city, settings.change(objective="standard", standard="who"), workers=0)
    cost = ugs.cost_of_standard(to_standard, 0.5, stop=stop)
    changing = settings.change(allocations=["baseline"], inflation=0.03, wear=0.02, growth={"all": 0.01})
    programme = ugs.phase(ugs.plan(city, changing, workers=0))
    together = ugs.plan(city, settings.change(allocations=["citywide", "equity"]), workers=0)
    return {
        "plan": result_figures(result) | {"priorities": figures(result.priorities)},
        "score": result_figures(ugs.score(city, {"P01": "renewal"}, settings)),
        "flows": figures(ugs.flows(city, settings)),
        "why": {name: getattr(answer, name) for name in ("chosen", "share", "share_otherwise")},
        "standard": figures(to_standard.summary[["meets_standard", "status"]]),
        "up to standard": columns(to_standard.priorities),
        "cost": {name: getattr(cost, name) for name in ("reachable", "cost", "meets_standard_at_most")},
        "cost tables": {"projects": columns(cost.projects), "left": columns(cost.left)},
        "trade off": columns(ugs.trade_off(to_standard)),
        "years": figures(programme.years) | {"joint gap": None if programme.joint_gap >= 0 else "missing"},
        # That release solved these on an approximation of the city's objective, so its figures are not kept.
        "together": columns(together.boroughs) | columns(together.summary),
        "files": files(out),
    }


def commands(out):
    (out / "mine.toml").write_text('preset = "practical"\nper_capita = 130\n[catalogue.court]\ncost = 200000')
    common = [TOWN, "--scenario", out / "mine.toml", "--set", "max_projects_per_park=2"]
    calls = {
        "solve": ["solve", TOWN, "--preset", "practical", "--workers", 0, "--language", "fr"],
        "standard": ["standard", *common, "--target", 0.5, "--trade-off", "--set", "standard=who"],
        "phase": ["phase", *common],
        "report": ["report", *common, "--borough", "Mid"],
    }
    seen = {name: {"exit": run(*call, "--out", out / name)[0], **files(out / name)} for name, call in calls.items()}
    exits = {
        "check": ["check", TOWN, "--accept"],
        "why": ["why", *common, "--site", "P01:renewal"],
        "fetch": ["fetch", "city", "Town", "--from", out / "solve", "--country", "ES", "--pick", 1],
        "add": ["add", out / "nowhere", "--layer", "water", "--from", out],
    }
    flags = {
        name: dict.fromkeys(word.rstrip(".,") for word in run(name, "--help")[1].split() if word.startswith("--"))
        for name in COMMANDS.split()
    }
    return seen | {"exits": {name: run(*call)[0] for name, call in exits.items()}, "flags": flags}


def sweep(folder):
    return ugs.sweep(ugs.load_city(TOWN), ugs.Scenario.preset("practical", **EXACT), {"delta": [0, 0.1]}, folder=folder)


def stored(out):
    """A sweep goes on from the cases that it stored, and so adds none."""
    shutil.copytree(HERE / "cases", out / "cases")
    table = sweep(out / "cases")
    return {"sweep": figures(table), "cases": " ".join(sorted(path.name for path in (out / "cases").iterdir()))}


PARTS = {part.__name__: part for part in (signatures, presets, python, commands, stored)}

if __name__ == "__main__":
    sweep(HERE / "cases")
    with tempfile.TemporaryDirectory() as scratch:
        record = {name: part(Path(tempfile.mkdtemp(dir=scratch))) for name, part in PARTS.items()}
    Path(sys.argv[1]).write_text(json.dumps(record, ensure_ascii=False), "utf-8")
