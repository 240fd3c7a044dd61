"""Drawing samples of settings at random from a scenario's ranges, or from its fit."""

import numpy as np

from ugs_core.settings.descriptions import describe, setting_called, within_range
from ugs_core.settings.scenario import KIND_FACTOR, Scenario
from ugs_core.utils.errors import InputError
from ugs_core.utils.language import tr

# Budgets stay as they are in every sample; of costs, only those of the catalogue's kinds are drawn.
UNCERTAIN_SECTIONS = ("People", "Walking", "Designs")


def is_drawn(key: str) -> bool:
    return describe(key).section in UNCERTAIN_SECTIONS or bool(KIND_FACTOR.fullmatch(key))


def can_draw(scenario: Scenario) -> bool:
    """Return whether the scenario has a range or a fit to draw samples from."""
    return scenario.fit is not None or any(map(is_drawn, scenario.ranges_in_use))


def draw(scenario: Scenario, count: int, *, from_fit: bool) -> list[dict[str, float]]:
    """Draw the settings of `count` samples. Each sample has its own seed, so a larger count keeps the earlier ones."""
    ranges = {key: span for key, span in scenario.ranges_in_use.items() if is_drawn(key)}
    if from_fit and scenario.fit is None:
        raise InputError(tr("The scenario holds no fit to draw from. Calibrate and apply the fit first."))
    if not ranges and not from_fit:
        raise InputError(tr("The scenario has no ranges to draw from. Give one, such as ranges.beta_adults=0.5,2."))
    samples = []
    for number in range(count):
        random = np.random.default_rng([scenario.seed, number])
        values = {key: random.uniform(*span) for key, span in sorted(ranges.items())}
        if from_fit:
            values |= _from_the_fit(scenario, random)
        samples.append({key: round(float(value), 6) for key, value in values.items()})
    return samples


def _from_the_fit(scenario: Scenario, random: np.random.Generator) -> dict[str, float]:
    fit = scenario.fit
    assert fit is not None
    values = {}
    for key, value in zip(fit.parameters, random.multivariate_normal(fit.estimates, fit.covariance), strict=True):
        if scenario.value_of(key) is None:  # its kind has left the catalogue
            continue
        is_logarithm = key == "no_choice_scale"
        values[key] = within_range(key, np.exp(value) if is_logarithm else value)
    return values


def how_drawn(scenario: Scenario, keys: list[str], *, from_fit: bool) -> list[str]:
    """Return sentences that say where the values of these drawn settings came from."""
    fitted = scenario.fit.parameters if from_fit and scenario.fit else ()
    guessed = [
        tr("{title} from {low:g} to {high:g}", title=describe(key).title, low=low, high=high)
        for key, (low, high) in scenario.ranges.items()
        if key in keys and key not in fitted
    ]
    left_out = [setting_called(key) for key in sorted(set(scenario.ranges_in_use) - set(keys))]
    parts = {
        tr("Drawn from the fit"): [describe(key).title for key in fitted],
        tr("Drawn from ranges that are themselves guesses"): guessed,
        tr("Ranges left out, as the plan must stay affordable"): left_out,
    }
    return [tr("{name}: {reason}.", name=lead, reason="; ".join(titles)) for lead, titles in parts.items() if titles]
