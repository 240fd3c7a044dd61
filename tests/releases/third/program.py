"""A user's program, written against the third release (9ae7794). Never edit it to make a test pass.

It uses only public names, and returns what it saw. `seen.json` is what it saw under that release, from
`python -m tests.releases.third.program seen.json` with that commit installed. The folders beside it are its stored
files: a city, scenarios, a sweep's cases, results, and a dashboard's data folder, whose link is in `address.json`.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import ugs_core as ugs
from tests.releases.first.program import figures, files, result_figures, run, signatures

HERE = Path(__file__).parent
TOWN = HERE / "town"
COUNCIL = HERE / "scenarios" / "capital.toml"
COMMANDS = "app check doctor fetch add streets solve value standard phase why score ranking calibrate sweep report"


def plan_figures(result):
    return result_figures(result) | {name: figures(getattr(result, name)) for name in ("priorities", "capital_plan")}


def python(out):
    settings = ugs.Scenario.preset("capital", gap=0, gap_of_gain=0, per_capita=200, first_year=2027)
    city = ugs.load_city(TOWN)
    result = ugs.plan(city, settings.change(decisions=[{"park": "P01", "decision": "forbid"}]), workers=0)
    cheaper = ugs.plan(city, settings.change(price_factor=0.25, per_capita=50, currency="GBP"), workers=0)
    ugs.export(result, out)
    return {
        "plan": plan_figures(result) | {name: figures(getattr(result, name)) for name in ("assets", "funding")},
        "at other prices": plan_figures(cheaper),
        "ranking": figures(ugs.follow_ranking(result, parks=["P04", "P02"]).capital_plan),
        "files": files(out),
    }


def commands(out):
    common = [TOWN, "--scenario", COUNCIL]
    calls = {
        "solve": ["solve", *common, "--decisions", HERE / "results" / "plan.xlsx", "--workers", 0],
        "score": ["score", HERE / "results" / "capital_plan.csv", *common, "--allocation", "fair"],
        "brief": ["report", *common, "--brief"],
    }
    seen = {name: {"exit": run(*call, "--out", out / name)[0], **files(out / name)} for name, call in calls.items()}
    flags = {
        name: dict.fromkeys(word.rstrip(".,") for word in run(name, "--help")[1].split() if word.startswith("--"))
        for name in COMMANDS.split()
    }
    return seen | {"flags": flags}


def scenarios(out):
    """Each stored scenario gives the plan that it gave."""
    city = ugs.load_city(TOWN)
    stored = sorted((HERE / "scenarios").iterdir())
    return {path.stem: plan_figures(ugs.plan(city, ugs.Scenario.load(path), workers=0)) for path in stored}


def sweep(folder):
    return ugs.sweep(ugs.load_city(TOWN), ugs.Scenario.load(COUNCIL), {"delta": [0, 0.1]}, folder=folder)


def stored(out):
    """A sweep goes on from the cases that it stored, and so adds none."""
    shutil.copytree(HERE / "cases", out / "cases")
    table = sweep(out / "cases")
    return {"sweep": figures(table), "cases": " ".join(sorted(path.name for path in (out / "cases").iterdir()))}


PARTS = {part.__name__: part for part in (signatures, python, commands, scenarios, stored)}

if __name__ == "__main__":
    sweep(HERE / "cases")
    with tempfile.TemporaryDirectory() as scratch:
        record = {name: part(Path(tempfile.mkdtemp(dir=scratch))) for name, part in PARTS.items()}
    Path(sys.argv[1]).write_text(json.dumps(record, ensure_ascii=False), "utf-8")
