"""Hazard classes. They are the site's own words, and only `rules.keep_apart` gives them a meaning."""

import polars as pl

from slotting_pipeline.errors import counted, listed, set_command, verb
from slotting_pipeline.journal import Journal
from slotting_pipeline.settings import Rules
from slotting_pipeline.warehouse.safety_limits import class_names


def tell_of_hazard_classes(rules: Rules, skus: pl.DataFrame, journal: Journal) -> None:
    classed = skus.filter("active")["hazard_class"].drop_nulls()
    known = {name for text in classed.unique() for name in class_names(text)}
    named = {name for pair in rules.keep_apart for text in pair for name in class_names(text)}
    if known and not named:
        journal.caution(
            f"{counted(len(classed), 'SKU')} {verb(len(classed), 'have')} a hazard class ({listed(sorted(known))}), "
            "but no classes are kept apart, so a plan may put any of them side by side. Name the pairs that must not "
            'be as rules.keep_apart in site.toml, in the form [["3", "5.1"]].'
        )
    elif named and not known:
        journal.caution(
            "rules.keep_apart is set, but no SKU has a hazard class, so nothing is kept apart. Add the column "
            "hazard_class to the SKU list, or name it with "
            f"`{set_command('input.columns.skus', 'hazard_class', 'HEADER')}`."
        )
    elif known - named and named - known:
        journal.caution(
            f"rules.keep_apart names classes that no SKU has: {listed(sorted(named - known))}. These classes of the "
            f"SKU list are kept from nothing: {listed(sorted(known - named))}. If any are the same, spell them alike."
        )
    elif known - named:
        journal.note(f"These hazard classes are in no pair of rules.keep_apart: {listed(sorted(known - named))}.")
