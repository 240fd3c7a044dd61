"""What a map shows, for those who cannot see it or would rather read it."""

import pandas as pd

from ugs_core.city.schema import BOROUGH_INDEX
from ugs_core.present.maps.picture import Picture
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.words import COUNT
from ugs_core.utils.arrays import sum_by
from ugs_core.utils.language import tr


def picture_tables(picture: Picture) -> list[Table]:
    tables = []
    fill = picture.fill
    marks = picture.marks
    names = picture.city.boroughs["name"]
    if fill is not None:
        columns = [Column(tr("Borough"), names)]
        if fill.by_borough:
            columns.append(Column(fill.legend.title, pd.Series(map(fill.write, fill.values))))
        else:
            demand = picture.city.demand
            classes = fill.scale.classify(fill.values)
            for number, key in enumerate(fill.legend.keys):
                people = sum_by(
                    demand[BOROUGH_INDEX].to_numpy(), demand["people"].to_numpy() * (classes == number), len(names)
                )
                columns.append(
                    Column(
                        key.label,
                        pd.Series(people),
                        COUNT,
                        tr("{title} (residents in each class)", title=fill.legend.title),
                    )
                )
        tables.append(Table(columns))
    if marks is not None and len(marks.table):
        tables.append(
            Table(
                [Column(tr("Site"), marks.table["title"]), Column(tr("Details"), marks.table["lines"].map(" · ".join))]
            )
        )
    return tables
