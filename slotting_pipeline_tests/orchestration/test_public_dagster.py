"""The product leans only on what Dagster makes public, so that an upgrade of Dagster does not break it."""

import re
from pathlib import Path

import dagster as dg
from dagster._annotations import is_deprecated, is_public, is_superseded
from dagster._cli import cli

ROOT = Path(__file__).parents[2]
SHIPPED = "\n".join(
    path.read_text(encoding="utf-8")
    for folder in ("slotting_pipeline", "deploy")
    for path in (ROOT / folder).rglob("*")
    if path.suffix in (".py", ".yaml", ".service")
)


def test_no_private_module_is_named():
    assert not re.findall(r"\bdagster\w*\._\w+", SHIPPED)


def test_nothing_that_is_used_is_superseded_or_deprecated():
    names = set(re.findall(r"\bdg\.(\w+)", SHIPPED))
    assert len(names) > 30
    assert not [name for name in names if is_superseded(getattr(dg, name)) or is_deprecated(getattr(dg, name))]
    commands = set(re.findall(r'(?:bin/dagster |"dagster"\)?, ")([\w-]+)', SHIPPED))
    assert commands and not [name for name in commands if is_superseded(cli.commands[name].callback)]


def test_the_instance_is_used_through_its_public_methods_but_for_one():
    names = set(re.findall(r"\b(?:instance|DagsterInstance)\.(\w+)\(", SHIPPED))
    assert {name for name in names if not is_public(getattr(dg.DagsterInstance, name))} == {"report_run_failed"}
