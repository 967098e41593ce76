import re
from itertools import pairwise

import fastexcel
import polars as pl
import pytest

from slotting_pipeline_tests.sites import read_output


@pytest.fixture
def folder(planned_site):
    return planned_site / "plans/2024-04-01"


@pytest.fixture
def report(page, folder):
    complaints, requests = [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address := (folder / "report.html").as_uri())
    yield page
    assert not complaints
    assert requests == [address]


def fills(page):
    return page.eval_on_selector_all(
        "#after-map rect[data-at]", "rects => rects.map(rect => rect.getAttribute('fill'))"
    )


def test_scenario_and_colouring_can_be_switched(report, folder):
    for scenario in ("e1", "e2", "frequency", "routed"):
        report.select_option("#after", scenario)
        is_free = [sku is None for sku in read_output(folder / f"layout_{scenario}.csv")["sku"]]
        assert [fill == "#e9ecef" for fill in fills(report)] == is_free
    pictures = set()
    for colouring in ("family", "weight", "abc", "division", "heat", "changed"):
        report.select_option("#colouring", colouring)
        pictures.add(tuple(fills(report)))
    assert len(pictures) == 6


def test_a_sku_can_be_found_and_pointed_at(report, folder):
    places = read_output(folder / "layout.csv").filter(sku="012")["location"]
    report.fill("#search", "012")
    assert report.locator("#after-map .found").count() == len(places)
    assert report.inner_text("#found").endswith(f"→ {', '.join(places)}")
    report.locator("#after-map .found").first.hover()
    assert f"{places[0]}: 012 Drink 12" in report.inner_text("#tip")
    report.fill("#search", "no such thing")
    assert report.inner_text("#found") == "Nothing found."


def test_the_figures_are_those_of_evaluation_csv(report, folder):
    rows = read_output(folder / "evaluation.csv").filter(window="period")
    cells = report.eval_on_selector_all(
        "td[data-column]", "cells => cells.map(c => ({...c.dataset, text: c.textContent}))"
    )
    per_metre = 1e-3 if "Total, km" in report.inner_text("#scenarios thead") else 1
    assert len(cells) == 6 * 14
    for cell in cells:
        value = rows.filter(scenario=pl.lit(cell["scenario"]), routing=pl.lit(cell["routing"]))[cell["column"]].item()
        value *= 100 if cell["text"].endswith("%") else per_metre if cell["column"].endswith("_m") else 1
        assert cell["text"].rstrip("%") == f"{value:,.{int('.' in cell['text'])}f}"
    before, after = (
        rows.filter(scenario=pl.lit(name), routing="serpentine")["labour_hours"].item() for name in ("current", "plan")
    )
    assert report.inner_text("h1") == f"The plan saves {(before - after) / 3:.2f} labour hours a month"
    assert report.inner_text(".card b") == f"{100 * (before - after) / before:.1f}% less"
    assert "never saw" in report.inner_text(".badge")


def test_the_drawn_tours_are_as_long_as_their_captions_say(report):
    assert report.locator(".route").count() == 2
    for figure in report.locator("figure:has(.route)").all():
        corners = [
            tuple(map(float, pair.split(","))) for pair in figure.locator(".route").get_attribute("points").split()
        ]
        length = sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in pairwise(corners))
        assert figure.locator("h3").inner_text().endswith(f": {length:.0f} m")


def test_what_a_manager_needs_is_on_the_first_screen(report):
    report.set_viewport_size({"width": 1366, "height": 768})
    assert report.locator("#causes").bounding_box()["y"] + report.locator("#causes").bounding_box()["height"] < 768
    assert report.is_hidden("#scenarios") and report.is_hidden("#paper")


def test_the_first_screen_has_no_flag_setting_or_stored_name(report):
    text = report.inner_text("header")
    assert "Urgent refills" in text
    assert not re.search(r"--\w|\w_\w|[a-z]\.[a-z]|raw/|SKU|routed|\b[eE][12]\b", text)


@pytest.mark.parametrize("width", [375, 390])
def test_nothing_scrolls_sideways_on_a_phone(report, width):
    report.set_viewport_size({"width": width, "height": 700})
    report.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
    report.fill("#search", "012")
    assert report.evaluate("document.documentElement.scrollWidth") == width
    too_wide = "parts => parts.filter(part => part.scrollWidth > part.clientWidth + 1).length"
    assert report.locator("table").count() > 5
    assert report.eval_on_selector_all(".scroll, table", too_wide) == 0
    assert report.get_attribute("#scenarios td", "data-label") == "Labour hours in all"


def test_the_printed_report_fits_the_paper(report, tmp_path):
    report.emulate_media(media="print")
    report.set_viewport_size({"width": 695, "height": 1000})  # A4, without its margins.
    assert report.evaluate("document.documentElement.scrollWidth") == 695
    assert report.is_hidden("#search")
    assert 2 <= report.pdf(format="A4").count(b"/Type /Page\n") <= 6


def test_a_position_is_found_by_the_name_on_its_label(report, folder):
    row = read_output(folder / "layout_e1.csv").drop_nulls("sku").filter(division=3, level=2).row(0, named=True)
    report.select_option("#before", "e1")
    report.select_option("#after", "e1")
    report.fill("#search", f"{row['location']}-2".lower())
    assert report.inner_text("#sku-card h3").startswith(row["sku"])
    assert f"{row['location']}-2" in report.inner_text("#sku-card tr:has-text('Place')")
    # The card is of the maps that are shown, and the plan's reasons are not those of another layout.
    assert "Family zones, mixed" in report.inner_text("#sku-card thead")
    assert report.locator("#sku-card .why").count() == 0


def test_the_look_up_says_what_a_sku_holds_and_costs_and_why_it_moves_or_stays(report, folder):
    moves, layout = read_output(folder / "moves.csv"), read_output(folder / "layout.csv").drop_nulls("sku")
    moved = moves.drop_nulls("sku").row(-1, named=True)
    report.fill("#search", moved["sku"])
    assert f"Step {moved['step']}: {moved['reason']}" in report.inner_text("#sku-card .why")
    held = layout.filter(sku=pl.lit(moved["sku"]))["capacity_cases"].sum()
    assert report.inner_text("#sku-card tr:has-text('Space') td:last-child").startswith(f"{held} cases")
    report.fill("#search", layout.join(moves, on="sku", how="anti")["sku"][0])
    assert report.inner_text("#sku-card .why").startswith("It stays")
    report.fill("#search", "")
    assert report.is_hidden("#sku-card")
    report.locator("#after-map rect[data-at]:not([fill='#e9ecef'])").first.click()
    assert report.inner_text("#sku-card h3").startswith(layout["sku"][0])
    total = read_output(folder / "evaluation.csv").filter(scenario="plan")["labour_hours"][0]
    assert report.evaluate("Object.values(data.stories.hours.plan).flat().reduce((a, b) => a + b)") == pytest.approx(
        total, abs=0.1
    )


def test_the_papers_figures_show_the_divisions_of_e1_and_e2(report, folder):
    for name in ("e1", "e2"):
        thirds = read_output(folder / f"layout_{name}.csv").drop_nulls("sku").filter(division=3).height
        assert report.locator(f"svg[data-divisions={name}] rect[fill='#332288']").count() == thirds > 0
    for bar in report.locator("#division-shares .bar").all():
        widths = bar.evaluate("bar => [...bar.children].map(part => parseFloat(part.style.width))")
        assert sum(widths) == pytest.approx(100, abs=0.1)


def test_terminal_report_and_workbook_agree_in_the_sites_money_and_units(slotting, planned_site, folder, page):
    with (planned_site / "site.toml").open("a") as settings:
        settings.write('\n[report]\ncurrency = "EUR"\nunits = "imperial"\n')
    printed = " ".join(slotting("run", "--site", planned_site, "--period", "2024-04-01", "--verbose").out.split())
    page.goto((folder / "report.html").as_uri())
    cards = [" ".join(text.split()) for text in page.locator(".card").all_inner_texts()]
    sentences = [page.inner_text(part) for part in ("h1", ".badge", "#before-and-after", "#how-sure")]
    causes = [" ".join(text.split()) for text in page.locator("#causes tbody tr").all_inner_texts()]
    assert len(cards) == 5 and causes and all(text in printed for text in [*cards, *sentences, *causes])
    assert "EUR an hour (assumed)" in cards[2] and "not converted" in page.inner_text("#assumed-rates")
    summary = fastexcel.read_excel(folder / "plan.xlsx").load_sheet("Summary", dtypes="string").to_polars()
    values = {label: value for label, value, *_ in summary.rows()}
    numbers = {label: float(value) for label, value in values.items() if re.fullmatch(r"[-\d.e]+", value or "")}
    assert [card.split()[0] for card in cards] == [
        f"{numbers['Labour saved, %']:.1f}%",
        f"{numbers['Saved of all picking work, %']:.1f}%",
        f"{numbers['Money saved a month, EUR']:.2f}",
        f"{numbers['Cost of all steps, EUR']:.2f}",
        f"{numbers['Days until they have paid back']:.0f}",
    ]
    assert f"for {numbers['Moves']:.0f} moves" in cards[3]
    assert f"saves {numbers['Hours saved a month']:.2f} labour" in sentences[0]
    assert f"between {numbers['Hours saved a month, also if refilled in another way']:.2f} and" in sentences[3]
    metres = read_output(folder / "evaluation.csv").filter(scenario="plan")["total_m"][0]
    assert f" to {metres / 3 / 0.3048:,.0f} ft. Handling" in printed
    assert not re.search(r"USD|\bk[mg]\b|\d m\b", page.inner_text("main").partition("Warnings and")[0] + printed)
