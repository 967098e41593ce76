"""The columns of each input table, and the headers that are recognised for them."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from slotting_pipeline.errors import InputError, Problems, listed
from slotting_pipeline.settings import TableName


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """A header without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", header.replace("#", "no").casefold()))


def _names(words: str) -> frozenset[str]:
    return frozenset(map(plain, words.split(",")))


_SKU = _names(
    "item, item number, item no, item code, item id, sku code, sku id, sku no, product, product code, product id, "
    "product number, article, article no, article number, material, matnr, part number, part no, codigo, articulo, "
    "producto, artikel, artikelnummer"
)
_LOCATION = _names("location id, location code, loc, bin, bin location, bin code, storage bin, ubicacion, lagerplatz")
_ZONE = _names("storage type, storage zone, temperature zone, zona")
EACHES_HEADERS = _names("eaches, bottles, bottles sold, pieces, pcs, botellas")
_QUANTITY = _names(
    "qty, quantity, case qty, cases ordered, order qty, qty ordered, quantity ordered, ordered quantity, "
    "qty shipped, shipped qty, boxes, cartons, cantidad, cajas, menge"
)


@dataclass(frozen=True)
class TableColumns:
    name: TableName
    required: tuple[str, ...]
    synonyms: dict[str, frozenset[str]]

    def candidates(self, header: list[str], chosen: dict[str, str]) -> dict[str, list[int]]:
        """For each column, the places in `header` that could be it. `chosen` is what site.toml maps."""
        plains = [plain(cell) for cell in header]
        claimed = {plain(name) for name in chosen.values()}
        found = {}
        for column, synonyms in self.synonyms.items():
            if column in chosen:
                exact = [i for i, cell in enumerate(header) if cell == chosen[column] and cell]
                places = exact or [i for i, cell in enumerate(plains) if cell and cell == plain(chosen[column])]
                # A mapping for the user's export must not stop the product from reading its own files.
                places = places or [i for i, cell in enumerate(header) if cell == column and chosen[column]]
            else:
                accepted = (synonyms | {plain(column)}) - claimed
                places = [i for i, cell in enumerate(plains) if cell in accepted]
            if places:
                found[column] = places
        return found

    def locate(self, file: str, header: list[str], chosen: dict[str, str], also_required: str = "") -> dict[str, int]:
        found = self.candidates(header, chosen)
        section = f"[input.columns.{self.name}] in site.toml"
        problems = Problems(
            f'{file}: {listed(repr(header[i]) for i in places)} could each be the column "{column}". '
            f'Rename one, or choose with {column} = "{header[places[0]]}" under {section}.'
            for column, places in found.items()
            if len(places) > 1
        )
        problems += [
            f'{file}: the column "{chosen.get(column) or column}" is missing; the headers are '
            f"{listed(repr(cell[:40]) for cell in header if cell) or 'empty'}. "
            f'Add it, or map it with {column} = "its header" under {section}.'
            for column in dict.fromkeys([*self.required, *filter(None, [also_required]), *filter(chosen.get, chosen)])
            if column not in found
        ]
        problems.raise_if_any()
        return {column: places[0] for column, places in found.items()}

    def check_mapping(self, chosen: dict[str, str]) -> None:
        if unknown := sorted(chosen.keys() - self.synonyms.keys()):
            raise InputError(
                f"site.toml: input.columns.{self.name} maps {listed(unknown)}, which that table does not have. "
                f"Use one of {', '.join(self.synonyms)}."
            )


ORDERS = TableColumns(
    "orders",
    ("date", "order_id", "sku", "cases"),
    {
        "date": _names("order date, ship date, shipping date, pick date, delivery date, invoice date, fecha, datum"),
        "order_id": _names(
            "order, order no, order number, order nr, order ref, sales order, load, load id, shipment, shipment id, "
            "invoice, invoice no, invoice number, pedido, orden, auftrag, auftragsnummer"
        ),
        "sku": _SKU,
        "cases": _QUANTITY | EACHES_HEADERS,
        "unit": _names("uom, unit of measure, unidad, einheit"),
        "tour_id": _names("tour, tour no, wave, wave id, wave no, wave number, pick wave, pick tour"),
    },
)
SKUS = TableColumns(
    "skus",
    ("sku",),
    {
        "sku": _SKU,
        "description": _names("item description, product name, item name, name, desc, descripcion, bezeichnung"),
        "family": _names("category, product family, product group, item group, familia, warengruppe"),
        "subfamily": _names("subcategory, subgroup, subfamilia"),
        "case_weight_kg": _names("weight, weight kg, case weight, kg per case, peso, peso kg, gewicht"),
        "cases_per_pallet": _names("cases pallet, pallet qty, pallet quantity, pallet size, cajas por pallet"),
        "units_per_case": _names("pack, pack size, case pack, eaches per case, bottles per case, unidades por caja"),
        "active": _names("is active, activo"),
        "max_division": frozenset(),
        "pinned_location": _names("pinned, fixed location"),
        "replaces": _names("replaces sku, predecessor, supersedes"),
        "expected_cases_per_day": _names("forecast cases per day"),
        "case_volume_l": _names("volume l, case volume litres"),
        "case_length_m": _names("length m"),
        "case_width_m": _names("width m"),
        "case_height_m": _names("height m"),
        "cases_per_layer": _names("layer qty, layer quantity"),
        "zone": _ZONE,
    },
)
LOCATIONS = TableColumns(
    "locations",
    ("location", "aisle", "side"),
    {
        "location": _LOCATION,
        "aisle": _names("aisle no, aisle number, pasillo, gang"),
        "side": _names("aisle side, lado, seite"),
        "x_m": _names("x"),
        "y_m": _names("y"),
        "slot": _names("slot no, slot number"),
        "bay": _names("bay no, bay number, modulo"),
        "kind": _names("location kind, location type"),
        "divisible": frozenset(),
        "blocked": _names("is blocked, bloqueado"),
        "pick_sequence": _names("pick seq, pick order, walk sequence, sequence"),
        "level": _names("rack level, shelf level, nivel, ebene"),
        "z_m": _names("z"),
        **{column: frozenset() for column in ("volume_l", "width_m", "depth_m", "height_m", "compartments")},
        "max_kg": _names("max weight kg, load limit kg"),
        "zone": _ZONE,
    },
)
LAYOUT = TableColumns(
    "current_layout",
    ("location", "sku"),
    {"location": _LOCATION, "sku": _SKU, "level": _names("nivel"), "division": frozenset()},
)
