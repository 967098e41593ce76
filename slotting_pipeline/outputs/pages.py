"""Fills the HTML templates. Everything is escaped unless it is marked as markup."""

from typing import Any

from jinja2 import BytecodeCache, Environment, PackageLoader, StrictUndefined
from jinja2.bccache import Bucket

from slotting_pipeline.errors import counted
from slotting_pipeline.outputs import wording
from slotting_pipeline.settings import Settings
from slotting_pipeline.version import __version__


class _CompiledTemplates(BytecodeCache):
    """A backfill would otherwise compile each template again for every period."""

    def __init__(self) -> None:
        self._code: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._code.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


_COMPILED_TEMPLATES = _CompiledTemplates()


def _number(value: float, digits: int = 0) -> str:
    return f"{value:,.{digits}f}"


def render_page(template: str, settings: Settings, **values: Any) -> str:
    units = wording.Units(settings.report)
    environment = Environment(
        loader=PackageLoader(__package__),
        bytecode_cache=_COMPILED_TEMPLATES,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "sort_keys": False}
    environment.filters |= {
        "distance": units.distance,
        "duration": wording.duration,
        "hours": wording.hours,
        "money": units.money,
        "percent": wording.percent,
        "number": _number,
    }
    names: dict[str, Any] = {"names": wording.SCENARIO_NAMES, "bases": wording.BASIS, "version": __version__}
    names |= {"settings": settings, "units": units, "counted": counted}
    return environment.get_template(template).render(names | values)
