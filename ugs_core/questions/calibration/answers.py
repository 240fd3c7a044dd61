"""Matching a survey or a table of flows to a city. Both kinds of observation say who went to which park."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ugs_core.model.likelihood import Answers, Choices
from ugs_core.model.people import AGE_GROUPS
from ugs_core.model.visits import farthest_reach
from ugs_core.planning.scope import way_of_walking
from ugs_core.planning.setup import Setup
from ugs_core.questions.calibration.choice_sets import as_places, choices_of, homes_of
from ugs_core.questions.calibration.evidence import STRAY_PART, Matched, at_known_parks
from ugs_core.questions.calibration.observations import ANY_AGE
from ugs_core.settings.fields import AGES
from ugs_core.utils.arrays import Bools, Ints, sum_by
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.language import tr

ORIGIN = ["lon", "lat", "demand_id", "zone"]


def match_answers(setup: Setup, table: pd.DataFrame) -> Matched:
    """Match a survey or a table of flows to the city's homes and parks, ready for fitting."""
    are_flows = "visitors" in table
    table, notes = at_known_parks(setup, _with_every_column(table), blank_allowed=True)
    covered = table["site"].unique()
    sees_staying = bool((table["site"] < 0).any())
    table = table.assign(origin=table.groupby([*ORIGIN, "age_group"], dropna=False).ngroup())
    table = table[table["visitors"] > 0]
    origins = table.drop_duplicates("origin").set_index("origin")
    homes = homes_of(setup, origins)
    table, home_notes = _living_in_the_city(table, homes, are_flows=are_flows)
    notes += home_notes

    table, choices, mixes, reach_notes = _within_a_reach(setup, table, origins, homes, sees_staying)
    if not (table["site"] >= 0).any():
        raise InputError(tr("No respondent visited a park within reach. Check the homes and the site ids."))
    if are_flows:
        table = table.groupby(["origin", "site"], as_index=False)["visitors"].sum()
        notes.append(
            tr(
                "Read as {count:,} flows from {starts:,} origins to {ends:,} parks.",
                count=len(table),
                starts=table["origin"].nunique(),
                ends=(covered >= 0).sum(),
            )
        )
    if not sees_staying:
        notes.append(tr("Only visitors are recorded, which says nothing about staying home."))

    site_of = _site_of_each_option(choices)
    # A table of flows often covers only some of the parks, so its silence on the others means nothing.
    recordable = np.isin(site_of, covered) if are_flows and not sees_staying else (site_of >= 0) | sees_staying
    possible = _only_columns(mixes, recordable)
    evidence = Answers(
        choices=choices,
        answered=_answered(possible, site_of, table),
        possible=possible,
        origin=table["origin"].to_numpy(),
        times=table["visitors"].to_numpy(float),
        are_flows=are_flows,
    )
    shown = np.flatnonzero(choices.by_site(possible.sum(axis=0)) > 0)
    observed = table.groupby("site")["visitors"].sum().reindex(shown, fill_value=0)
    has_ages = bool((origins["age_group"] >= 0).any())
    return Matched(evidence, observed, [*reach_notes, *notes], has_ages, sees_staying)


def _with_every_column(table: pd.DataFrame) -> pd.DataFrame:
    defaults = {"visitors": 1.0, "demand_id": "", "zone": ""}
    table = table.assign(**{name: value for name, value in defaults.items() if name not in table})
    return table.reindex(columns=[*ORIGIN, "age_group", "site_id", "visitors", "label"])


def _living_in_the_city(table: pd.DataFrame, homes: pd.DataFrame, *, are_flows: bool) -> tuple[pd.DataFrame, list[str]]:
    if homes.empty:
        raise InputError(
            tr("No respondent's home is in the city. Check lon and lat, which may be swapped, or the zones.")
        )
    outside = ~table["origin"].isin(homes["origin"])
    if not outside.any():
        return table, []
    note = tr(
        "Left out, as their home is not in the city: {visitors:,.0f} of {total:,.0f} {unit} ({rows}).",
        visitors=table["visitors"][outside].sum(),
        total=table["visitors"].sum(),
        unit=tr("visits") if are_flows else tr("respondents"),
        rows=listing(table["label"][outside], 4),
    )
    return table[~outside], [note]


def _site_of_each_option(choices: Choices) -> Ints:
    """Return the site number of each option, or −1 where the option is to stay home."""
    return np.append(choices.site, np.full(choices.rows, -1))


def _only_columns(table: csr_array, kept: Bools) -> csr_array:
    """Return the table with every column emptied that is not `kept`."""
    entries = table.tocoo()
    some = csr_array((entries.data * kept[entries.col], entries.coords), entries.shape)
    some.eliminate_zeros()
    return some


def _within_a_reach(
    setup: Setup, table: pd.DataFrame, origins: pd.DataFrame, homes: pd.DataFrame, sees_staying: bool
) -> tuple[pd.DataFrame, Choices, csr_array, list[str]]:
    """Return the usable answers, the choice sets, each origin's mix of options, and notes.

    The choice sets use the plan's own reach, unless the data shows that people go farther.
    """
    visits = table["visitors"] * (table["site"] >= 0)
    notes = list[str]()

    def attempt(reach: float | None) -> tuple[Choices, csr_array, pd.Series]:
        people, place, grouped = as_places(setup, homes, reach)
        notes.extend(grouped)
        choices = choices_of(setup, people, reach)
        mixes = _mixes(choices, origins, homes, place)
        is_beyond = _answered(mixes, _site_of_each_option(choices), table).sum(axis=1) == 0
        return choices, mixes, visits * is_beyond

    def some_of(beyond: pd.Series) -> str:
        return tr(
            "{beyond:,.0f} of {visits:,.0f} visits ({part:.0%})",
            beyond=beyond.sum(),
            visits=visits.sum(),
            part=beyond.sum() / visits.sum(),
        )

    choices, mixes, beyond = attempt(None)
    if beyond.sum() > STRAY_PART * visits.sum():
        reach = _longest_trip(setup, table[visits > 0], homes)
        notes.append(
            tr(
                "{visits} came from beyond the plan's reach or across a borough line, so the fit lets everyone choose "
                "any park within {reach:,.0f} m. Plans keep their own reach, and so count nearby visits only.",
                visits=some_of(beyond),
                reach=reach,
            )
        )
        choices, mixes, beyond = attempt(reach)
    if beyond.any():
        treated = tr("They count as no visit to a park in reach.") if sees_staying else tr("They are left out.")
        notes.append(
            tr(
                "{visits} were to a park beyond the reach or across a borough line. {consequence}",
                visits=some_of(beyond),
                consequence=treated,
            )
        )
    table = table.assign(site=table["site"].mask(beyond > 0, -1)) if sees_staying else table[beyond == 0]
    return table, choices, mixes, notes


def _longest_trip(setup: Setup, table: pd.DataFrame, homes: pd.DataFrame) -> float:
    """Return a reach in metres that covers every observed visit.

    The reach is generous, because streets wind more than the detour factor says.
    """
    by_origin = homes.groupby("origin")[["x", "y"]]
    low = by_origin.min().loc[table["origin"]].to_numpy()
    high = by_origin.max().loc[table["origin"]].to_numpy()
    parks = setup.sites.xy[table["site"]]
    straight = np.hypot(*np.maximum(np.abs(parks - low), np.abs(parks - high)).T).max()
    factor = setup.scenario.detour * (1 if way_of_walking(setup.city, setup.scenario) == "straight" else 1.5)
    return max(float(np.ceil(straight * factor / 100) * 100), farthest_reach(setup.scenario))


def _mixes(choices: Choices, origins: pd.DataFrame, homes: pd.DataFrame, place: Ints) -> csr_array:
    """Return the fraction of each origin's people who face each option, as an [origin, option] table."""
    age = origins["age_group"][homes["origin"]].to_numpy()[:, None]
    people = homes[list(AGES)].to_numpy() * ((age == np.arange(AGE_GROUPS)) | (age == ANY_AGE))
    origin = homes["origin"].to_numpy()
    count = int(origins.index.max()) + 1
    home, group = np.nonzero(people)
    part = people[home, group] / sum_by(origin, people.sum(axis=1), count)[origin[home]]
    by_row = csr_array((part, (origin[home], place[home] * AGE_GROUPS + group)), (count, choices.rows))
    row_of = np.append(choices.row, np.arange(choices.rows))
    return csr_array(by_row @ csr_array((np.ones(len(row_of)), (row_of, np.arange(len(row_of))))))


def _answered(mixes: csr_array, site_of: Ints, table: pd.DataFrame) -> csr_array:
    """Return an [answer, option] table with the mix of each answer's origin, kept only at the site it names."""
    entries = mixes.tocoo()
    width = int(max(site_of.max(), table["site"].max())) + 2
    answer, given = pd.factorize(table["origin"].to_numpy() * width + table["site"].to_numpy() + 1)
    found = pd.Index(given).get_indexer(entries.row.astype(int) * width + site_of[entries.col] + 1)
    kept = found >= 0
    return csr_array((entries.data[kept], (found[kept], entries.col[kept])), (len(given), mixes.shape[1]))[answer]
