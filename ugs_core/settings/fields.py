"""How a setting is declared: once, with its type, unit, range, default and help."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from ugs_core.basics.language import Phrase

AGES = ("children", "adults", "seniors")
AGE_NAMES = {"children": Phrase("Children"), "adults": Phrase("Adults"), "seniors": Phrase("Seniors")}
Amount = Annotated[float, Field(ge=0, le=1e15)]


def setting(default: Any, title: str, description: str, unit: str = "", **limits: Any) -> Any:
    return Field(default, title=title, description=description, json_schema_extra={"unit": unit}, **limits)


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)
