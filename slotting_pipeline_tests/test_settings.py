import re

import pytest

from slotting_pipeline.errors import InputError
from slotting_pipeline.settings import Section
from slotting_pipeline.settings.site_file import load_settings
from slotting_pipeline_tests.sites import racks, settings_for


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("space__cover_day", 3, "space.cover_day is not a setting. Did you mean space.cover_days?"),
        ("rules__routing", "direct", "Did you mean travel.routing?"),
        ("spcae__cover_days", 3, "Did you mean space?"),
        ("space__cover_days", 0, "space.cover_days = 0: it should be greater than 0, or it should be 'fill'"),
        ("space__cover_days", True, "space.cover_days = True"),
        ("reslot__max_moves", -1, "reslot.max_moves = -1"),
        ("reslot__max_moves", "best", "or it should be 'auto' or 'unlimited'"),
        ("reslot__payback_days", 0, "reslot.payback_days = 0: it should be greater than 0"),
        ("reslot__stage_hours", "4h", "reslot.stage_hours = '4h': it should be a valid number"),
        ("rules__stackability", "no", "rules.stackability = 'no'"),
        ("periods__start_months", [2, 8], "first = 2024-01-01 must be day 1 of one of start_months"),
        ("periods__timezone", "Mars/Olympus", "IANA"),
        ("warehouse__cross_aisles_y_m", [0.0], "two or more"),
        ("warehouse__exits", [{"x_m": 0.0, "y_m": 3.0}], "y_m = 3.0 is not on a cross aisle"),
        ("warehouse__one_way_aisles", "yes", "warehouse.one_way_aisles = 'yes'"),
        ("warehouse__map_cell_m", 120, "warehouse.map_cell_m = 120: it should be less than or equal to 20"),
        ("export__position_pattern", "{location.__class__}-{level}", "no other field"),
        ("space__max_division", 4, "space.max_division = 4: it should be less than or equal to 3"),
        ("picking__orders_per_tour", 0, "picking.orders_per_tour = 0: it should be greater than or equal to 1"),
        ("input__encoding", "rot13", "text encoding"),
    ],
)
def test_a_bad_setting_is_named_with_its_remedy(key, value, words):
    with pytest.raises(InputError, match=re.escape(words)):
        settings_for(racks([2]), **{key: value})


def test_no_setting_has_a_bound_twice():
    """Pydantic would keep one of the two, without a word."""
    fields = {
        f"{section.__name__}.{name}": field
        for section in Section.__subclasses__()
        for name, field in section.model_fields.items()
    }
    assert len(fields) > 80
    assert not [name for name, field in fields.items() if len(set(map(type, field.metadata))) < len(field.metadata)]


def test_broken_toml_names_its_line(tmp_path):
    (tmp_path / "site.toml").write_text("[warehouse]\nexits = oops\n")
    with pytest.raises(InputError, match="line 2"):
        load_settings(tmp_path)


def test_a_setting_may_be_pasted_with_its_heading_but_not_given_twice(tmp_path):
    text = "[warehouse]\ncross_aisles_y_m = [0, 9]\nexits = [{ x_m = 0, y_m = 0 }]\n"
    text += "[periods]\nfirst = 2024-01-01\nstart_months = [1]\n"
    text += "[reslot]\nmax_moves = 7\n[search]\nseed = 3\n[reslot]\npayback_days = 99\n"
    (tmp_path / "site.toml").write_text(text)
    settings = load_settings(tmp_path)
    assert (settings.reslot.max_moves, settings.reslot.payback_days, settings.search.seed) == (7, 99, 3)
    (tmp_path / "site.toml").write_text(text + "max_moves = 8\n")
    with pytest.raises(InputError, match="cannot be read"):
        load_settings(tmp_path)
