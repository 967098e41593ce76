"""Which answer to a question someone would give who knows the site."""

from slotting_pipeline.errors import Answer
from slotting_pipeline_tests.generated_exports.export import Export


def is_right(answer: Answer, export: Export) -> bool:
    """To keep all rows is never right: the column was then not to blame, and the question needless."""
    manner = export.manner
    if answer.section.startswith("input.columns."):
        return answer.value == _headers(export).get((answer.section.rpartition(".")[2], answer.key))
    if answer.section in ("input.only", "input.without", "input.exclude"):
        own_values = {marker.header: marker.usual for marker in (manner.warehouse, manner.cancelled, manner.inactive)}
        own = (own_values | {manner.kinds.header: [manner.kinds.pick]}).get(answer.key)
        if own is None or not answer.value or not any(answer.key in hazard.headers for hazard in export.hazards):
            return False
        return answer.value == own if answer.section == "input.only" else not set(answer.value) & set(own)
    letters = [letter for letter in manner.form.date.lower().replace("b", "m") if letter in "dmy"]
    forms = {"date_order": "".join(letters[:3]), "decimal": manner.form.decimal, "quantity_unit": "cases"}
    return answer.value == forms.get(answer.key)


def _headers(export: Export) -> dict[tuple[str, str], str]:
    manner = export.manner
    roles = {
        "orders": (("date", "order_id", "sku", "cases"), manner.orders),
        "skus": (("sku", "description", "case_weight_kg", "cases_per_pallet"), manner.skus),
        "locations": (("location", "aisle", "x_m", "y_m"), manner.locations),
        "current_layout": (("location", "sku", "quantity"), manner.layout),
    }
    headers = {(table, role): header for table, both in roles.items() for role, header in zip(*both, strict=False)}
    return headers | {("orders", "unit"): manner.unit and manner.unit.header}
