"""The manual's examples, run as they stand."""

import re
import runpy
import shlex
import tomllib
from datetime import date
from functools import reduce
from pathlib import Path

import pytest

from slotting_pipeline.demo.generated_site import Size, write_generated_site
from slotting_pipeline.settings import setting_keys
from slotting_pipeline_tests.sites import racks, settings_for

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^ *```{language}\n(.*?)^ *```", text, re.M | re.S)


def commands(page):
    lines = (shlex.split(line, comments=True) for block in blocks(page, "sh") for line in block.splitlines())
    return [words[1:] for words in lines if words[:1] == ["slotting"]]


@pytest.mark.slow
def test_the_commands_and_the_python_run_on_an_orders_file_alone(slotting, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_generated_site(tmp_path / "generated", date(2019, 12, 20), Size(16, 7, [2], [4] * 2, 8))
    (tmp_path / "depot/raw").mkdir(parents=True)
    (tmp_path / "generated/raw/orders.csv").rename("depot/raw/orders.csv")
    (tmp_path / "depot/site.toml").write_text(
        "[search]\neffort = 0.01\n[periods]\nfirst = 2019-10-01\nstart_months = [1, 4, 7, 10]\n"
    )
    examples = [
        words
        for page in ("first-plan.md", "next-period.md", "choosing-a-plan.md", "wms.md", "during-a-reslot.md")
        for words in commands(page)
    ]
    shown = {"init", "run", "check", "backfill", "evaluate", "compare", "export", "done", "update"}
    assert {words[0] for words in examples} == shown
    for words in examples:
        slotting(*words)
    for code in blocks("reference/python-and-sql.md", "python"):
        exec(code, {})


def test_the_worked_example_gives_the_figures_that_it_states(slotting, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs/basics.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"^`(example/\S+)`.*\n\n```\w+\n((?s:.*?))^```", text, re.M):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(content)
    (words,), (stated,) = commands("basics.md"), blocks("basics.md", "text")
    printed = " ".join(slotting(*words).out.split())
    assert all(" ".join(line.split()) in printed for line in stated.splitlines())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_settings_are_valid(page):
    text = page.read_text(encoding="utf-8")
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", text):
        target = page.parent / (file or page.name)
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M) if anchor else []
        assert anchor in ["", *(re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings)]
    for block in blocks(page, "toml"):
        values = tomllib.loads(block)
        given = {
            key: reduce(lambda table, name: (table or {}).get(name), key.split("."), values) for key in setting_keys()
        }
        changes = {key: value for key, value in given.items() if value is not None}
        assert {key.partition(".")[0] for key in changes} == values.keys()
        settings_for(racks([2])).changed(changes)


def test_the_generated_pages_are_up_to_date():
    pages = runpy.run_path(str(ROOT / "docs/make_reference.py"))["pages"]()
    assert all(path.read_text(encoding="utf-8") == text for path, text in pages.items()), "Run `make reference`."
    assert re.findall(r"^- `([a-z_.0-9]+)`", pages[ROOT / "docs/reference/settings.md"], re.M) == setting_keys()
