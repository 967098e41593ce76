"""Does in a real Tryton what a user would. It runs in Tryton's own environment, and knows nothing of the product.

Each line of its input is JSON: the name of a method of `User`, and its arguments. It answers each with a line of JSON.
"""

import csv
import json
import sys
from decimal import Decimal
from pathlib import Path

from proteus import Model, Wizard
from trytond.modules.company.tests.tools import create_company, get_company
from trytond.tests.tools import activate_modules


class User:
    def __init__(self):
        self.config = activate_modules(["stock_product_location", "stock_supply"], create_company)
        self.locations = {location.code: location for location in Model.get("stock.location").find([])}
        self.products = {}

    def set_up(self, skus, bins):
        """Returns the company's name. The warehouse has the code WH."""
        (self.unit,) = Model.get("product.uom").find([("name", "=", "Unit")])
        for sku in skus:
            template = Model.get("product.template")(name=f"Product {sku}", type="goods", default_uom=self.unit)
            template.code = sku
            template.save()
            (self.products[sku],) = template.products
        for name in bins:
            self.locations[name] = Model.get("stock.location")(name=name, type="storage", parent=self.locations["STO"])
            self.locations[name].save()
        return get_company().rec_name

    def import_file(self, model, path):
        """This is the call that the client's "Import Data" makes."""
        header, *rows = _rows(path)
        return Model.get(model)._proxy.import_data(header, rows, self.config.context) if rows else 0

    def delete_rows_of(self, model, path):
        header, *rows = _rows(path)
        for row in rows:
            cells = dict(zip(header, row, strict=True))
            domain = [("product.code", "=", cells["product"]), ("location.name", "=", cells["location"])]
            (record,) = Model.get(model).find(domain)
            record.delete()

    def receive(self, moves):
        """Each is a SKU, a bin and the pieces."""
        model = Model.get("stock.move")
        currency = get_company().currency
        records = []
        for sku, name, pieces in moves:
            record = model(product=self.products[sku], unit=self.unit, quantity=pieces)
            record.from_location = self.locations["SUP"]
            record.to_location = self.locations[name]
            record.unit_price = Decimal(1)
            record.currency = currency
            records.append(record)
        model.save(records)
        self.config.skip_warning = True  # Tryton asks whether moves without a purchase are meant.
        model.click(records, "do")
        self.config.skip_warning = False

    def pick(self, moves):
        """Each is a SKU, a bin and the pieces, which go to the warehouse's output zone."""
        model = Model.get("stock.shipment.internal")
        shipments = []
        for sku, name, pieces in moves:
            ends = {"from_location": self.locations[name], "to_location": self.locations["OUT"]}
            shipments.append(model(**ends))
            shipments[-1].moves.new(product=self.products[sku], unit=self.unit, quantity=pieces, **ends)
        model.save(shipments)
        for button in ("wait", "assign_try", "do"):
            model.click(shipments, button)

    def run_scheduler(self):
        """Returns the refills that it orders, each as a SKU, two locations and the pieces."""
        Wizard("stock.supply").execute("create_")
        shipments = Model.get("stock.shipment.internal").find([("state", "=", "request")])
        moves = (move for shipment in shipments for move in shipment.moves)
        return [[move.product.code, move.from_location.name, move.to_location.name, move.quantity] for move in moves]

    def fixed_bins(self):
        return [[row.product.code, row.location.name] for row in Model.get("stock.product.location").find([])]

    def order_points(self):
        points = Model.get("stock.order_point").find([])
        return [[row.product.code, row.location.name, row.min_quantity, row.target_quantity] for row in points]


def _rows(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


if __name__ == "__main__":
    user = User()
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        print(json.dumps(getattr(user, method)(*arguments)), flush=True)
