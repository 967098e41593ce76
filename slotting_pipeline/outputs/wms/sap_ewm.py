"""SAP EWM: fixed bins, each with its minimum and maximum in a unit of its own."""

import polars as pl

from slotting_pipeline.errors import InputError
from slotting_pipeline.journal import Journal
from slotting_pipeline.outputs.wms.handover import BINS, Handover, Tables
from slotting_pipeline.outputs.wms.names import require_short_names
from slotting_pipeline.settings import Export

BIN_LENGTH = 18
CODE_LENGTHS = {"warehouse": 4, "unit": 3, "piece_unit": 3}


def tables(handover: Handover, journal: Journal) -> Tables:
    codes = handover.codes
    require_short_names(handover.bins["name"], "SAP", BIN_LENGTH)
    for key, length in CODE_LENGTHS.items():
        code = getattr(codes, key)
        if len(code) > length and code != Export.model_fields[key].default:
            raise InputError(
                f"site.toml: export.{key} is {code!r}, but SAP's has at most {length} characters. Give that."
            )
    pack = pl.col("pieces_per_case")
    has_parts_of_a_case = (pl.col("min_pieces") % pack > 0) | (pl.col("max_pieces") % pack > 0)
    counts_pieces = (pack > 1) & (pl.col("pick_unit").eq_missing("piece") | has_parts_of_a_case)
    pieces_per_unit = pl.when(counts_pieces).then(1).otherwise(pack)
    unit = pl.when(counts_pieces).then(pl.lit(codes.piece_unit)).otherwise(pl.lit(codes.unit))
    maximum = pl.col("max_pieces") // pieces_per_unit
    bins = handover.bins.select(
        LGNUM=pl.lit(codes.warehouse),
        LGPLA="name",
        MATNR="sku",
        # SAP refills only below its minimum, so that is one unit more than ours.
        MINQTY=(pl.col("min_pieces") // pieces_per_unit + 1).clip(upper_bound=maximum),
        MAXQTY=maximum,
        ENTITLED=pl.lit(codes.entitled_party),
        MINQTY_UOM_DSP=unit,
        MAXQTY_UOM_DSP=unit,
    )
    return {BINS: bins}
