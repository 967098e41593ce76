import pytest


@pytest.fixture
def init(slotting, tmp_path):
    """Puts the tables, which are frames or text, into raw/, and calls `init`."""

    def call(*flags, expect=0, settings="", encoding="utf-8", **tables):
        (tmp_path / "raw").mkdir(exist_ok=True)
        for name, table in tables.items():
            text = table if isinstance(table, str) else table.write_csv()
            (tmp_path / "raw" / f"{name}.csv").write_text(text, encoding)
        if settings:
            (tmp_path / "site.toml").write_text(settings)
        return slotting("init", tmp_path, *flags, expect=expect)

    return call
