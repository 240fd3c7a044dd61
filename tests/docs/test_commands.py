"""Each command that the manual shows fits the real command's flags, and each one in a block is run."""

import re
import tomllib
from pathlib import Path

import pytest
import typer

from tests.conftest import ROOT
from tests.docs.manual import DOCS, SHELL_LINES, SPANS, SYNOPSIS, Example, blocks, prose, words_of
from tests.docs.small_demo import write_inputs
from tests.releases.seeing import run
from ugs_core.cli import commands
from ugs_core.cli.options import build_scenario
from ugs_core.questions.uncertainty.sweeps import parse_values
from ugs_core.settings.assignments import assign

INTERNET = "It needs the internet."
INSTALLS = "It installs packages."
SERVES = "It starts a server."
BUILDS = "It builds a real city, which takes long. tests/sources does that from saved files."
NOT_RUN = {
    "make run": SERVES,
    "make test": "It runs these tests.",
    "make quick": "It runs these tests.",
    '.venv/bin/ugs fetch city "Las Palmas"': INTERNET,
    "py -3.14 -m venv .venv": INSTALLS,
    r".venv\Scripts\pip install -r requirements.txt -e .": INSTALLS,
    r".venv\Scripts\ugs app": SERVES,
    "source .venv/bin/activate": "It only changes the shell.",
    "pre-commit install": "It changes the checkout's hooks.",
    "ugs fetch montreal": INTERNET,
    "ugs fetch montreal --from FOLDER": BUILDS,
    'pip install ".[dask]"': INSTALLS,
    "dask scheduler": SERVES,
    "dask worker ADDRESS --nworkers auto --nthreads 1": SERVES,
    "ugs sweep CITY --out DIR --samples 1000 --scheduler ADDRESS": "It needs a cluster. tests/runtime starts one.",
    "ugs doctor --online": INTERNET,
    'ugs fetch city "Las Palmas" --country ES': INTERNET,
    'ugs fetch city "Las Palmas" --from FOLDER': BUILDS,
    "ugs add CITY": INTERNET,
}
UGS = typer.main.get_command(commands)
SERVICE_LINES = [
    Example(block.page, "ini", line) for block in blocks("ini") for line in re.findall("ExecStart=(.*)", block.text)
]
SHOWN = [*SHELL_LINES, *SERVICE_LINES, *SPANS]


def flags_of(command):
    return {flag for option in command.params for flag in (*option.opts, *option.secondary_opts) if flag[0] == "-"}


def flags_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))


def commands_of(program, examples):
    return [example for example in examples if re.match(rf"(\S*[/\\])?{program} ", example.text)]


def faults_of(examples, check):
    """Return what `check` raises for each example, so that one run names every fault."""
    assert examples
    faults = []
    for example in examples:
        try:
            check(example)
        except Exception as error:
            faults.append(f"{example}: {error}")
    return faults


def test_a_whole_command_is_parsed_as_the_real_one_would():
    def check(line):
        _, name, *arguments = words_of(line.text)
        given = UGS.commands[name].make_context(name, arguments).params
        scenario = build_scenario(None, given.get("preset"), None, given.get("assignments"))
        for key, values in map(parse_values, given.get("vary") or ()):
            assign(scenario, {key: values[0]})

    assert not faults_of(commands_of("ugs", [*SHELL_LINES, *SERVICE_LINES]), check)


def test_a_command_within_a_sentence_has_only_its_own_flags():
    def check(span):
        name = words_of(span.text)[1]
        assert flags_in(span.text) <= flags_of(UGS if name.startswith("-") else UGS.commands[name])

    assert not faults_of(commands_of("ugs", SPANS), check)


def test_a_flag_within_a_sentence_is_some_commands():
    known = {"--help"}.union(*map(flags_of, UGS.commands.values()))
    spans = [span for span in SPANS if span.text.startswith("--")]
    assert spans and not [str(span) for span in spans if not flags_in(span.text) <= known]


def test_a_setting_within_a_sentence_can_be_set():
    def check(span):
        build_scenario(None, None, None, re.findall(r"--set (\S+)", span.text))

    assert not faults_of([span for span in SPANS if re.search("--set [a-z]", span.text)], check)


def test_the_synopsis_has_every_command_and_flag_and_no_other():
    listed = {}
    for line in SYNOPSIS.text.splitlines():
        listed.setdefault(line.split()[1], set()).update(flags_in(line))
    assert listed.pop("--version") == flags_of(UGS)
    assert listed.keys() == UGS.commands.keys()
    about_all = prose(DOCS / "commands.md").partition("## Files")[0]
    of_plans, _, of_all = about_all.partition("Every command that plans takes")[2].partition("Every command takes")
    of_all = flags_in(of_all.partition(". The log")[0])
    for name, command in UGS.commands.items():
        real = flags_of(command) - {"--browser"}  # the default, of which the synopsis shows the opposite
        is_planning = "--scenario" in real
        assert real == listed[name] | of_all | (flags_in(of_plans) if is_planning else set()), name


def test_the_targets_and_extras_that_are_named_exist():
    targets = set(re.findall(r"^(\w+):", (ROOT / "Makefile").read_text("utf-8"), re.MULTILINE))
    named = {word for line in commands_of("make", SHOWN) for word in words_of(line.text)[1:] if "=" not in word}
    assert named and named <= targets
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"]
    assert {extra for line in commands_of("pip", SHOWN) for extra in re.findall(r"\[(\w+)]", line.text)} == set(extras)


def test_only_lines_of_the_manual_are_excused():
    assert set(NOT_RUN) <= {line.text for line in SHELL_LINES}


@pytest.mark.slow
@pytest.mark.parametrize("line", [line for line in SHELL_LINES if line.text not in NOT_RUN], ids=str)
def test_a_command_runs_and_writes_the_files_that_its_page_names(line, smallest_demo, monkeypatch):
    program, *arguments = words_of(line.text)
    assert program == "ugs" and arguments[0] != "app", "List it in NOT_RUN, with the reason."
    monkeypatch.setattr("ugs_core.city.load.DEMO", smallest_demo)
    write_inputs(Path())
    code, said = run(*(smallest_demo if word == "CITY" else word for word in arguments))
    assert code == 0, said
    if "--out" in arguments:
        out = arguments[arguments.index("--out") + 1]
        assert any(Path(out).iterdir())
        page = line.page.read_text("utf-8")
        named = re.findall(rf"\b{out}/[\w.]*\w", page)
        for flag in flags_in(line.text):  # a table of options says what each one writes
            for cell in re.findall(rf"^\| `{flag}\b.*\|(.*)\|$", page, re.MULTILINE):
                named += [f"{out}/{name}" for name in re.findall(r"(?<!like )`(\w+\.(?:csv|html))`", cell)]
        assert not [name for name in named if not Path(name).exists()]
