"""What the crew holds: the sheet of moves and the labels."""

import re
import shutil
import subprocess
from dataclasses import replace
from types import SimpleNamespace

import fastexcel
import openpyxl
import polars as pl
import pytest

from slotting_pipeline.outputs.crew_sheet import crew_steps, directions
from slotting_pipeline.outputs.labels import barcode, changed_positions
from slotting_pipeline.outputs.pages import render_page
from slotting_pipeline.outputs.plan import described_layout
from slotting_pipeline.outputs.wording import duration
from slotting_pipeline.outputs.workbook import page_breaks
from slotting_pipeline.schemas.plans import LevelChanges, Moves
from slotting_pipeline_tests.conftest import call_cli
from slotting_pipeline_tests.crew import layout_of
from slotting_pipeline_tests.sites import (
    Q1,
    Q2,
    code_order_layout,
    layout_table,
    make_site,
    racks,
    random_inputs,
    read_output,
    site_of,
    sku_table,
    with_settings,
    write_site,
)

SITE = make_site(
    sku_table({"sku": "007", "description": "Gin"}), racks([4]), export__position_pattern="{location}{letter}"
)


@pytest.fixture(scope="module")
def staged_site(tmp_path_factory):
    """Its new SKUs find no free location, so a bay is divided."""
    inputs = random_inputs(2, is_odd=False, sku_count=98, loads=900, reslot__move_minutes=0.1, reslot__max_moves=60)
    inputs = with_settings(inputs, reslot__stage_hours=0.05, reslot__beam_change_minutes=0.2)
    folder = write_site(
        tmp_path_factory.mktemp("staged") / "depot", replace(inputs, current_layout=code_order_layout(inputs))
    )
    assert call_cli("run", "--site", folder, "--period", Q2.start) == 0
    return folder


def steps_of(*rows, site=SITE):
    moves = pl.DataFrame(
        [{"group": 1, "labour_minutes": 6, "step": n, "done": False} | row for n, row in enumerate(rows, 1)],
        Moves.dtypes(),
    )
    start = layout_table(("01L01", "007", 2, 2), ("01L03", None))
    tables = {"moves": moves, "plan_floor": start}
    return crew_steps(SimpleNamespace(site=site, tables=tables, layouts={"current": start}, open_steps=moves))


MOVE = {
    "action": "move",
    "sku": "007",
    "from_location": "01L01",
    "from_level": 2,
    "to_location": "01L03",
    "to_level": 1,
    "division": 3,
    "cases_that_fit": 3,
    "reason": "Only 3 cases fit here: take the rest to the reserve.",
}


def test_a_step_names_positions_as_their_labels_do_and_says_what_to_do_with_the_rest():
    beams, move = steps_of({"action": "divide", "from_location": "01L03", "to_location": "01L03", "division": 3}, MOVE)
    assert beams["instruction"].startswith("Set beams for 3 positions in each of 01L03, 01L04.")
    assert [move[key] for key in ("description", "from_label", "to_label", "instruction")] == [
        "Gin", "01L01B", "01L03A", "Move up to 3 cases. Take the rest to the reserve.",
    ]  # fmt: skip


def test_nothing_goes_to_the_reserve_from_a_move_into_more_room(planned_site):
    folder = planned_site / "plans/2024-01-01"
    site = site_of(random_inputs(2, is_odd=False))
    held = described_layout(site, layout_of(planned_site, Q1, "current"), site.skus.select("sku", abc=pl.lit("A")))
    rows = fastexcel.read_excel(folder / "plan.xlsx").load_sheet("Moves").to_polars()
    rows = rows.filter(pl.col("cases that fit").is_not_null(), action="move").join(held, on="sku")
    is_smaller = rows["cases that fit"] < rows["capacity_cases"]
    assert rows["instruction"].str.contains("reserve").to_list() == is_smaller.to_list() and not is_smaller.all()


def test_a_long_group_offers_a_break_about_once_an_hour():
    steps = steps_of(*[MOVE | {"can_pause": number != 10} for number in range(1, 26)])
    assert [step["step"] for step in steps if step["offers_break"]] == [11, 21]


@pytest.mark.parametrize("width", [900, 1400])
def test_no_header_breaks_inside_a_word(planned_site, page, width):
    page.set_viewport_size({"width": width, "height": 700})
    page.goto((planned_site / "plans/2024-01-01/moves.html").as_uri())
    lines = "th => { const r = document.createRange(); r.selectNodeContents(th); return r.getClientRects().length }"
    for medium in ("screen", "print"):
        page.emulate_media(media=medium)
        for word in ("Done", "Step"):
            header = page.locator("th", has_text=word).first
            assert header.evaluate(lines) == 1 and header.evaluate("th => th.scrollWidth <= th.clientWidth")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_printed_pages_repeat_the_header_and_keep_groups_whole(page, tmp_path, paper):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext")
    groups = [steps_of(*[MOVE | {"group": number}] * 6) for number in range(1, 8)]
    plan = SimpleNamespace(level_changes=LevelChanges.from_rows([]), name="depot", period=Q2, site=SITE)
    sheet = {
        "stages": [{"figures": None, "groups": groups, "steps": groups[0]}],
        "is_updated": False,
        "is_assumed": False,
        "labels_file": "",
    }
    page.set_content(render_page("moves.html", SITE.settings, plan=plan, directions=directions(SITE), **sheet))
    page.pdf(path=tmp_path / "moves.pdf", format=paper, landscape=True)
    sheets = subprocess.check_output(["pdftotext", tmp_path / "moves.pdf", "-"], text=True).split("\f")[:-1]
    assert len(sheets) > 2
    assert all("What to do" in text and text.count("01L03A") == 6 * text.count("Group ") > 0 for text in sheets)


def test_every_printed_page_names_the_site_the_period_and_the_stage(staged_site, page, tmp_path):
    if not shutil.which("pdftotext"):
        pytest.skip("needs pdftotext")
    page.goto((staged_site / "plans/2024-04-01/moves.html").as_uri())
    page.pdf(path=tmp_path / "moves.pdf", format="A4", landscape=True)
    sheets = subprocess.check_output(["pdftotext", tmp_path / "moves.pdf", "-"], text=True).split("\f")[:-1]
    stages = [int(re.search(r"depot, 2024-04-01 to 2024-06-30, stage (\d+)", text)[1]) for text in sheets]
    assert stages == sorted(stages) and 1 < len(set(stages)) < len(stages)


def test_a_phone_shows_each_step_whole_and_links_to_the_stages(staged_site, page):
    page.set_viewport_size({"width": 390, "height": 700})
    page.goto((staged_site / "plans/2024-04-01/moves.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    boxes = page.eval_on_selector_all("tr.step", "rows => rows.map(row => row.getBoundingClientRect())")
    assert max(box["right"] for box in boxes) <= 390 and max(box["height"] for box in boxes) < 350
    page.click("nav a[href='#stage-2']")
    assert abs(page.locator("#stage-2").bounding_box()["y"]) < 2


def test_ticks_stay_and_can_be_handed_to_done(staged_site, page, slotting, tmp_path):
    site = shutil.copytree(staged_site, tmp_path / "depot")
    page.goto((site / "plans/2024-04-01/moves.html").as_uri())
    assert page.is_hidden("#ticks")
    for step in (1, 2, 3, 4):
        page.check(f"input[value='{step}']")
    page.uncheck("input[value='4']")
    page.reload()
    assert page.inner_text("#ticks code") == "slotting done --period 2024-04-01 --steps 1-3"
    slotting(*page.inner_text("#ticks code").split()[1:], "--site", site)
    assert "1-3" in slotting("done", "--site", site, "--period", "2024-04-01").out


def test_a_crew_that_follows_the_sheet_leaves_no_wrong_label_and_no_new_position_without_one(staged_site, page):
    folder = staged_site / "plans/2024-04-01"
    page.goto((folder / "labels.html").as_uri())
    printed = page.eval_on_selector_all(
        ".label",
        "labels => labels.map(l => [+l.closest('section').querySelector('h2').id.slice(6), "
        "l.querySelector('b').textContent, l.querySelector('strong')?.textContent ?? null])",
    )
    assert re.search(r"top position", page.inner_text("main")) and re.search(
        r"Holds \d+ cases", page.inner_text("main")
    )
    page.goto((folder / "moves.html").as_uri())
    said = page.locator("[data-area=do]").all_inner_texts()
    names = page.eval_on_selector_all(
        "tr.step", "rows => rows.map(r => [3, 4].map(i => r.cells[i].firstChild?.textContent))"
    )
    hanging = dict(layout_of(staged_site, Q2, "current").drop_nulls("sku")["location", "sku"].rows())
    steps = read_output(folder / "moves.csv").to_dicts()
    assert any(step["action"] == "divide" for step in steps)
    for step, text, (source, target) in zip(steps, said, names, strict=True):
        if step["action"] == "divide":
            bay = re.findall(r"\d\d[LR]\d\d", text)
            hanging = {name: sku for name, sku in hanging.items() if name[:5] not in bay}
            new = {f"{name}-{level + 1}" for name in bay for level in range(step["division"])}
            assert new <= {name for stage, name, _ in printed if stage == step["stage"]}
        if "Take down its old label" in text:
            assert hanging.pop(source) == step["sku"]
        if "Put up its new label" in text:
            assert [step["stage"], target, step["sku"]] in printed
            hanging[target] = step["sku"]
    layout = read_output(folder / "layout.csv").drop_nulls("sku")["location", "level", "division", "sku"]
    assert hanging == {name + f"-{level}" * (division > 1): sku for name, level, division, sku in layout.rows()}


def test_the_workbook_breaks_pages_between_groups_unless_one_fills_a_page(planned_site):
    assert page_breaks([1, 1, 2, 2, 3, 3, 3, 3, 3], [200] * 9) == [3, 6, 9]  # Three such rows fill a page.
    sheet = openpyxl.load_workbook(planned_site / "plans/2024-01-01/plan.xlsx")["Moves"]
    assert sheet.print_title_rows == "$1:$1" and sheet.page_setup.scale == 75


def test_a_barcode_is_code_128_with_its_check_character():
    # Start B, 9, 9, then (104 + 25 + 2 * 25) % 103 = 76, and the stop.
    assert "".join(map(str, barcode("99").widths)) == "211214" + "321122" * 2 + "221114" + "2331112"
    assert barcode("Tónica") is None and barcode("x" * 60) is None


def test_each_position_that_a_step_fills_has_a_label(planned_site, page):
    folder = planned_site / "plans/2024-01-01"
    filled = read_output(folder / "moves.csv").drop_nulls(["sku", "to_level"])
    names = {
        location + f"-{level}" * (division > 1)
        for location, level, division in filled["to_location", "to_level", "division"].rows()
    }
    page.goto((folder / "labels.html").as_uri())
    assert set(page.locator(".label:has(strong) b").all_inner_texts()) == names != set()
    assert page.locator(".label:has(strong) svg").count() == 2 * len(names)


@pytest.mark.parametrize(("packs", "words"), [((1, 1), "3 pieces"), ((1, 6), "3 cases"), ((1, None), "3 cases")])
def test_the_crew_reads_of_pieces_where_every_case_is_one_piece(packs, words):
    skus = sku_table(*({"sku": sku, "units_per_case": pack} for sku, pack in zip(("007", "008"), packs, strict=True)))
    (move,) = steps_of(MOVE, site=make_site(skus, racks([4])))
    assert move["instruction"] == f"Move up to {words}. Take the rest to the reserve."


@pytest.mark.parametrize(
    ("minutes", "words"), [(1, "1 minute"), (36, "36 minutes"), (59.9, "1 hour"), (246, "4 hours 6 minutes")]
)
def test_the_crew_reads_times_in_hours_and_minutes(minutes, words):
    assert duration(minutes) == words


def test_a_step_knows_what_is_still_set_aside_after_it_and_whether_it_leaves_a_blocked_location():
    aside = MOVE | {"to_location": "STAGING", "to_level": None}
    back = MOVE | {"from_location": "STAGING", "from_level": None}
    other = MOVE | {"sku": "008", "from_location": "01L02", "to_level": 2}
    site = make_site(SITE.skus, racks([4]).with_columns(blocked=pl.col("location") == "01L02"))
    steps = steps_of(aside, other, back, site=site)
    assert [step["set_aside"] for step in steps] == [["007"], ["007"], []]
    assert ["blocked" in step["instruction"] for step in steps] == [False, True, False]


def test_a_label_has_the_maximum_of_its_own_stage():
    moves = pl.DataFrame([MOVE | {"step": 1, "sequence": 1, "stage": 1, "division": 1}], Moves.dtypes())
    place = {"location": "01L03", "level": 1, "sku": "007"}
    changes = [place | {"stage": 1, "max_cases": 9}, place | {"stage": 2, "max_cases": 4}]
    tables = {"abc_classification": pl.DataFrame({"sku": ["007"], "abc": ["A"]})}
    plan = SimpleNamespace(site=SITE, open_steps=moves, level_changes=LevelChanges.from_dicts(changes), tables=tables)
    assert changed_positions(plan)["step", "max_cases"].rows() == [(1, 9)]


@pytest.mark.parametrize("assumed", [None, "a grid"])
def test_the_sheet_warns_while_locations_are_assumed(slotting, tmp_path, assumed):
    inputs = random_inputs(2, is_odd=False, search__effort=0)
    site = write_site(tmp_path / "depot", inputs)
    inputs.locations.with_columns(assumed=pl.lit(assumed, pl.String)).write_csv(site / "raw/locations.csv")
    slotting("run", "--site", site, "--period", Q2.start)
    assert ('id="assumed"' in (site / "plans/2024-04-01/moves.html").read_text(encoding="utf-8")) == bool(assumed)
