"""The public interface: each name is documented, its examples run, and it does what its arguments say."""

import ast
import doctest
import importlib.metadata
import inspect
import logging
import re
import runpy
import sys
import tomllib
import typing

import griffe
import pytest

import ugs_core
from tests.conftest import ROOT
from tests.towns import NAMES, town
from ugs_core import InputError, Scenario, load_city, plan
from ugs_core.runtime.pool import WorkerPool
from ugs_core.runtime.runtime import process_runtime

PUBLIC = {name: getattr(ugs_core, name) for name in ugs_core.__all__}
FUNCTIONS = [name for name, value in PUBLIC.items() if inspect.isfunction(value)]
REFERENCE = runpy.run_path(str(ROOT / "docs" / "build_reference.py"))
SOLVING = {
    "plan": lambda result: (result.city,),
    "score": lambda result: (result.city, {"P01": 2}),
    "sweep": lambda result: (result.city, result.scenario, {"delta": [0.1]}),
    "why": lambda result: (result, "P01"),
    "lock_costs": lambda result: (plan(result.city, Scenario(forbid=["P01"]), workers=0),),
    "fund_worth": lambda result: (plan(result.city, Scenario(funds=[{"name": "A", "amount": 9e4}]), workers=0), "A"),
    "least_budget": lambda result: (result, 0.5),
    "stress": lambda result: (result, None, 1),
    "robust_plan": lambda result: (ugs_core.stress(result, None, 2, workers=0),),
    "write_report": lambda result: (result, "report.html"),
    **dict.fromkeys(("value_of_money", "phase", "cost_of_standard", "trade_off", "alternatives"), lambda r: (r,)),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_documents_its_arguments_and_result_and_exports_that_type(name):
    function = PUBLIC[name]
    sections = {section.kind.value: section.value for section in griffe.Docstring(function.__doc__).parse("google")}
    assert [argument.name for argument in sections["parameters"]] == list(inspect.signature(function).parameters)
    assert sections["returns"] and sections["examples"]
    returned = typing.get_type_hints(function)["return"]
    assert not returned.__module__.startswith("ugs_core") or returned in PUBLIC.values()


@pytest.fixture(scope="module")
def before_each_example():
    names = dict(PUBLIC)
    exec(REFERENCE["BEFORE_EACH_EXAMPLE"], names)
    return names


@pytest.mark.slow
@pytest.mark.parametrize("name", [*FUNCTIONS, "Scenario"])
def test_its_example_runs(name, before_each_example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, dict(before_each_example), name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


def test_the_reference_is_current():
    assert (ROOT / "docs" / "reference.md").read_text("utf-8") == REFERENCE["page"](), "Run docs/build_reference.py"


def test_only_the_functions_that_solve_nothing_lack_workers():
    assert set(FUNCTIONS) - set(SOLVING) == {"load_city", "flows", "calibrate", "export", "follow_ranking"}


@pytest.mark.parametrize("name", SOLVING)
def test_a_function_that_solves_honours_workers(name, make_city, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    asked = []

    def run_here(pool, tasks, workers, stop, user):
        asked.extend([workers] * len(tasks))
        return enumerate(task() for task in tasks)

    monkeypatch.setattr(WorkerPool, "run_all", run_here)
    layers = town(names=NAMES[:2], homes=12)  # only who solves matters, so it is small
    for workers, expected in ((0, set()), (3, {3})):
        arguments = SOLVING[name](plan(make_city(layers), workers=0))
        process_runtime().cache.clear()
        PUBLIC[name](*arguments, workers=workers, **({"optimum": True} if name == "score" else {}))
        assert set(asked) == expected
    with pytest.raises(InputError, match="workers is -1"):
        PUBLIC[name](*arguments, workers=-1)


@pytest.mark.parametrize("workers", [0, 1])
def test_each_step_is_logged_and_scips_output_only_on_request(town_folder, caplog, workers):
    def log_of_a_plan():
        caplog.clear()
        process_runtime().cache.clear()
        plan(load_city(town_folder), workers=workers)
        return caplog.text

    assert not log_of_a_plan()
    with caplog.at_level(logging.INFO, "ugs_core"):
        steps = log_of_a_plan()
        assert re.search(r"Walks and visits: \d+\.\d\d s", steps) and "optimal" in steps and "SCIP" not in steps
        with caplog.at_level(logging.DEBUG, "ugs_core.scip"):
            assert "SCIP Status" in log_of_a_plan()


def test_every_package_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    providers = importlib.metadata.packages_distributions()

    def normal(name):
        return re.split(r"[^\w.-]", name)[0].lower().replace("_", "-")

    def undeclared(folders, requirements):
        imported = set()
        for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    modules = [node.module] if isinstance(node, ast.ImportFrom) else [own.name for own in node.names]
                    imported |= {module.partition(".")[0] for module in modules}
        assert len(imported) > 30
        others = imported - set(sys.stdlib_module_names) - {"ugs_core", "pages", "tests", "benchmarks"}
        declared = set(map(normal, requirements))
        return {name for name in others if not declared & set(map(normal, providers.get(name, [name])))}

    assert not undeclared(["ugs_core", "pages"], project["dependencies"] + extras["dask"])
    assert not undeclared(["tests", "benchmarks", "docs", "data"], project["dependencies"] + extras["dev"])
