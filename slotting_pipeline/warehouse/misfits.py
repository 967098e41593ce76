"""SKUs that fit nowhere in the building, and why."""

from collections import defaultdict

import numpy as np

from slotting_pipeline.errors import counted, listed, verb
from slotting_pipeline.journal import Journal
from slotting_pipeline.warehouse.site import Site


def warn_of_misfits(site: Site, skus: np.ndarray, journal: Journal) -> None:
    """Names each of `skus` that fits nowhere, with the first limit that leaves it no location."""
    by_limit = defaultdict(list)
    types = site.usable_types
    for sku in skus[~site.fits_somewhere[skus]]:
        passes = np.ones(len(types), bool)
        for limit, allows in site.fit.limits(sku, types).items():
            if not (passes := passes & allows).any():
                by_limit[limit].append(site.skus["sku"][int(sku)])
                break
    for limit, names in by_limit.items():
        journal.caution(
            f"{counted(len(names), 'SKU')} {verb(len(names), 'fit')} nowhere, because of the {limit}, and "
            f"{verb(len(names), 'get')} no position: {listed(names)}. Check their rows in the SKU list, or add a "
            "location for them."
        )
