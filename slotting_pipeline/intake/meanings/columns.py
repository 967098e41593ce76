"""The columns of each input table, and the headers that are recognised for them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

from slotting_pipeline.errors import InputError, Problems, listed
from slotting_pipeline.intake.forms.measures import MEASURES, split_header
from slotting_pipeline.intake.forms.quantity_units import quantity_unit
from slotting_pipeline.intake.meanings.headers import places_of, plain
from slotting_pipeline.schemas.inputs import LEVELS
from slotting_pipeline.settings import TableName

Chosen = Mapping[str, str | tuple[str, ...]]
"""The headers that site.toml maps, by column. Several are joined into one."""


@cache
def _names(words: str) -> frozenset[str]:
    return frozenset(map(plain, words.split(",")))


_SKU = _names(
    "item, item number, item no, item code, item id, sku code, sku id, sku no, product, product code, product id, "
    "product number, article, article no, article number, material, matnr, part number, part no, codigo, articulo, "
    "producto, artikel, artikelnummer"
)
_OTHER_SKU = _names(
    "stock code, stock no, stock number, stock keeping unit, sku number, item sku, product sku, variant sku, "
    "seller sku, lineitem sku, internal reference, default code, item code items, material number, material no, "
    "article code, itemnmbr, artikelnr, art nr, code article, reference article, codigo articulo, codigo producto, "
    "codice articolo, artikelcode, order lines product internal reference"
)
_OTHER_LOCATION = _names("bin number, bin no, bin id, location name, location no, pick location, lgpla, emplacement")
_LOCATION = _names("location id, location code, loc, bin, bin location, bin code, storage bin, ubicacion, lagerplatz")
_ZONE = _names("storage type, storage zone, temperature zone, zona")
_EACHES = _names("eaches, bottles, bottles sold, pieces, pcs, botellas")
_OTHER_EACHES = _names("units, units sold, units ordered, stuck, stk, piezas, unidades, pezzi, stuks")
_QUANTITY = _names(
    "qty, quantity, case qty, cases ordered, order qty, qty ordered, quantity ordered, ordered quantity, "
    "qty shipped, shipped qty, boxes, cartons, cantidad, cajas, menge"
)


@dataclass(frozen=True)
class TableColumns:
    name: TableName
    required: tuple[str, ...]
    synonyms: dict[str, frozenset[str]]
    second_choices: dict[str, frozenset[str]] = field(default_factory=dict)
    """These count only where no synonym is there, so that adding to them never makes a file ambiguous."""
    dispensable: tuple[str, ...] = ()
    """The required columns that a file may lack if site.toml says so, by mapping them to an empty name."""

    def candidates(self, header: list[str], chosen: Chosen) -> dict[str, list[int]]:
        """Returns, for each column, the places in `header` that could be it, or that are joined into it."""
        plains = [plain(cell) for cell in header]
        # A column that is only a part of a joined one keeps its own role too.
        claimed = {plain(_parts(names)[0]) for names in chosen.values() if len(_parts(names)) == 1}
        free = [i for i, cell in enumerate(plains) if cell and cell not in claimed]
        found = {}
        for column, synonyms in self.synonyms.items():
            if column in chosen:
                parts = [places_of(name, header) for name in _parts(chosen[column])]
                places = [i for part in parts for i in part[: None if len(parts) == 1 else 1]] * all(parts)
                # A mapping for the user's export must not stop the product from reading its own files.
                places = places or [i for i, cell in enumerate(header) if cell == column and chosen[column]]
            else:
                places = [i for i in free if plains[i] in synonyms or plains[i] == plain(column)]
                second = [] if places else [i for i in free if self._is_second_choice(column, header[i])]
                places = places or second * (len(second) == 1 or column in self.required)
            if places:
                found[column] = places
        return found

    def header_score(self, row: list[str], chosen: Chosen) -> int:
        """Returns how many columns the row could name. Most rows are data, and are turned down at a glance."""
        is_known = any(plain(name) in self._all_names for cell in row for name in (cell, split_header(cell)[0]))
        is_mapped = any(places_of(name, row) for names in chosen.values() for name in _parts(names))
        return len(self.candidates(row, chosen)) if is_known or is_mapped else 0

    @cached_property
    def _all_names(self) -> frozenset[str]:
        measures = [_names(MEASURES[column].names) for column in self.synonyms if column in MEASURES]
        return frozenset(map(plain, self.synonyms)).union(
            *self.synonyms.values(), *self.second_choices.values(), *measures
        )

    def _is_second_choice(self, column: str, header: str) -> bool:
        name, unit = split_header(header)
        if measure := MEASURES.get(column):
            return plain(name if unit in measure.units else header) in _names(measure.names)
        if column == "cases" and plain(name) in _QUANTITY and quantity_unit(unit, {}):
            return True
        if column in LEVELS and plain(name) in self.second_choices[column] and quantity_unit(unit, {}):
            return True
        return plain(header) in self.second_choices.get(column, ())

    def locate(self, file: str, header: list[str], chosen: Chosen, also_required: str = "") -> dict[str, list[int]]:
        """Returns each column's place, or the places that are joined into it."""
        found = self.candidates(header, chosen)
        section = f"[input.columns.{self.name}] in site.toml"
        problems = Problems(
            f'{file}: {listed(repr(header[i]) for i in places)} could each be the column "{column}". '
            f'Rename one, or choose with {column} = "{header[places[0]]}" under {section}.'
            for column, places in found.items()
            if len(places) > len(_parts(chosen.get(column, "")))
        )
        problems += [
            f'{file}: the column "{" or ".join(_parts(chosen.get(column) or column))}" is missing; the headers are '
            f"{listed(repr(cell[:40]) for cell in header if cell) or 'empty'}. "
            f'Add it, or map it with {column} = "its header" under {section}.'
            for column in dict.fromkeys([*self.required, *filter(None, [also_required]), *filter(chosen.get, chosen)])
            if column not in found and not (column in self.dispensable and chosen.get(column) == "")
        ]
        problems.raise_if_any()
        return found

    def check_mapping(self, chosen: Chosen) -> None:
        if unknown := sorted(chosen.keys() - self.synonyms.keys()):
            raise InputError(
                f"site.toml: input.columns.{self.name} maps {listed(unknown)}, which that table does not have. "
                f"Use one of {', '.join(self.synonyms)}."
            )


def _parts(names: str | tuple[str, ...]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else names


def is_header_of_eaches(header: str) -> bool:
    return plain(header) in _EACHES | _OTHER_EACHES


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
        "cases": _QUANTITY | _EACHES,
        "unit": _names("uom, unit of measure, unidad, einheit"),
        "tour_id": _names("tour, tour no, pick tour"),
        "wave_id": _names("wave, wave no, wave number, pick wave"),
    },
    {
        "date": _names(
            "created at, shipment date, shipped date, date shipped, posting date, transaction date, trandate, "
            "purchase date, document date, sale date, sales date, despatch date, dispatch date, order datetime, "
            "order time, pick time, picked at, timestamp, auftragsdatum, bestelldatum, lieferdatum, belegdatum, "
            "fecha pedido, fecha de pedido, date de commande, date commande, data ordine, orderdatum"
        ),
        "order_id": _names(
            "order reference, order num, order code, order name, document no, document number, doc no, tranid, "
            "sales order no, sales order number, sales order id, so number, so no, invoice id, delivery, delivery no, "
            "delivery number, shipment no, shipment number, pick list, pick ticket, transaction id, amazon order id, "
            "vbeln, auftragsnr, bestellnummer, belegnummer, numero pedido, numero de pedido, commande, "
            "numero de commande, numero ordine, ordernummer, factura"
        ),
        "sku": _OTHER_SKU,
        "cases": _OTHER_EACHES
        | _names(
            "lineitem quantity, item quantity, line quantity, quantity shipped, shipped quantity, qty picked, "
            "picked qty, pick qty, quantity picked, quantity sold, qty sold, quantity purchased, quantity items, "
            "qty items, order lines quantity, anzahl, bestellmenge, liefermenge, quantite, quantita, quantidade, aantal"
        ),
        "unit": _names("unit of measure code, uom code, uom items, sales unit, order lines unit of measure"),
        "wave_id": _names("wave nr, wave code, wave name, welle, pickwelle, vague, ola, oleada"),
    },
    ("date", "order_id", "cases"),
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
        "shelf_life_days": frozenset(),
        "hazard_class": frozenset(),
        "assumed": frozenset(),
    },
    {
        "sku": _OTHER_SKU,
        "hazard_class": _names(
            "hazmat class, hazard code, hazardous class, dangerous goods class, dg class, adr class, imdg class, "
            "gefahrgutklasse, lagerklasse, classe de danger, clase de peligro"
        ),
        "shelf_life_days": _names(
            "shelf life in days, shelf life period in days, days shelf life, shelf days, expiry days, expiration days, "
            "haltbarkeit tage, haltbarkeit in tagen, vida util dias, duree de vie jours"
        ),
        "description": _names("product description, title, product title, designation, descrizione, omschrijving"),
        "family": _names("category name, product category, item category, item category code, categoria, kategorie"),
        "units_per_case": _names("units case, pieces per case, pcs per case, qty per case, case size, case quantity"),
        "cases_per_pallet": _names("cartons per pallet, boxes per pallet, qty per pallet"),
    },
)
LOCATIONS = TableColumns(
    "locations",
    ("location",),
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
        "active": frozenset(),
        "pick_sequence": _names("pick seq, pick order, walk sequence, sequence"),
        "level": _names("rack level, shelf level, nivel, ebene"),
        "z_m": _names("z"),
        **{column: frozenset() for column in ("volume_l", "width_m", "depth_m", "height_m", "compartments")},
        "max_kg": _names("max weight kg, load limit kg"),
        "bay_max_kg": frozenset(),
        "zone": _ZONE,
        "floor": _names("storey"),
        "pick_unit": frozenset(),
        "assumed": frozenset(),
    },
    {
        "location": _OTHER_LOCATION,
        "aisle": _names("aisle id, aisle code, alley, alley number, allee, corsia"),
        "kind": _names("bin type, bin type code, loc type"),
    },
)
LAYOUT = TableColumns(
    "current_layout",
    ("location", "sku"),
    {
        "location": _LOCATION,
        "sku": _SKU,
        "level": _names("nivel"),
        **{column: frozenset() for column in ("division", "quantity", *LEVELS)},
    },
    {
        "location": _OTHER_LOCATION,
        "sku": _OTHER_SKU,
        "min_cases": _names(
            "min, minimum, min qty, minimum qty, min quantity, minimum quantity, min level, minimum level, min stock, "
            "minimum stock, bin min, bin minimum, pick min, product min qty, reorder level, warehouse reorder level, "
            "refill level, replen level, replen min, replenishment level, replenishment min, replenishment trigger, "
            "lpmin, mindestmenge, mindestbestand, minimalmenge, minimo, cantidad minima, stock minimo, quantite minimum"
        ),
        "max_cases": _names(
            "max, maximum, max qty, maximum qty, max quantity, maximum quantity, max level, maximum level, max stock, "
            "maximum stock, bin max, bin maximum, pick max, product max qty, target quantity, replen max, "
            "replenishment max, lpmax, hochstmenge, hochstbestand, maximalmenge, maximalbestand, maximo, "
            "cantidad maxima, stock maximo, quantite maximum"
        ),
    },
)
PATHS = TableColumns(
    "paths",
    ("from_x_m", "from_y_m", "to_x_m", "to_y_m"),
    {
        **{f"{end}_{axis}_m": frozenset() for end in ("from", "to") for axis in "xy"},
        "floor": _names("from floor, storey"),
        "to_floor": frozenset(),
        "length_m": frozenset(),
        "aisle": _names("aisle no, aisle number"),
        "one_way": _names("is one way"),
        "narrow": _names("is narrow"),
        "reserve": _names("is reserve"),
    },
)
PROMOTIONS = TableColumns(
    "promotions",
    ("sku", "first_date", "last_date"),
    {
        "sku": _SKU,
        "first_date": _names("start, start date, from, from date, date from, valid from, first day"),
        "last_date": _names("end, end date, to, to date, date to, until, valid to, valid until, last day"),
        "factor": _names("multiplier, demand factor"),
        "cases_per_day": _names("cases a day, daily cases"),
    },
    {"sku": _OTHER_SKU},
)
