"""The column `replaces` of the SKU master."""

from collections import Counter

import polars as pl

from slotting_pipeline.demand.successors import predecessors, successors
from slotting_pipeline.intake.meanings.sheet import Sheet


def check_replaces(sheet: Sheet) -> None:
    skus = sheet.text("sku")
    replaces = sheet.text("replaces")
    replaced = predecessors(skus, replaces)
    claims = Counter(old for olds in replaced.values() for old in olds)
    rivals = [new for new, olds in replaced.items() if any(claims[old] > 1 for old in olds)]
    why = "Another SKU replaces it too. Keep one, and give the others an expected_cases_per_day."
    sheet.reject(skus.is_in(rivals), "replaces", why)
    circles = [old for old, new in successors(pl.DataFrame([skus, replaces])).items() if old == new]
    sheet.reject(skus.is_in(circles), "replaces", "That leads back to this SKU. Name only older SKUs.")
