"""A user's program that follows the manual. It uses only public names, and each part returns what it saw.

`seen.json` has what released versions gave for these same calls: `paper` under f8f009f, `practical` and `presets` under
7c7d620, `capital`, `signatures` and `flags` under 9ae7794, and each command under one of the three. Never edit either
file to make a test pass, unless the changelog lists the break.
"""

import contextlib
import inspect
import json
import shutil
import threading

import ugs_core as ugs
from tests.releases.seeing import COUNCIL, FIRST, SECOND, THIRD, columns, figures, result_figures, run, written

VISITS = FIRST / "visits.csv"
FIVE = ["baseline", "fair", "proportional", "citywide", "equity"]
COMMANDS = "app check doctor fetch add streets solve value standard phase why score ranking calibrate sweep report"
EXACT = {"gap": 0, "gap_of_gain": 0, "per_capita": 130, "max_projects_per_park": 2}


def _values(scenario):
    return {key: json.dumps(value) for key, value in scenario.model_dump(mode="json").items()}


def signatures(out):
    """Return each function's arguments, with the place of those that have one and the default."""
    seen = {"classes": dict.fromkeys(name for name in ugs.__all__ if inspect.isclass(getattr(ugs, name)))}
    for name in set(ugs.__all__) - set(seen["classes"]):
        seen[name] = {
            argument.name: {
                "place": None if argument.kind is argument.KEYWORD_ONLY else place,
                "default": None if callable(argument.default) else repr(argument.default),
            }
            for place, argument in enumerate(inspect.signature(getattr(ugs, name)).parameters.values())
        }
    return seen | {"settings": _values(ugs.Scenario())}


def presets(out):
    return {name: _values(ugs.Scenario.preset(name)) for name in ("paper", "practical")}


def flags(out):
    return {
        name: dict.fromkeys(word.rstrip(".,") for word in run(name, "--help")[1].split() if word.startswith("--"))
        for name in COMMANDS.split()
    }


def paper(out):
    city = ugs.load_city(FIRST / "town")
    settings = ugs.Scenario(gap=0, require=["C00"]).change(allocations=FIVE)
    (out / "mine.toml").write_text(settings.to_toml(), "utf-8")
    assert ugs.Scenario.load(out / "mine.toml") == ugs.Scenario.from_toml(settings.to_toml()) == settings
    assert issubclass(ugs.InputError, ValueError)
    assert issubclass(ugs.SolverError, RuntimeError)

    stop = threading.Event()
    quick = {"workers": 0, "stop": stop}
    slow = {**quick, "report": lambda fraction, doing: None}
    steps = []
    result = ugs.plan(city, settings, progress=steps.append, scheduler=None, **quick)
    last = steps[-1]
    assert isinstance(last, ugs.Progress)
    answer = ugs.why(result, "P01", "fair", **quick)
    value = ugs.value_of_money(result, "fair", **slow)
    programme = ugs.phase(result, "fair", **slow)
    fit = ugs.calibrate(city, VISITS, settings, report=slow["report"])
    stressed = ugs.stress(result, "fair", 2, from_fit=False, folder=out / "cases", scheduler=None, **slow)
    assert isinstance(fit.apply(settings), ugs.Scenario)
    assert fit.held_out < 0 > fit.held_out_before
    assert all(isinstance(note, str) for note in (*fit.notes, *stressed.notes))
    seen = {
        "plan": result_figures(result),
        "progress": f"{last.done} {last.total} {last.waiting} {len(last.result().summary)}",
        "score": result_figures(ugs.score(city, {"P01": 3}, settings, optimum=True, **quick)),
        "why": figures(answer.changes) | {name: getattr(answer, name) for name in ("chosen", "obstacle")},
        "shares": {"share": answer.share, "otherwise": answer.share_otherwise},
        "locks": figures(ugs.lock_costs(result, "fair", **quick)),
        "value": {"boroughs": figures(value.boroughs), "curves": figures(value.curves)},
        "least": figures(ugs.least_budget(result, 0.5, **slow)),
        "phase": {"projects": figures(programme.projects), "years": figures(programme.years), "gap": programme.gap},
        "after": result_figures(programme.after(2)),
        "fit": {"parameters": columns(fit.parameters), "predicted": columns(fit.predicted)},
        "sweep": figures(ugs.sweep(city, ugs.Scenario(gap=0), {"delta": [0, 0.1]}, folder=None, **slow)),
        "stress": {"samples": figures(stressed.samples), "projects": figures(stressed.projects)},
        "robust": result_figures(ugs.robust_plan(stressed, scheduler=None, **slow)),
        "alternatives": columns(ugs.alternatives(result, "fair", 1, 0.05, scheduler=None, **slow).sites),
    }
    stop.set()
    with contextlib.suppress(ugs.Stopped):
        seen["stopped"] = "yes"
        ugs.plan(city, ugs.Scenario(per_capita=77.7), **quick)
        seen["stopped"] = "no"
    return seen


def practical(out):
    city = ugs.load_city(SECOND / "town")
    settings = ugs.Scenario.preset("practical", **EXACT, allocations=["baseline", "fair", "proportional"])
    result = ugs.plan(city, settings.change(forbid=["P00:renewal"]), workers=0)
    assert result.notes[: len(result.warnings)] == result.warnings
    answer = ugs.why(result, "P01:renewal", "fair", workers=0)
    to_standard = ugs.plan(city, settings.change(objective="standard", standard="who"), workers=0)
    cost = ugs.cost_of_standard(to_standard, 0.5, workers=0)
    changing = settings.change(allocations=["baseline"], inflation=0.03, wear=0.02, growth={"all": 0.01})
    programme = ugs.phase(ugs.plan(city, changing, workers=0), workers=0)
    together = ugs.plan(city, settings.change(allocations=["citywide", "equity"]), workers=0)
    return {
        "plan": result_figures(result, "priorities"),
        "score": result_figures(ugs.score(city, {"P01": "renewal"}, settings, workers=0)),
        "flows": figures(ugs.flows(city, settings)),
        "why": {name: getattr(answer, name) for name in ("chosen", "share", "share_otherwise")},
        "standard": figures(to_standard.summary[["meets_standard", "status"]]),
        "up to standard": columns(to_standard.priorities),
        "cost": {name: getattr(cost, name) for name in ("reachable", "cost", "meets_standard_at_most")},
        "cost tables": {"projects": columns(cost.projects), "left": columns(cost.left)},
        "trade off": columns(ugs.trade_off(to_standard, workers=0)),
        "years": figures(programme.years) | {"joint gap": None if programme.joint_gap >= 0 else "missing"},
        # That release solved these on an approximation of the city's objective, so its figures are not kept.
        "together": columns(together.boroughs) | columns(together.summary),
    }


def capital(out):
    city = ugs.load_city(THIRD / "town")
    settings = ugs.Scenario.preset("capital", gap=0, gap_of_gain=0, per_capita=200, first_year=2027)
    result = ugs.plan(city, settings.change(decisions=[{"park": "P01", "decision": "forbid"}]), workers=0)
    cheaper = ugs.plan(city, settings.change(price_factor=0.25, per_capita=50, currency="GBP"), workers=0)
    return {
        "plan": result_figures(result, "priorities", "capital_plan", "assets", "funding"),
        "at other prices": result_figures(cheaper, "priorities", "capital_plan"),
        "ranking": figures(ugs.follow_ranking(result, parks=["P04", "P02"]).capital_plan),
    }


def commands(out):
    """Return the exit codes and files of commands. `test_stored.py` runs `ugs solve` and `ugs score`."""
    (out / "paper.toml").write_text("delta = 0.2")
    (out / "practical.toml").write_text('preset = "practical"\nper_capita = 130\n[catalogue.court]\ncost = 200000')
    town = FIRST / "town"
    copy = shutil.copytree(SECOND / "town", out / "town")  # since --accept may write in it
    by_paper = [town, "--scenario", out / "paper.toml", "--set", "gap=0"]
    by_projects = [SECOND / "town", "--scenario", out / "practical.toml", "--set", "max_projects_per_park=2"]
    one = [*by_paper, "--allocation", "fair", "--borough", "Mid"]
    fitted = [town, "--scenario", out / "calibrate" / "scenario.toml", "--samples", 2, "--from-fit", "--borough", "Mid"]
    writing = {
        "value": ["value", *one],
        "target": ["value", *one, "--target", 0.5],
        "calibrate": ["calibrate", VISITS, *by_paper],
        "sweep": ["sweep", *one, "--vary", "delta=0:0.2:2", "--tornado", "--alternatives", 1, "--within", 0.05],
        "samples": ["sweep", *fitted, "--robust"],
        "standard": ["standard", *by_projects, "--target", 0.5, "--trade-off", "--set", "standard=who"],
        "phase": ["phase", *by_projects, "--language", "fr"],
        "report": ["report", *fitted, "--allocation", "fair"],
        "brief": ["report", THIRD / "town", "--scenario", COUNCIL, "--brief"],
    }
    # The downloads are given a folder that lacks their files, so none reaches the network.
    others = {
        "check": ["check", town],
        "accept": ["check", copy, "--accept"],
        "why": ["why", *by_paper, "--site", "C00", "--allocation", "fair"],
        "why a project": ["why", *by_projects, "--site", "P01:renewal"],
        "locks": ["why", *by_paper, "--set", "forbid=C00"],
        "mistake": ["solve", town, "--out", out / "none", "--set", "delta=30"],
        "fetch": ["fetch", "montreal", "--from", out / "value", "--out", out / "montreal", "--refresh"],
        "fetch city": ["fetch", "city", "Town", "--from", out / "value", "--country", "ES", "--pick", 1],
        "add": ["add", out / "nowhere", "--layer", "water", "--from", out],
        "streets": ["streets", out / "nowhere"],
        "app": ["app", out / "nowhere", "--no-browser"],
    }
    seen = {name: written(out / name, *call) for name, call in writing.items()}
    return seen | {"exits": {name: run(*call)[0] for name, call in others.items()}}
