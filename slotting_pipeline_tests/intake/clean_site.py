"""A generated site that reads without a doubt, as frames to spoil in one way at a time."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest
import tomlkit

from slotting_pipeline.errors import Unanswered
from slotting_pipeline.settings.assignments import parse_answer
from slotting_pipeline_tests.answering import offered
from slotting_pipeline_tests.intake.small_files import read_with_journal

SKUS = pl.DataFrame({"sku": [f"S{number:02}" for number in range(24)], "cases_per_pallet": 60, "case_weight_kg": 5.0})
LOCATIONS = pl.DataFrame(
    [
        (f"{aisle}{side}{slot}", aisle, side, 4 * at, slot)
        for at, aisle in enumerate("ABC")
        for side in "LR"
        for slot in range(1, 6)
    ],
    ["location", "aisle", "side", "x_m", "y_m"],
    orient="row",
)
LAYOUT = pl.DataFrame([LOCATIONS["location"].head(SKUS.height), SKUS["sku"]])


def _orders():
    rng = np.random.default_rng(0)
    rows = [
        (date(2024, 1, 8) + timedelta(order // 3), f"SO{100 + order}", str(sku), int(rng.integers(1, 9)))
        for order in range(60)
        for sku in rng.choice(SKUS["sku"], 3, replace=False)
    ]
    return pl.DataFrame(rows, ["date", "order_id", "sku", "cases"], orient="row")


ORDERS = _orders()


def with_column(table, header, *values, every=1):
    """The values come in turn, each for so many rows."""
    return table.with_columns(
        pl.Series(header, np.resize(np.repeat(np.array(values, object), every), table.height).tolist())
    )


def with_other_rows(table, others, header, own, other):
    return pl.concat([with_column(table, header, own), with_column(others, header, other)], how="vertical_relaxed")


def read_site(toml="", warehouse="", **tables):
    """Returns the inputs, and the warnings beside the headline."""
    tables = {"orders": ORDERS, "skus": SKUS, "locations": LOCATIONS, "current_layout": LAYOUT} | tables
    texts = {name: table.write_csv() if isinstance(table, pl.DataFrame) else table for name, table in tables.items()}
    inputs, journal = read_with_journal(toml, warehouse, **texts)
    return inputs, "\n".join(text for text in journal.warnings if text in journal.beside_headline)


def answers_to(**arguments):
    """Returns the one question's text, and each answer that it prints as the lines that it puts into site.toml."""
    with pytest.raises(Unanswered) as raised:
        read_site(**arguments)
    (question,) = raised.value.questions
    return question.problem, [_as_toml(parse_answer(assignment)) for assignment in offered(str(question))[0]]


def _as_toml(answer):
    value = [answer.value] if answer.key == "confirmed" else answer.value
    return f"[{answer.section}]\n{tomlkit.dumps({answer.key: value})}"
