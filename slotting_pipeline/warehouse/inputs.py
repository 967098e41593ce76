"""A site's settings and clean tables, however they were read."""

from dataclasses import dataclass, field

import polars as pl

from slotting_pipeline.schemas.digests import content_digest
from slotting_pipeline.schemas.inputs import Paths, Promotions, Scans
from slotting_pipeline.settings import Settings


@dataclass(frozen=True)
class Inputs:
    settings: Settings
    orders: pl.DataFrame
    skus: pl.DataFrame
    locations: pl.DataFrame
    current_layout: pl.DataFrame
    """No rows where the site has none."""
    layout_file_sha256: str | None = None
    filtered_locations: pl.Series | None = None
    """Those that a filter took from the location list. A layout may still name them."""
    paths: pl.DataFrame = field(default_factory=lambda: Paths.from_rows([]))
    """No rows where the settings describe parallel aisles."""
    promotions: pl.DataFrame = field(default_factory=lambda: Promotions.from_rows([]))
    scans: pl.DataFrame = field(default_factory=lambda: Scans.from_rows([]))

    @property
    def layout_sha256(self) -> str | None:
        """Names the current layout; None where the site has none, or one without SKUs."""
        if self.layout_file_sha256 or not self.current_layout["sku"].count():
            return self.layout_file_sha256
        return content_digest(self.current_layout)
