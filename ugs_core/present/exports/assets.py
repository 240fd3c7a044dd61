"""The workbook for an asset management plan."""

import pandas as pd

from ugs_core.planning.results.losses import who_loses
from ugs_core.planning.results.result import Result
from ugs_core.present.exports.credits import about_sheet
from ugs_core.present.exports.gis import with_notice
from ugs_core.present.exports.spreadsheets import workbook_bytes
from ugs_core.present.tables.assets import (
    due_sentence,
    inspection_rows,
    need_caption,
    steady_sentence,
    unknown_age_sentence,
)
from ugs_core.present.view import PlanView
from ugs_core.utils.language import tr

ASSET_WORKBOOK = "asset_plan.xlsx"


def asset_workbook(result: Result) -> bytes:
    views = [PlanView(result, name) for name in result.outcomes]
    by_allocation = {view.allocation: _tables(view) for view in views}
    sheets = {}
    for name in by_allocation[views[0].allocation]:
        table = pd.concat({key: tables[name] for key, tables in by_allocation.items()}, names=["allocation"])
        sheets[name] = with_notice(table.reset_index("allocation"), result.city)
    about = [(tr("Currency"), result.currency)]
    for view in views:
        sentences = (due_sentence(view), unknown_age_sentence(view), steady_sentence(view), need_caption(view))
        about += [(view.name, sentence) for sentence in sentences if sentence]
    sheets["assets"] = with_notice(result.assets, result.city)
    return workbook_bytes(sheets | {"about": about_sheet(result.city, about)})


def _tables(view: PlanView) -> dict[str, pd.DataFrame]:
    inspect = inspection_rows(view)
    inspect = inspect.assign(kinds=inspect["kinds"].map("+".join), visitors_lost=inspect["visitors"])
    return {
        "by_kind": view.assets.by_kind,
        "by_year": view.assets.by_year,
        "who_loses": view.cache.get(who_loses, view.outcome),
        "inspect_first": inspect[["borough", "site_id", "name", "kinds", "count", "cost", "visitors_lost"]],
    }
