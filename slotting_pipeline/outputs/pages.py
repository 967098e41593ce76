"""Fills the HTML templates. Everything is escaped unless it is marked as markup."""

from typing import Any

from jinja2 import Environment, FileSystemBytecodeCache, PackageLoader, StrictUndefined

from slotting_pipeline.compiled.cache import cache_folder
from slotting_pipeline.errors import counted, hours
from slotting_pipeline.outputs import wording
from slotting_pipeline.settings import Settings
from slotting_pipeline.version import __version__


def _compiled_templates() -> FileSystemBytecodeCache | None:
    """They are kept beside the kernels. Jinja compiles one again when its text has changed."""
    folder = cache_folder()
    return FileSystemBytecodeCache(str(folder)) if folder else None


def _number(value: float, digits: int = 0) -> str:
    return f"{value:z,.{digits}f}"


def render_page(template: str, settings: Settings, **values: Any) -> str:
    units = wording.Units(settings.report)
    environment = Environment(
        loader=PackageLoader(__package__),
        bytecode_cache=_compiled_templates(),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "sort_keys": False}
    environment.filters |= {
        "distance": units.distance,
        "duration": wording.duration,
        "hours": hours,
        "money": units.money,
        "percent": wording.percent,
        "number": _number,
    }
    names: dict[str, Any] = {"names": wording.SCENARIO_NAMES, "bases": wording.BASIS, "version": __version__}
    names |= {"settings": settings, "units": units, "counted": counted}
    return environment.get_template(template).render(names | values)
