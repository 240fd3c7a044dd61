"""Every setting, once: type, unit, range, default and help. The CLI, widgets and docs draw on it."""

import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import tomli_w
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from ugs_core.errors import InputError, explain, nearest

FORMAT_VERSION = 1
AGES = ("children", "adults", "seniors")
FACTORS = ("density", "social", "material", "pollution")
Allocation = Literal["baseline", "fair", "proportional", "citywide", "equity"]
BY_RULE = ("baseline", "fair", "proportional")  # the others are chosen together with the projects

Theta = Annotated[tuple[Annotated[float, Field(ge=0, le=100)], ...], Field(min_length=1, max_length=8)]
Amount = Annotated[float, Field(ge=0, le=1e15)]


def setting(default: Any, section: str, title: str, description: str, unit: str = "", **limits: Any) -> Any:
    return Field(
        default, title=title, description=description, json_schema_extra={"section": section, "unit": unit}, **limits
    )


def _beta(default: float, age: str) -> Any:
    return setting(
        default,
        "People",
        f"Dislike of walking: {age} (β)",
        f"How fast a park loses its appeal to {age} as it gets farther. At 1, twice as far is "
        "half as appealing; at 2, a quarter.",
        ge=0,
        le=10,
    )


def _weight(factor: str) -> Any:
    return setting(
        1.0,
        "Fairness",
        f"Weight of {factor}",
        f"The power to which the {factor} factor is raised in ρ. At 0 it is ignored.",
        ge=0,
        le=5,
    )


def _cap(default: float, factor: str) -> Any:
    return setting(
        default,
        "Fairness",
        f"Cap on {factor}",
        f"How far the {factor} factor may move from 1.",
        "fraction",
        ge=0,
        le=0.9,
    )


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)


class Designs(Settings):
    """The designs a site can take, from design 1 up."""

    theta: Theta = (0.0, 0.5, 1.0)
    theta_children: Theta | None = None
    theta_adults: Theta | None = None
    theta_seniors: Theta | None = None
    cost: tuple[Annotated[float, Field(ge=0, le=1000)], ...] | None = None  # multiples of the site's basic cost
    names: tuple[str, ...] | None = None

    def by_age(self) -> list[tuple[float, ...]]:
        return [getattr(self, f"theta_{age}") or self.theta for age in AGES]

    @model_validator(mode="after")
    def _same_length(self) -> Self:
        for key, values in self:
            if values is not None and len(values) != len(self.theta):
                raise ValueError(
                    f"{key} has {len(values)} values but theta has {len(self.theta)}. Give one value per design"
                )
        return self


class NewDesigns(Designs):
    theta: Theta = (0.75, 1.5, 3.0)


class BoroughSettings(Settings):
    """Values stated outright for one borough, in place of the computed ones."""

    baseline: Amount | None = None
    min_budget: Amount | None = None
    rho: Annotated[float, Field(gt=0, le=100)] | None = None
    max_new_parks: Annotated[int, Field(ge=0)] | None = None


class AddedSite(Settings):
    """A candidate site of the planner's own."""

    id: Annotated[str, Field(min_length=1)]
    name: str = ""
    lon: Annotated[float, Field(ge=-180, le=180)]
    lat: Annotated[float, Field(ge=-90, le=90)]
    area_m2: Annotated[float, Field(gt=0, le=1e9)] = 10_000
    cost: Amount | None = None


class FitRecord(Settings):
    """What a calibration found. The no-choice scale is in it as its logarithm."""

    parameters: tuple[str, ...]
    estimates: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]

    @model_validator(mode="after")
    def _square(self) -> Self:
        if {len(self.estimates), len(self.covariance), *map(len, self.covariance)} != {len(self.parameters)}:
            raise ValueError("its parameters, estimates and covariance differ in size. Calibrate again")
        return self


GUESSES = {
    "beta_children": (1.0, 2.0),
    "beta_adults": (0.5, 1.5),
    "beta_seniors": (1.0, 2.0),
    "no_choice_scale": (0.5, 2.0),
    "existing_theta_scale": (0.5, 1.5),
    "new_theta_scale": (0.5, 1.5),
}


class Scenario(Settings):
    """The settings of one planning run. Immutable: `change` gives an edited copy."""

    name: str = setting("Default", "Run", "Scenario name", "Shown on maps and exports.", min_length=1, max_length=80)
    allocations: tuple[Allocation, ...] = setting(
        ("baseline", "fair"), "Run", "Budget splits", "The ways of splitting the budget to plan for.", min_length=1
    )
    only_boroughs: tuple[str, ...] = setting(
        (), "Run", "Boroughs to plan", "Plan parks in these boroughs only. Budgets are still split over the whole city."
    )

    delta: float = setting(
        0.30,
        "Money",
        "How far budgets may move (δ)",
        "The most that a borough's budget may rise or fall from its baseline.",
        "fraction",
        ge=0,
        le=1,
    )
    per_capita: float = setting(
        42.0,
        "Money",
        "Budget per resident per year",
        "Sets each borough's baseline budget. No borough gets less than its minimum.",
        "money",
        ge=0,
        le=1e9,
    )
    years: int = setting(5, "Money", "Years planned", "Budgets and costs cover this many years.", ge=1, le=50)
    min_budget_factor: float = setting(
        1.05,
        "Money",
        "Minimum budget over upkeep",
        "A borough's minimum budget, as a multiple of keeping its parks as they are.",
        ge=1,
        le=10,
    )
    maintenance_cost: float = setting(
        3.10, "Money", "Upkeep per m² per year", "The yearly cost of a park at design 1.", "money", ge=0, le=1e9
    )
    land_cost: float = setting(
        15.0, "Money", "Land for a new park per m²", "Paid once, on top of upkeep.", "money", ge=0, le=1e9
    )
    design_cost_step: float = setting(
        0.8,
        "Money",
        "Extra cost per design step",
        "What each design above the first adds, as a multiple of the cost of design 1.",
        ge=0,
        le=100,
    )
    boroughs: dict[str, BoroughSettings] = setting(
        {},
        "Money",
        "Values stated for a borough",
        "By borough name: `baseline`, `min_budget`, `rho` or `max_new_parks`, in place of the general value.",
    )

    inequality_aversion: float = setting(
        3.0,
        "Fairness",
        "Priority for the worst served (inequality aversion)",
        "For the equity split: how much more a gain counts for someone deprived or with poor access. At 0 "
        "everyone counts the same.",
        ge=0,
        le=20,
    )
    equity_in_boroughs: bool = setting(
        False,
        "Fairness",
        "Use that priority under every split",
        "Each borough then spends its budget with the same regard for the worst served.",
    )
    rho_power: float = setting(
        1.0,
        "Fairness",
        "Strength of the proportional split",
        "Budgets follow the baseline times ρ to this power.",
        ge=0,
        le=20,
    )
    compute_rho: bool = setting(
        False,
        "Fairness",
        "Compute ρ from its factors",
        "Ignore the ρ that the city supplies. Changing a weight or a cap has the same effect.",
    )
    density_weight: float = _weight("density")
    social_weight: float = _weight("social deprivation")
    material_weight: float = _weight("material deprivation")
    pollution_weight: float = _weight("pollution")
    density_cap: float = _cap(0.10, "density")
    social_cap: float = _cap(0.05, "social deprivation")
    material_cap: float = _cap(0.05, "material deprivation")
    pollution_cap: float = _cap(0.05, "pollution")

    beta_children: float = _beta(1.5, "children")
    beta_adults: float = _beta(1.0, "adults")
    beta_seniors: float = _beta(1.5, "seniors")
    no_choice_scale: float = setting(
        1.0,
        "People",
        "Pull of staying home (no-choice scale)",
        "How appealing it is to visit no park. At 1 it equals an average park at the no-choice "
        "distance; higher values lower every share.",
        ge=0.001,
        le=1000,
    )
    no_choice_distance: float = setting(
        1000.0,
        "People",
        "No-choice distance",
        "An average park this far away is as appealing as staying home.",
        "m",
        ge=1,
        le=10_000,
    )

    area_exponent: float = setting(
        0.0,
        "People",
        "How much size matters (area exponent)",
        "Appeal is multiplied by hectares to this power. The paper's 0 ignores size, which flatters small parks.",
        ge=-1,
        le=2,
    )
    attractiveness_exponent: float = setting(
        1.0,
        "People",
        "How much attractiveness matters",
        "A site's score, over its borough's mean, is raised to this power.",
        ge=-2,
        le=5,
    )
    context_places: bool = setting(
        False,
        "People",
        "Count large parks, shores and paths",
        "People also go to the places in the city's context layer, at no cost to any borough.",
    )
    cross_borders: bool = setting(
        False,
        "People",
        "Let people cross borough lines",
        "Each borough then plans with its neighbours' parks as they are today, and the city is scored as one.",
    )

    propose_sites: int = setting(
        0,
        "Sites",
        "Sites to propose per borough",
        "The site finder adds this many candidates where a park would help most. The solver chooses among them.",
        ge=0,
        le=1000,
    )
    propose_area_m2: float = setting(
        10_000.0, "Sites", "Size of a proposed park", "Sets its cost and its reach.", "m²", ge=1, le=1e7
    )
    propose_spacing: float = setting(
        250.0,
        "Sites",
        "Space between proposed sites",
        "The least straight line between two of them.",
        "m",
        ge=0,
        le=5000,
    )
    propose_from: Literal["grid", "lots"] = setting(
        "grid",
        "Sites",
        "Where to look",
        "A 100 m grid over inhabited land, or those of the city's vacant lots that are large enough.",
    )
    max_new_parks: int | None = setting(
        None, "Sites", "Most new parks per borough", "No cap if it is left out.", ge=0, le=100_000
    )
    added_sites: tuple[AddedSite, ...] = setting(
        (),
        "Sites",
        "Sites of your own",
        "Each with `id`, `lon` and `lat`, and if known `name`, `area_m2` and `cost` (of design 1).",
    )
    require: tuple[str, ...] = setting(
        (), "Sites", "Required sites", "Ids of sites that must be built or, if they exist, improved."
    )
    forbid: tuple[str, ...] = setting((), "Sites", "Forbidden sites", "Ids of sites that must stay as they are.")
    fix: dict[str, int] = setting({}, "Sites", "Fixed designs", "By site id, the design it must take.")

    existing: Designs = setting(
        Designs(),
        "Designs",
        "Designs of existing parks",
        "`theta`: the appeal each design adds (θ), where 0.5 means half as appealing again. "
        "`theta_children`, `theta_adults` and `theta_seniors` replace it for one age group. `cost`: multiples of "
        "the basic cost. `names`: what to call each design.",
    )
    new: NewDesigns = setting(NewDesigns(), "Designs", "Designs of new parks", "The same keys as `existing`.")
    existing_theta_scale: float = setting(
        1.0,
        "Designs",
        "Effect of improving a park (θ multiplier)",
        "Multiplies every θ of existing parks.",
        ge=0,
        le=10,
    )
    new_theta_scale: float = setting(
        1.0, "Designs", "Appeal of new parks (θ multiplier)", "Multiplies every θ of new parks.", ge=0, le=10
    )
    site_designs: dict[str, Designs] = setting(
        {},
        "Designs",
        "Designs of one site",
        "By site id, the same keys as `existing`. They replace that site's list of designs.",
    )

    distance: Literal["straight", "streets", "table"] = setting(
        "straight",
        "Walking",
        "How walks are measured",
        "The straight line times the detour factor, along the city's streets, or from its own distance table.",
    )
    use_entrances: bool = setting(
        True, "Walking", "Walk to entrances", "Measure to a park's nearest entrance, where the city gives them."
    )
    to_edge: bool = setting(
        False,
        "Walking",
        "Walk to a park's edge",
        "Measure to the outline of a park with no entrances. Its centre makes a big park look far from across "
        "the street.",
    )
    street_snap: float = setting(
        150.0,
        "Walking",
        "Farthest from a street",
        "Homes and sites farther than this from any street fall back to the straight line.",
        "m",
        ge=1,
        le=2000,
    )
    reach_children: float = setting(
        500.0, "Walking", "Reach of children", "The farthest that children walk to any park.", "m", ge=0, le=5000
    )
    reach: float = setting(
        500.0, "Walking", "Reach of adults and seniors", "The farthest they walk to a small park.", "m", ge=0, le=5000
    )
    reach_large: float = setting(
        800.0,
        "Walking",
        "Reach to a large park",
        "The farthest that adults and seniors walk to a large park.",
        "m",
        ge=0,
        le=5000,
    )
    large_park_m2: float = setting(
        50_000.0, "Walking", "Size of a large park", "Parks of this area or more are large.", "m²", ge=0, le=1e9
    )
    detour: float = setting(1.3, "Walking", "Detour factor", "A walk is this many times the straight line.", ge=1, le=3)
    flat_distance: bool = setting(
        False,
        "Walking",
        "Flat distance to new sites",
        "Count a new park as 500 m from its own zone and 1,000 m from elsewhere, as when its "
        "place in the zone is unknown. This flatters new parks.",
    )

    yearly_budgets: tuple[Amount, ...] = setting(
        (),
        "Years",
        "Money for projects in each year",
        "For the whole city, upkeep apart. If left out, what the budgets leave after upkeep is spread evenly.",
    )
    carry_over: bool = setting(
        True, "Years", "Carry unspent money over", "A borough may save one year's money for a later year."
    )

    short_walk: float = setting(
        800.0,
        "Reporting",
        "A ten-minute walk",
        "For the share of residents with a park this near. It does not change the plan.",
        "m",
        ge=1,
        le=5000,
    )
    m2_target: float = setting(
        9.0,
        "Reporting",
        "Target of park per person",
        "Your city's standard. It does not change the plan.",
        "m²",
        ge=0.1,
        le=1000,
    )
    deprivation: Literal["both", "material", "social"] = setting(
        "both",
        "Reporting",
        "Measure of deprivation",
        "What ranks residents into fifths: one score, or the mean of the two percentiles.",
    )

    ranges: dict[str, tuple[float, float]] = setting(
        GUESSES,
        "Uncertainty",
        "Ranges of the guesses",
        "By key, the lowest and highest value you would believe. Samples and tornado charts use them.",
    )
    fit: FitRecord | None = setting(
        None,
        "Uncertainty",
        "A calibration's result",
        "Written when a fit is applied, so that samples can be drawn from it.",
    )

    demand: Literal["points", "clusters", "zones"] = setting(
        "points",
        "Solver",
        "Detail of residents' homes",
        "Plan on every demand point, on k-means clusters or on one point per zone. "
        "The plan is always scored on every point.",
    )
    clusters: int = setting(
        0,
        "Solver",
        "Clusters per borough",
        "At 0, the city's own counts, or else one per 700 residents, from 50 to 250.",
        ge=0,
        le=10_000,
    )
    seed: int = setting(0, "Solver", "Random seed", "Seeds the clusters and the samples.", ge=0, le=2**31 - 1)
    method: Literal["cuts", "milp"] = setting(
        "cuts",
        "Solver",
        "Solving method",
        "Both find the same optimum. The paper's MILP is far slower and is kept for checking.",
    )
    gap: float = setting(
        1e-4,
        "Solver",
        "Proof tolerance (gap)",
        "Stop once no plan can be better by more than this fraction.",
        "fraction",
        ge=0,
        le=0.5,
    )
    time_limit: float = setting(
        300.0,
        "Solver",
        "Time limit per borough",
        "Past this, the best plan so far is returned with its true gap.",
        "s",
        ge=0,
        le=1e6,
    )

    def __init__(self, /, **settings: Any) -> None:
        try:
            super().__init__(**settings)
        except ValidationError as error:
            raise InputError(explain(error, Scenario)) from None

    @model_validator(mode="after")
    def _ranges_are_of_numbers(self) -> Self:
        numbers = [key for key, field in Scenario.model_fields.items() if field.annotation in (int, float)]
        for key in (*self.ranges, *(self.fit.parameters if self.fit else ())):
            if key not in numbers:
                raise ValueError(
                    f"'{key}', in ranges or fit, is not a setting that is a number.{nearest(key, numbers)} Correct it"
                )
        for key, (low, high) in self.ranges.items():
            if low > high:
                raise ValueError(f"The range of {key} runs from {low:g} down to {high:g}. Put the lower value first")
        return self

    @model_validator(mode="after")
    def _milp_is_for_the_plain_share(self) -> Self:
        if (
            self.method == "milp"
            and self.inequality_aversion
            and (self.equity_in_boroughs or "equity" in self.allocations)
        ):
            raise ValueError("The paper's MILP cannot express the equity objective. Set method = cuts")
        return self

    def __hash__(self) -> int:
        return hash(self.name)

    def change(self, /, **settings: Any) -> "Scenario":
        """A checked copy with these settings replaced."""
        return Scenario(**{**self.model_dump(), **settings})

    def to_toml(self) -> str:
        """Every setting, defaults included, so that the file means the same in later releases."""
        return tomli_w.dumps({"format_version": FORMAT_VERSION, **self.model_dump(exclude_none=True)})

    @classmethod
    def from_toml(cls, text: str | bytes) -> "Scenario":
        try:
            if isinstance(text, bytes):
                text = text.decode("utf-16" if text[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8")
            settings = tomllib.loads(text.removeprefix("\ufeff"))
        except UnicodeDecodeError:
            raise InputError("The scenario is not UTF-8 text. Save it again as UTF-8.") from None
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"The scenario is not valid TOML: {error}. Correct that line.") from None
        version = settings.pop("format_version", FORMAT_VERSION)
        if version != FORMAT_VERSION:
            raise InputError(
                f"The scenario has format_version {version!r}; this release reads {FORMAT_VERSION}. Update UGS Planner."
            )
        return cls(**settings)

    @classmethod
    def load(cls, path: str | Path) -> "Scenario":
        try:
            return cls.from_toml(Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
