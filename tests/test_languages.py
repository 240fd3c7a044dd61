"""Every sentence has its translation, and nothing but sentences changes with the language."""

import ast
import re
import runpy
import threading
from datetime import date
from string import Formatter

import pytest
from babel.messages.pofile import read_po
from typer.testing import CliRunner

from tests.conftest import ROOT
from tests.practice import equipped_town
from tests.towns import town, write_city
from ugs_core import phase, plan
from ugs_core.city.config import CityConfig, Source, write_config
from ugs_core.city.fingerprint import fingerprint
from ugs_core.city.load import load_city
from ugs_core.cli import commands
from ugs_core.present.exports.plan import exports
from ugs_core.present.wording import planner_locale
from ugs_core.runtime.runtime import Runtime
from ugs_core.settings.descriptions import describe
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.currency import in_currency
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import (
    LOCALES,
    Locale,
    counted,
    day,
    in_sequence,
    languages,
    recorded,
    tr,
    translated,
    using_locale,
)
from ugs_core.workspace.jobs.runner import JobRunner

FRENCH = Locale("fr")
NBSP = "\u00a0"


def slots(template):
    return {(name, spec, how) for _, name, spec, how in Formatter().parse(template) if name}


def forms(message):
    return message if isinstance(message, tuple | list) else (message,)


@pytest.mark.parametrize("language", languages()[1:])
def test_every_sentence_is_translated_with_its_placeholders(language):
    wanted = runpy.run_path(str(ROOT / "docs" / "build_languages.py"))["sentences"]()
    with (LOCALES / f"{language}.po").open("rb") as file:
        catalogue = read_po(file)
    assert len(wanted) > 1000
    assert {m.id for m in wanted} == {m.id for m in catalogue}, "Run python docs/build_languages.py"
    for message in (message for message in catalogue if message.id):
        assert all(forms(message.string)), message.id
        assert len(forms(message.string)) == (catalogue.num_plurals if message.pluralizable else 1)
        assert message.auto_comments == wanted[message.id].auto_comments
        ours = slots(forms(message.id)[0])
        for form in forms(message.string):
            assert slots(form) | ({("article", "", None)} & ours) == ours, message.id


def test_no_sentence_of_a_page_or_an_error_is_left_unmarked():
    shown = {"InputError", "FixableError", "NoPlanError", "SolverError", "muted", "heading", "Column", "button"}
    bare = [
        f"{path.name}: {ast.unparse(call.args[0])}"
        for folder in ("ugs_core", "pages")
        for path in (ROOT / folder).rglob("*.py")
        for call in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(call, ast.Call)
        and call.args
        and getattr(call.func, "id", getattr(call.func, "attr", "")) in shown
        for part in getattr(call.args[0], "values", call.args[:1])
        if isinstance(part, ast.Constant) and re.search("[a-z]{2}", str(part.value))
    ]
    assert not bare


def marked_calls():
    for path in (*(ROOT / "ugs_core").rglob("*.py"), *(ROOT / "pages").rglob("*.py")):
        for call in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") in ("tr", "recorded", "counted"):
                for template in call.args:
                    if isinstance(template, ast.Constant) and isinstance(template.value, str):
                        yield template.value, {keyword.arg for keyword in call.keywords}


def test_every_placeholder_is_given_a_value_and_has_a_name_of_its_own():
    calls = list(marked_calls())
    assert len(calls) > 1000
    for template, given in calls:
        names = {name for name, _, _ in slots(template)}
        assert None in given or names - {"n"} <= given, template
        assert not [name for name in names if re.search(r"_\d$", name)], template


def test_numbers_money_dates_and_plurals():
    with using_locale(FRENCH):
        assert in_currency(1_234_500_000, "CAD") == f"1{NBSP}234,5{NBSP}M$"
        assert in_currency(3.1, "EUR") == f"3,10{NBSP}€"
        assert day(date(2026, 8, 2)) == "2 août 2026"
        assert [counted(n, "{n} park", "{n} parks") for n in (0, 1, 2000)] == ["0 parc", "1 parc", f"2{NBSP}000 parcs"]
    assert counted(0, "{n} park", "{n} parks") == "0 parks"


def test_what_was_recorded_is_translated_and_other_text_is_not():
    note = recorded(
        "The grid gives {people:,.0f} residents. No other figure was at hand to check that against.", people=41630
    )
    with using_locale(FRENCH):
        assert translated(note).startswith(f"La grille donne 41{NBSP}630 résidents.")
        assert translated("Our own {note}.") == "Our own {note}."
        assert translated(note + "") == note  # its mere text is not taken apart


NOTE = in_sequence(
    recorded("The boundary is {name} ({kind}).", name="A (B)", kind=recorded("administrative level {level}", level=8)),
    recorded("Parts of it that lie far off are left out: {count:,.0f}.", count=1200),
)


def notes_in_french(folder):
    with using_locale(FRENCH):
        city = load_city(folder)
        return [finding.message for finding in city.findings if finding.file == "city.toml"], city


def test_a_built_citys_notes_are_stored_with_their_values_and_read_in_any_language(tmp_path):
    source = Source(what="Mine", date=recorded("downloaded {date}", date=date(2026, 8, 2)))
    write_config(write_city(tmp_path, town()), CityConfig(notes=[NOTE, "My {own} note."], sources=[source]))
    [note, own], city = notes_in_french(tmp_path)
    assert "A (B) (niveau administratif 8)" in note and note.endswith(f"1{NBSP}200.") and own == "My {own} note."
    with using_locale(FRENCH):
        assert "téléchargé" in translated(city.sources[0].date)
    assert load_city(tmp_path).findings[0].message == NOTE


def test_the_notes_of_a_city_from_before_messages_were_stored_are_translated_too(tmp_path):
    [note], _ = notes_in_french(write_city(tmp_path, town(), f"notes = [{NOTE.replace('A (B)', 'A')!r}]"))
    assert "A (niveau administratif 8)" in note and note.endswith(f"1{NBSP}200.")


@pytest.mark.parametrize("template", ["{name.__class__}", "The boundary is {name} ({kind}).", "Around {name}"])
def test_a_stored_message_that_is_not_ours_or_does_not_fit_is_left_as_text(tmp_path, template):
    config = f'notes = ["Hello"]\n[[messages]]\ntext = "Hello"\ntemplate = "{template}"\nvalues.name = "Hello"'
    assert notes_in_french(write_city(tmp_path, town(), config))[0] == ["Hello"]


@pytest.mark.parametrize(
    ("language", "expected"), [("en", "Each ward is planned"), ("fr", "Chaque quartier est planifié")]
)
def test_the_planners_own_word_replaces_ours_but_not_theirs(tmp_path, language, expected):
    with using_locale(planner_locale(language, "ward")):
        assert tr("Each borough is planned again at nine other budgets.").startswith(expected)
        assert "Old borough" in tr("Map of {name}", name="Old borough")
        note = tr("The city's large parks are not used unless context_places = true.")
        assert "_" not in note
        assert describe("context_places").title in note
        with pytest.raises(InputError, match=r"This layer is missing|Cette couche manque") as refused:
            load_city(tmp_path)
        assert "city.toml" not in str(refused.value) and tr("Upload its file.") in str(refused.value)
    with pytest.raises(InputError, match=r"name its file in city\.toml"):
        load_city(tmp_path)


def test_two_jobs_speak_two_languages_at_once():
    together = threading.Barrier(2, timeout=10)

    def work(job):
        together.wait()
        Scenario(delta=7)

    jobs = []
    for own in (FRENCH, Locale()):
        with using_locale(own):
            jobs.append(JobRunner(Runtime()).start("", own, work))
    for job in jobs:
        job.wait(10)
    assert "doit être un nombre" in jobs[0].error
    assert "must be a number" in jobs[1].error


def test_tables_and_stored_files_are_the_same_in_french(tmp_path):
    layers = equipped_town(2, parks=3)
    layers["demand"].loc[::2, list(AGES)] = None  # a doubt, which every table carries
    folder, written = write_city(tmp_path / "city", layers), []
    for own in (Locale(), planner_locale("fr", "ward")):
        with using_locale(own):
            city = load_city(folder)
            result = plan(city, Scenario.preset("practical", per_capita=200), workers=0)
            with using_locale(Locale(own.language)):  # as a command writes them; a screen has its own separators
                texts = {name: file for name, file in exports(result).items() if name.endswith((".csv", ".toml"))}
                files = {name: file.build() for name, file in texts.items()}
            del files["boroughs.csv"], files["summary.csv"]  # they hold the solver's seconds
            tables = result.boroughs.drop(columns="seconds"), phase(result).projects
            written.append(
                (files, [table.to_csv() for table in tables], fingerprint(city), [d.code for d in city.doubts])
            )
    assert city.caution.startswith("Vérifiez les données")
    assert written[0] == written[1]


def test_a_command_speaks_french_only_when_asked(town_folder):
    def run(*options):
        with using_locale(Locale()):
            return (
                CliRunner().invoke(commands, ["check", str(town_folder), *options], env={"LANG": "fr_CA.UTF-8"}).output
            )

    assert "3 arrondissements" in run("--language", "fr")
    assert "3 boroughs" in run()
