"""The pick lists as a page to print, with a sheet for each tour."""

from itertools import groupby
from operator import itemgetter

import polars as pl

from slotting_pipeline.errors import counted
from slotting_pipeline.outputs.pages import render_page
from slotting_pipeline.travel.loads import CRUMB
from slotting_pipeline.warehouse.site import Site


def pick_lists_html(name: str, site: Site, lists: pl.DataFrame) -> str:
    """`lists` have the names of their positions."""
    tours = []
    for tour_id, rows in groupby(lists.iter_rows(named=True), itemgetter("tour_id")):
        lines = [row | {"quantity": _quantity(row["cases"], row["pieces"], site.case_word)} for row in rows]
        places = sorted({(line["place_on_cart"], line["order_id"]) for line in lines})
        tours.append({"id": tour_id, "lines": lines, "places": places})
    return render_page("pick_lists.html", site.settings, name=name, tours=tours)


def _quantity(cases: float, pieces: int | None, case_word: str) -> str:
    if abs(cases - round(cases)) < CRUMB:
        return counted(cases, case_word)
    return counted(pieces, "piece") if pieces else f"{cases:g} {case_word}s"
