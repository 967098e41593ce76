"""Generated orders, written with the headers and habits of other systems' exports."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import polars as pl


class Line(NamedTuple):
    day: date
    order: int
    number: int
    sku: str
    name: str
    pieces: int
    is_cancelled: bool

    def first(self, value):
        """What an order says only on its first line."""
        return value if self.number == 1 else None


def generated_lines():
    rng, lines = np.random.default_rng(13), []
    for order in range(90):
        day, is_cancelled = date(2024, 1, 2) + timedelta(order // 3), order % 11 == 5
        for number, sku in enumerate(rng.choice(20, rng.integers(1, 5), replace=False), 1):
            pieces = int(rng.integers(1, 7))
            lines.append(Line(day, 1001 + order, number, f"AB-{sku:03}", f"Blue vase {sku}", pieces, is_cancelled))
    return lines


def shopify(line):
    placed = f"{line.day} 09:{line.order % 60:02}:00 -0500"
    yield {
        "Name": f"#{line.order}",
        "Email": f"c{line.order % 17}@example.com",
        "Financial Status": line.first("voided" if line.is_cancelled else "paid"),
        "Paid at": line.first(placed),
        "Fulfillment Status": line.first("fulfilled"),
        "Fulfilled at": line.first(f"{line.day + timedelta(2)} 10:00:00 -0500"),
        "Total": line.first(31.5),
        "Created at": placed,
        "Lineitem quantity": line.pieces,
        "Lineitem name": line.name,
        "Lineitem price": 4.5,
        "Lineitem sku": line.sku,
        "Billing Name": line.first(f"Customer {line.order % 17}"),
        "Cancelled at": line.first(placed if line.is_cancelled else None),
        "Id": line.first(5_000_000_000_000 + line.order),
    }


def woocommerce(line):
    yield {
        "Order Number": line.order,
        "Order Status": "Cancelled" if line.is_cancelled else "Completed",
        "Order Date": f"{line.day} 14:05",
        "State Code (Billing)": "TX",
        "Order Total Amount": 31.5,
        "SKU": line.sku,
        "Item #": line.number,
        "Item Name": line.name,
        "Quantity (- Refund)": line.pieces,
        "Item Cost": 4.5,
    }


def odoo(line):
    yield {
        "Order Reference": line.first(f"S0{line.order}"),
        "Order Date": line.first(f"{line.day} 08:00:00"),
        "Customer": line.first(f"Customer {line.order % 17}"),
        "Status": line.first("Cancelled" if line.is_cancelled else "Sales Order"),
        "Order Lines/Product/Internal Reference": line.sku,
        "Order Lines/Product/Name": line.name,
        "Order Lines/Quantity": float(line.pieces),
        "Order Lines/Unit of Measure": "Units",
        "Order Lines/Unit Price": 4.5,
    }


def erpnext(line):
    yield {
        "ID": line.first(f"SAL-ORD-2024-{line.order:05}"),
        "Series": line.first("SAL-ORD-.YYYY.-"),
        "Customer": line.first(f"Customer {line.order % 17}"),
        "Order Type": line.first("Sales"),
        "Date": line.first(f"{line.day:%d-%m-%Y}"),
        "Delivery Date": line.first(f"{line.day + timedelta(7):%d-%m-%Y}"),
        "Status": line.first("Cancelled" if line.is_cancelled else "Completed"),
        "ID (Items)": f"k{line.order}x{line.number}",
        "Item Code (Items)": line.sku,
        "Item Name (Items)": line.name,
        "Quantity (Items)": line.pieces,
        "UOM (Items)": "Nos",
        "UOM Conversion Factor (Items)": 1,
    }


def netsuite(line):
    """A search of transactions has a row for the order itself."""
    row = {
        "Internal ID": line.order + 70_000,
        "Document Number": f"SO{line.order}",
        "Date": f"{line.day.month}/{line.day.day}/2024",
        "Name": f"Customer {line.order % 17}",
        "Status": "Cancelled" if line.is_cancelled else "Billed",
        "Location": "Main",
    }
    if line.number == 1:
        yield row | {"Item": None, "Memo": None, "Quantity": None, "Item Rate": None, "Amount": 31.5}
    yield row | {"Item": line.sku, "Memo": line.name, "Quantity": line.pieces, "Item Rate": 4.5, "Amount": 9.0}


def business_central(line):
    row = {
        "Document No.": f"10{line.order}",
        "Sell-to Customer No.": 10_000 * (1 + line.order % 5),
        "Type": "Item",
        "No.": line.sku,
        "Description": line.name,
        "Location Code": "MAIN",
        "Quantity": line.pieces,
        "Unit of Measure Code": "PCS",
        "Shipment Date": f"{line.day:%m/%d/%Y}",
        "Quantity Invoiced": 0,
    }
    if not line.is_cancelled:
        yield row
    if line.number == 1:
        yield row | {"Type": "G/L Account", "No.": "40250", "Description": "Freight", "Unit of Measure Code": None}


def amazon(line):
    yield {
        "amazon-order-id": f"112-9739103-{line.order:07}",
        "merchant-order-id": None,
        "purchase-date": f"{line.day}T09:15:00Z",
        "last-updated-date": f"{line.day + timedelta(3)}T09:15:00Z",
        "order-status": "Cancelled" if line.is_cancelled else "Shipped",
        "product-name": line.name,
        "sku": line.sku,
        "asin": f"B0{line.sku[3:]}",
        "quantity": line.pieces,
        "item-price": 4.5,
    }


def german_ledger(line):
    yield {
        "": line.order * 10 + line.number,
        "Buchungsdatum": f"{line.day:%d.%m.%Y}",
        "Lieferschein-Beleg": line.order,
        "Kundennr.": line.order % 17,
        "Artikel-Code": line.sku,
        "Bezeichnung": line.name,
        "Abgangsmenge": -line.pieces,
        "Einheit": "Stk",
        "Status": "storniert" if line.is_cancelled else "gebucht",
    }


def values_alone(line):
    if not line.is_cancelled:
        yield {
            "F1": line.order % 17 + 100,
            "F2": line.pieces,
            "F3": str(line.day),
            "F4": line.sku,
            "F5": line.order + 10_000,
        }


SYSTEMS = (shopify, woocommerce, odoo, erpnext, netsuite, business_central, amazon, german_ledger, values_alone)


def export_of(system):
    return pl.DataFrame([row for line in generated_lines() for row in system(line)], infer_schema_length=None)
