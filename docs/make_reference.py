"""Writes the pages of the reference that follow from the settings, the commands and the schemas."""

import ast
import inspect
import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import typer
from pydantic import BaseModel

from slotting_pipeline.cli.commands import app
from slotting_pipeline.intake.meanings.columns import TABLES
from slotting_pipeline.schemas import plans
from slotting_pipeline.settings import Section, Settings

GENERATED = "`make reference` generates this page."
OUTPUTS = {
    "moves.csv": plans.Moves,
    "options.csv": plans.Options,
    "stages.csv": plans.Stages,
    "evaluation.csv": plans.Evaluations,
}


def settings_page() -> Iterator[str]:
    yield "# Settings\n"
    yield (
        "A key such as `space.cover_days` stands in `site.toml` as `cover_days = 5`, under the heading `[space]`. "
        f"Defaults are in brackets. An unknown key or a value out of range is an error. {GENERATED}\n"
    )
    yield from settings_of(Settings, "")


def settings_of(model: type[BaseModel], prefix: str) -> Iterator[str]:
    body = ast.parse(inspect.getsource(model)).body[0].body
    texts = {
        field.target.id: " ".join(after.value.value.split())
        for field, after in pairwise(body)
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr)
    }
    for name, field in model.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, Section):
            yield f"\n## {name.capitalize()}\n"
            yield from settings_of(field.annotation, f"{name}.")
            continue
        default = "required" if field.is_required() else f"`{json.dumps(field.default)}`"
        is_shown = field.default not in (None, (), {}) and not str(field.default).startswith("SET-")
        yield f"- `{prefix}{name}`{f' ({default})' * is_shown}: {texts[name]}"


def commands_page() -> Iterator[str]:
    yield "# Commands\n"
    yield (
        "Every command takes `--site DIR`, or the folder in `SLOTTING_SITE`, or else `data_lake`. It exits with 0 when "
        "done, with 2 for a problem in your files or settings, and with 1 for anything else. `--help` explains each "
        f"flag. {GENERATED}\n"
    )
    for name, command in typer.main.get_command(app).commands.items():
        flags = [
            flag for option in command.params for flag in option.opts if flag.startswith("--") and flag != "--site"
        ]
        yield f"- **`{name}`**: {command.help}" + f" It takes {in_code(flags)}." * bool(flags)


def columns_page() -> Iterator[str]:
    yield f"# Columns\n\n{GENERATED}\n\n## Your tables in raw/\n\n[Inputs](inputs.md) explains them.\n"
    for name, table in TABLES.items():
        yield f"- **`{name}`** needs {in_code(table.required)}. It may have {in_code(table.optional)}."
    for file, table in OUTPUTS.items():
        columns = table.to_schema().columns
        yield f"\n## {file}\n"
        yield from (f"- `{name}`: {column.description}" for name, column in columns.items() if column.description)
        yield f"\nIt also has {in_code(name for name, column in columns.items() if not column.description)}."


def in_code(names: Iterator[str] | list[str] | tuple[str, ...]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def pages() -> dict[Path, str]:
    lines = {"settings.md": settings_page(), "commands.md": commands_page(), "columns.md": columns_page()}
    return {Path(__file__).parent / "reference" / name: "\n".join(own) + "\n" for name, own in lines.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
