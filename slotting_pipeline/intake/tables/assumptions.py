"""What `slotting init` had to assume stays in sight until the user replaces it."""

from slotting_pipeline.intake.meanings.sheet import Sheet
from slotting_pipeline.journal import ASSUMED_TOPIC


def caution_of_assumptions(sheet: Sheet, rows: str) -> None:
    """Repeats each text of the column `assumed`. `rows` says what the table's rows are."""
    for text, count in sheet.text("assumed").drop_nulls().value_counts().sort("assumed").head(5).rows():
        sheet.journal.caution(
            f"Assumed for {count:,} {rows}: {text}. Put the real values in {sheet.file}, and empty their cells "
            "under `assumed`.",
            ASSUMED_TOPIC,
        )
