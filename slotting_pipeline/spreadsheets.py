"""What the readers and the writers of files both know of spreadsheets."""

FORMULA_CHARACTER = r"[=+\-@\t\r]"
FORMULA_START = f"'*{FORMULA_CHARACTER}"
"""Text that a spreadsheet would run. Our CSVs put an apostrophe before it, which reading takes off again."""


def column_letters(number: int) -> str:
    """Returns A to Z for 1 to 26, and then AA, AB and so on."""
    return (column_letters((number - 1) // 26) if number > 26 else "") + chr(ord("A") + (number - 1) % 26)
