"""How a setting is declared: once, with its type, unit, range, default and help."""

from typing import Annotated, Any, NoReturn

from pydantic import BaseModel, ConfigDict, Field
from pydantic.fields import FieldInfo

from ugs_core.utils.language import Phrase

AGES = ("children", "adults", "seniors")
AGE_NAMES = {"children": Phrase("Children"), "adults": Phrase("Adults"), "seniors": Phrase("Seniors")}
Amount = Annotated[float, Field(ge=0, le=1e15)]


def setting(
    default: Any, title: str, description: str, unit: str = "", *, in_plans: bool = True, blank: str = "", **limits: Any
) -> Any:
    """Declare a setting. `limits` are Pydantic's, such as `ge` and `le`. `blank` says what None stands for.

    One that is not `in_plans`, such as a label, is withheld from the cases of a sweep, which then outlast its changes.
    """
    extra: dict[str, Any] = {"unit": unit, "in_plans": in_plans, "blank": blank}
    return Field(default, title=title, description=description, json_schema_extra=extra, **limits)


def is_in_plans(field: FieldInfo) -> bool:
    return not isinstance(field.json_schema_extra, dict) or bool(field.json_schema_extra["in_plans"])


class FrozenDict(dict[Any, Any]):
    """A table of settings. Results hold their scenario, so it must not change under them."""

    def _refuse(self, *args: Any, **options: Any) -> NoReturn:
        raise TypeError("A scenario cannot be changed in place. Use scenario.change(...), which gives a copy.")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[Any, Any]]]:
        return FrozenDict, (dict(self),)


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    def cache_key(self) -> tuple[type, str]:
        return type(self), self.model_dump_json()

    def model_post_init(self, context: Any, /) -> None:
        for name, value in vars(self).items():
            if type(value) is dict:
                vars(self)[name] = FrozenDict(value)
