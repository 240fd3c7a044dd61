"""The report's last sections: what is assumed, where the data came from, and how to run it again."""

import re
from importlib.metadata import version
from pathlib import Path

from ugs_core.city.fingerprint import fingerprint
from ugs_core.present.report.parts import Part, points, section, tabled, text
from ugs_core.present.tables.assumptions import assumption_tables
from ugs_core.present.tables.city import findings_table, sources_table
from ugs_core.present.view import PlanView
from ugs_core.questions.uncertainty.stress import Robustness
from ugs_core.settings.descriptions import describe
from ugs_core.utils.errors import listing
from ugs_core.utils.language import current_locale, tr
from ugs_core.utils.paths import ROOT


def method_sections(view: PlanView, robustness: Robustness | None) -> list[Part]:
    city = view.city
    scenario = view.result.scenario
    fitted = tr("This scenario was not fitted to observed visits.")
    if scenario.fit:
        fitted = tr(
            "Fitted to observed visits: {list}.", list=listing(describe(key).title for key in scenario.fit.parameters)
        )
    flags = ["--allocation", view.allocation]
    if robustness:
        flags += ["--samples", str(len(robustness.samples)), *["--from-fit"] * robustness.from_fit]
    return [
        section(
            tr("Method and assumptions"),
            text(
                tr(
                    "The model is by Leboeuf, Carvalho, Kestens and Thierry, “Optimization of the location and design "
                    "of urban green spaces”."
                )
            ),
            text(fitted),
            *map(tabled, assumption_tables(city, scenario)),
            points([*view.result.assumed, *_limits()]),
        ),
        section(
            tr("Data"),
            tabled(sources_table(city)) if city.sources else text(tr("The city names no sources.")),
            tabled(findings_table(city.findings)),
        ),
        section(
            tr("How to run this again"),
            text(
                tr(
                    "Made with UGS Planner {version}, from a city whose fingerprint is {fingerprint}.",
                    version=version("ugs-planner"),
                    fingerprint=fingerprint(city),
                )
            ),
            text(tr("Save the settings below in a file, and give it to this command.")),
            text(" ".join(["ugs", "report", "CITY", "--scenario", "scenario.toml", *flags, "--out", "report"]), "code"),
            text(scenario.to_toml(), "code"),
        ),
    ]


def method_text() -> str:
    """In Markdown, without its title. A language with no page of its own gets the English one."""
    pages = (ROOT / "docs" / current_locale().language / "method.md", ROOT / "docs" / "method.md")
    return next(filter(Path.exists, pages)).read_text("utf-8").partition("\n")[2]


def _limits() -> list[str]:
    """The Method page's own list, which is its last section, so that the two cannot drift apart."""
    items = method_text().rpartition("\n## ")[2].split("\n- ")[1:]
    return [" ".join(re.sub(r"\*\*|`", "", item).split()) for item in items]
