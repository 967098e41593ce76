"""Which SKU takes over whose history, by the column `replaces`."""

import polars as pl


def successors(skus: pl.DataFrame) -> dict[str, str]:
    """Returns each replaced SKU's last successor. Those that replace each other in a circle get one of the circle."""
    direct = {old: new for new, olds in predecessors(skus["sku"], skus["replaces"]).items() for old in olds}
    last = {}
    for old, new in sorted(direct.items()):
        seen = {old}
        while new in direct and new not in seen:
            seen.add(new)
            new = direct[new]
        last[old] = new
    return last


def predecessors(skus: pl.Series, replaces: pl.Series) -> dict[str, set[str]]:
    """Several are joined by `|`, unless that is part of a SKU's own name."""
    known = set(skus) if replaces.count() else set()
    return {
        new: {text} if text in known else set(filter(None, map(str.strip, text.split("|"))))
        for new, text in pl.DataFrame([skus, replaces]).drop_nulls().rows()
    }
