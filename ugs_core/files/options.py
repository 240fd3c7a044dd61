"""These options say how one file is read, and how a table is joined to it."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Names = Annotated[list[str], BeforeValidator(as_list), Field(min_length=1)]


Key = str | Annotated[list[str], Field(min_length=1)]  # one column, or several


class ConfigTable(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)

    def cache_key(self) -> str:
        return repr(self)


class FileConfig(ConfigTable):
    file: str | None = None
    layer: str | None = None  # of a GeoPackage, workbook or zip
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    keep: dict[str, Names] = {}
    drop: dict[str, Names] = {}
    no_data: list[float] | None = None  # a raster's codes for no data, besides the one that it states
    per: Literal["cell", "ha", "km2", "acre"] | None = None  # what a raster's people are counted in
    bounds: tuple[float, float, float, float] | None = Field(default=None, exclude=True)  # of the city, in degrees
    is_scaled: bool = Field(default=False, exclude=True)  # whether the user gives a factor for the people
    of_people: bool = Field(default=True, exclude=True)  # whether a raster counts people, or has any other numbers


class JoinConfig(FileConfig):
    file: str
    on: Key | None = None  # if unsaid, it is found
    layer_on: Key | None = None
    names_from: str | None = None
    values_from: str | None = None
    add_up: bool = False
