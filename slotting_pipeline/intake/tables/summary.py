"""What was understood of the SKUs and the building, in a few lines for `slotting check` and the report."""

from collections import Counter

from slotting_pipeline.errors import counted, listed, verb
from slotting_pipeline.intake.tables.floor_plan.parallel_aisles import describe_size
from slotting_pipeline.intake.tables.skus.hazard_classes import tell_of_hazard_classes
from slotting_pipeline.journal import Journal
from slotting_pipeline.warehouse.inputs import Inputs

_ASSUMED = "ASSUMED"
"""Starts a description in the SKU lists that release 0.1 wrote."""
_KINDS = {"rack": "in racks", "floor": "in floor lanes", "shelf": "on shelves", "reserve": "in reserve"}


def describe_site(inputs: Inputs, journal: Journal) -> None:
    settings = inputs.settings
    skus = inputs.skus
    locations = inputs.locations
    counts = Counter(locations["kind"])
    kinds = ", ".join(f"{counts[kind]:,} {name}" for kind, name in _KINDS.items() if counts[kind])
    aisles = f", in {counted(locations['x_m'].n_unique(), 'aisle')}" * inputs.paths.is_empty()
    journal.note(f"SKUs: {skus.height:,}. Families: {skus['family'].n_unique():,}.")
    journal.note(f"Locations: {kinds}{aisles}; {locations['blocked'].sum():,} blocked.")
    if inputs.paths.is_empty():
        describe_size(locations, settings.warehouse, journal)
    if texts := "; ".join(settings.warehouse.assumed):
        journal.caution(f"Assumed: {texts}. Put the real values in site.toml, and clear warehouse.assumed.")
    if zones := [
        f"{zone} ({count:,})" for zone, count in locations["zone"].drop_nulls().value_counts().sort("zone").rows()
    ]:
        journal.note(
            f"Zones, with their locations: {listed(zones)}. {counted(skus['zone'].count(), 'SKU')} "
            f"{verb(skus['zone'].count(), 'name')} a zone."
        )
    has_load_limits = locations["max_kg"].count() or locations["bay_max_kg"].count()
    if has_load_limits and not skus["case_weight_kg"].count():
        journal.caution("The locations have load limits, but the SKUs have no weights, so no limit is checked.")
    tell_of_hazard_classes(settings.rules, skus, journal)
    if counts["shelf"] and "method" not in settings.picking.model_fields_set:
        journal.note('Each order is picked by itself. For carts, set picking.method = "cart" and orders_per_tour.')
    if assumed := skus["description"].str.starts_with(_ASSUMED).sum():
        journal.warn(
            f"{counted(assumed, 'SKU')} still {verb(assumed, 'have')} the pallet size that `slotting init` assumed. "
            "Put in the real ones."
        )
    if counts["floor"] and not settings.warehouse.floor_families:
        journal.warn("The floor lanes stay empty until warehouse.floor_families names the families that use them.")
