"""What the flags of `init` ask for. Each is obeyed or refused."""

from dataclasses import asdict, dataclass
from typing import Any

from slotting_pipeline.errors import InputError

RACK_AISLE_PITCH_M = 4.2
SHELF_AISLE_PITCH_M = 2.4
GRID_FLAGS = "aisles", "locations_per_side"
SPACING_FLAGS = "aisle_pitch", "slot_width"


@dataclass(frozen=True)
class Flags:
    """None where the flag was not given."""

    aisles: int | None = None
    locations_per_side: int | None = None
    aisle_pitch: float | None = None
    slot_width: float | None = None
    shelves: bool | None = None

    @property
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}

    @property
    def slot_width_m(self) -> float:
        return self.slot_width or 1.0

    def pitch_m(self, has_shelves: bool) -> float:
        return self.aisle_pitch or (SHELF_AISLE_PITCH_M if has_shelves else RACK_AISLE_PITCH_M)

    def refuse(self, names: tuple[str, ...], reason: str) -> None:
        """Raises if any of them was given."""
        spelled = {name: f"--{name.replace('_', '-')}" for name in names if name in self.given}
        if self.shelves is False and "shelves" in spelled:
            spelled["shelves"] = "--pallets"
        if spelled:
            raise RefusedFlag(
                f"{' and '.join(spelled.values())} cannot be obeyed, since {reason}. Run init without that."
            )


class RefusedFlag(InputError):
    """Such a flag is not remembered for the next `init`."""
