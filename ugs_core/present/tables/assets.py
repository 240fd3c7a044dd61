"""What is said of the amenities that a city owns: what is due, who would miss it, and the long view."""

import pandas as pd

from ugs_core.planning.results.asset_warnings import likely_need_sentence
from ugs_core.planning.results.assets import GRADES, AssetPlan
from ugs_core.planning.results.losses import to_inspect, who_loses
from ugs_core.planning.years import calendar_year
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView
from ugs_core.present.words import COUNT, METRES, MONEY, ROUGH_COUNT, ROUGH_MONEY, SHARE
from ugs_core.settings.topics.projects import kind_name
from ugs_core.utils.errors import listing
from ugs_core.utils.language import Phrase, counted, tr, translated

GRADE_NAMES = dict(zip(GRADES, (Phrase("Good"), Phrase("Fair condition"), Phrase("Poor")), strict=True))
FIRST_TO_INSPECT = 10


def has_amenities(view: PlanView) -> bool:
    """Whether the plan looks after any."""
    return view.result.scenario.replaces and not view.assets.amenities.empty


def due_sentence(view: PlanView) -> str:
    """What is due and what the plan replaces; "" if nothing is due."""
    plan = view.assets
    if not has_amenities(view) or plan.due.empty:
        return ""
    sentences = [
        counted(
            len(plan.due),
            "{n} amenity is due within the plan, at {cost}. Past their life or poor already: {overdue}. Replaced: "
            "{replaced}.",
            "{n} amenities are due within the plan, at {cost}. Past their life or poor already: {overdue}. Replaced: "
            "{replaced}.",
            cost=MONEY(plan.due["cost"].sum(), view.currency),
            overdue=COUNT((plan.due["ends"] < 1).sum()),
            replaced=COUNT(plan.due["replaced"].count()),
        )
    ]
    now = view.share_now()
    if now is not None:
        shares = {"now": now, "nothing_done": view.summary["share_today"], "planned": view.summary["share"]}
        sentences.append(
            tr(
                "The share expected to visit a park is {now} today. In the last year it is {nothing_done} with nothing "
                "done, and {planned} under the plan.",
                **{name: SHARE(share) for name, share in shares.items()},
            )
        )
    return " ".join(sentences)


def unknown_age_sentence(view: PlanView) -> str:
    if view.assets.of_unknown_age.empty:
        return ""
    method = tr(
        "The figure is count × years ÷ life × cost, and a park's undated amenities of one kind count as one if nothing "
        "tells them apart. Undated amenities tend to be old, so it may well be more."
    )
    return f"{likely_need_sentence(view.assets)} {method}"


def steady_sentence(view: PlanView) -> str:
    plan = view.assets
    return tr(
        "About {steady} a year over {years} years stops the backlog from growing. The plan puts {money} a year towards "
        "it. Replacing each amenity once in each life takes {long_run} a year. All are at today's prices, before the "
        "set-up of contracts.",
        steady=ROUGH_MONEY(plan.steady_sum, view.currency),
        years=plan.horizon,
        money=ROUGH_MONEY(plan.by_year["money"].mean(), view.currency),
        long_run=ROUGH_MONEY(plan.long_run_sum, view.currency),
    )


def _kind_names(view: PlanView, keys: pd.Series) -> pd.Series:
    catalogue = view.result.scenario.catalogue
    return keys.map(lambda key: translated(kind_name(key, catalogue[key]))).astype("str")


def register_table(view: PlanView) -> Table:
    """By kind, then for them all."""
    table = view.assets.by_kind
    total = table.sum(numeric_only=True)
    total["life"] = view.assets.amenities["life"].mean()
    total["average_age"] = (table["average_age"] * table["dated"]).sum() / (total["dated"] or float("nan"))
    names = pd.Series([*_kind_names(view, table["kind"]), tr("All")])
    table = pd.concat([table, total.to_frame().T], ignore_index=True)
    is_assessed = table[list(GRADES)].any(axis=None)
    columns = [
        Column(tr("Amenity"), names),
        Column(tr("Count"), table["count"], COUNT),
        Column(tr("Replacement value"), table["replacement_value"], MONEY),
        Column(tr("Life, years"), table["life"], COUNT),
        Column(tr("With a date"), table["dated"], COUNT),
        Column(tr("Their average age"), table["average_age"], COUNT),
        *[Column(str(name), table[grade], COUNT) for grade, name in GRADE_NAMES.items()] * bool(is_assessed),
        Column(tr("Not assessed"), table["not_assessed"], COUNT),
        Column(tr("Due in the plan"), table["due"], COUNT),
        Column(tr("Replaced"), table["replaced"], COUNT),
    ]
    return Table(columns, view.currency, total=True)


def need_table(view: PlanView) -> Table:
    table = view.assets.by_year
    columns = [
        Column(tr("Year"), table["year"]),
        Column(tr("Due by date or condition"), table["need_dated"], ROUGH_MONEY),
        Column(tr("Likely, of unknown age"), table["need_undated"], ROUGH_MONEY),
        Column(tr("Replaced or held back"), table["money"], ROUGH_MONEY),
        Column(tr("Need not met so far"), table["unmet"], ROUGH_MONEY),
    ]
    return Table(columns, view.currency)


def need_caption(view: PlanView) -> str:
    first = tr("The first year's need includes what is overdue.")
    if view.assets.by_year["in_plan"].all():
        return first
    return f"{first} " + tr("After the plan's last year, money is assumed to go on at its average.")


def due_table(view: PlanView) -> Table:
    """Each amenity that is due within the plan: first the backlog, and then by year."""
    scenario = view.result.scenario
    rows = view.assets.due.sort_values(["replaced", "due"], na_position="first", kind="stable")
    sites = view.sites.loc[rows["site"]]
    due = calendar_year(rows["due"], scenario).astype(int).astype("str").mask(rows["ends"] < 1, tr("Already"))
    replaced = calendar_year(rows["replaced"], scenario).astype("Int64").astype("string").fillna(tr("Backlog"))
    columns = [
        Column(tr("Park"), sites["title"]),
        Column(tr("Borough"), sites["borough"]),
        Column(tr("Amenity"), _kind_names(view, rows["kind"])),
        Column(tr("Installed"), rows["installed"].astype("Int64").astype("string").fillna("–")),
        Column(tr("Condition"), rows["condition"].map(lambda grade: str(GRADE_NAMES.get(grade, "–")))),
        Column(tr("Due in year"), due),
        Column(tr("Replaced in year"), replaced),
        Column(tr("Cost"), rows["cost"], MONEY),
    ]
    return Table(columns, view.currency)


def loss_table(view: PlanView) -> Table:
    table = view.cache.get(who_loses, view.outcome)
    columns = [Column(tr("Amenity"), _kind_names(view, table["kind"]))]
    for ending, group in (("", tr("With nothing done")), ("_planned", tr("Under the plan"))):
        columns += [
            Column(tr("Parks"), table[f"parks{ending}"], COUNT, group),
            Column(tr("Residents"), table[f"residents{ending}"], ROUGH_COUNT, group),
            Column(tr("Children"), table[f"children{ending}"], ROUGH_COUNT, group),
        ]
    return Table(columns)


def loss_caption(view: PlanView) -> str:
    return tr(
        "Parks that lose their last one by the plan's end, and people who have one within a walk of {walk} today and "
        "then have none. Amenities of unknown age are taken to last.",
        walk=METRES(view.result.scenario.short_walk),
    )


def inspection_rows(view: PlanView) -> pd.DataFrame:
    """The parks to inspect, those where a loss would hurt most first."""
    table = view.cache.get(to_inspect, view.outcome)
    return table.join(view.sites[["site_id", "name", "title", "borough"]], "site")


def inspection_table(view: PlanView) -> Table:
    rows = inspection_rows(view)[:FIRST_TO_INSPECT]
    columns = [
        Column(tr("Park"), rows["title"]),
        Column(tr("Borough"), rows["borough"]),
        Column(tr("Of unknown age"), rows["kinds"].map(lambda keys: listing(_kind_names(view, pd.Series(keys))))),
        Column(tr("Replacement value"), rows["cost"], MONEY),
        Column(tr("People lost if they fail"), rows["visitors"], ROUGH_COUNT),
    ]
    return Table(columns, view.currency)


def owned_sentence(view: PlanView, site: int) -> str:
    """One park's amenities, each with what is known of its age."""
    if not has_amenities(view):
        return ""
    rows = view.assets.amenities[view.assets.amenities["site"] == site]
    standing = pd.Series([_standing(view.assets, row) for _, row in rows.iterrows()], rows.index, "str")
    counts = standing.groupby([_kind_names(view, rows["kind"]), standing], sort=False).size()
    return " ".join(
        tr("{name}: {reason}.", name=name if count == 1 else f"{name} × {count}", reason=words)
        for (name, words), count in counts.items()
    )


def _standing(plan: AssetPlan, amenity: pd.Series) -> str:
    scenario = plan.outcome.setup.scenario

    def shown(year: float) -> str:
        return str(int(calendar_year(year, scenario)))

    words = [tr("age unknown") if pd.isna(amenity["installed"]) else tr("from {year:.0f}", year=amenity["installed"])]
    if amenity["condition"]:
        words.append(str(GRADE_NAMES[amenity["condition"]]).lower())
    if amenity["ends"] < 1:
        words.append(tr("due already"))
    elif amenity["due"] <= scenario.years:
        words.append(tr("due in year {year}", year=shown(amenity["due"])))
    if pd.notna(amenity["replaced"]):
        words.append(tr("replaced in year {year}", year=shown(amenity["replaced"])))
    elif amenity["due"] <= scenario.years:
        words.append(tr("not replaced"))
    return ", ".join(words)
