"""Fills the HTML templates. Everything is escaped unless it is marked as markup."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from slotting_pipeline.outputs import wording
from slotting_pipeline.version import __version__


def render_page(template: str, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "sort_keys": False}
    environment.filters |= {
        "distance": wording.distance,
        "hours": wording.hours,
        "money": wording.money,
        "percent": wording.percent,
        "position": wording.position,
        "number": lambda value, digits=0: f"{value:,.{digits}f}",
    }
    names = {"names": wording.SCENARIO_NAMES, "bases": wording.BASIS, "version": __version__}
    return environment.get_template(template).render(names | values)
