"""How wrong the guesses might be."""

from typing import Self

from pydantic import model_validator

from ugs_core.settings.fields import Settings, setting
from ugs_core.utils.language import Phrase, tr


class FitRecord(Settings):
    """What a calibration found. The no-choice scale is in it as its logarithm."""

    parameters: tuple[str, ...]
    estimates: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]

    @model_validator(mode="after")
    def _square(self) -> Self:
        if {len(self.estimates), len(self.covariance), *map(len, self.covariance)} != {len(self.parameters)}:
            raise ValueError(tr("its parameters, estimates and covariance differ in size. Calibrate again"))
        return self


GUESSES = {
    "beta_children": (1.0, 2.0),
    "beta_adults": (0.5, 1.5),
    "beta_seniors": (1.0, 2.0),
    "no_choice_scale": (0.5, 2.0),
    "existing_theta_scale": (0.5, 1.5),
    "new_theta_scale": (0.5, 1.5),
}


class UncertaintySettings(Settings):
    ranges: dict[str, tuple[float, float]] = setting(
        GUESSES,
        Phrase("Ranges of the guesses"),
        Phrase("By key, the lowest and highest value you would believe. Samples and tornado charts use them."),
        in_plans=False,
    )
    fit: FitRecord | None = setting(
        None,
        Phrase("A calibration's result"),
        Phrase("Written when a fit is applied, so that samples can be drawn from it."),
        in_plans=False,
    )
