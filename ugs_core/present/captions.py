"""What a map or a report says of the settings behind it, since it travels without them."""

from ugs_core.planning.results.result import Result
from ugs_core.present.words import MONEY, WHOLE_SHARE
from ugs_core.settings.changes import UNNAMED, changed_settings
from ugs_core.settings.fields import AGES
from ugs_core.settings.scenario import Scenario
from ugs_core.utils.language import counted, formatted, tr, translated


def scenario_title(scenario: Scenario) -> str:
    """Its name. One that was never named is the default only until a setting changes."""
    if scenario.name == UNNAMED and (changed := changed_settings(scenario)):
        return counted(len(changed), "Unnamed, {n} setting changed", "Unnamed, {n} settings changed")
    return translated(scenario.name)


def per_resident(result: Result) -> float:
    """The budget for each resident and year: as it is set, or what a total comes to."""
    scenario = result.scenario
    if scenario.stated_total is None:
        return scenario.per_capita
    population = result.budgets["population"][result.setup.has_money].sum()
    return float(scenario.stated_total / scenario.years / (population or 1))


def slider_values(result: Result) -> str:
    scenario = result.scenario
    return tr(
        "Preset {preset} · δ {delta} · {budget} per resident a year · β {beta} · θ {existing} in parks, {new} in new "
        "ones · staying home {scale}",
        preset=scenario.based_on,
        delta=WHOLE_SHARE(scenario.delta),
        budget=MONEY(per_resident(result), result.setup.currency),
        beta=_series(*(getattr(scenario, f"beta_{age}") for age in AGES)),
        existing=_theta(scenario, "existing"),
        new=_theta(scenario, "new"),
        scale="×" + _series(scenario.no_choice_scale),
    )


def _theta(scenario: Scenario, kind: str) -> str:
    scale = getattr(scenario, f"{kind}_theta_scale")
    if scenario.catalogue:
        return "×" + _series(scale)
    return _series(*(scale * theta for theta in getattr(scenario, kind).theta))


def _series(*values: float) -> str:
    return "/".join(formatted(value, ".3g") for value in values)
