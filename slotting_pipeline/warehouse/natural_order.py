"""Codes in the order that people read them: A2 before A10."""

import re

import polars as pl

_MOST_DIGITS = 30


def natural_key(name: str) -> tuple[list[tuple[int, str]], str]:
    """For `sorted`. Letter case only breaks ties."""
    parts = [part.lstrip("0") for part in re.split(r"([0-9]+)", name.casefold())]
    return [(len(part) if place % 2 else 0, part) for place, part in enumerate(parts)], name


def in_natural_order(texts: pl.Expr) -> pl.Expr:
    """Returns a text to sort by, in which all numbers are equally long. Capitals come before small letters."""
    padded = texts.str.replace_all("[0-9]+", "\x01" + "0" * _MOST_DIGITS + "$0")
    return padded.str.replace_all(f"\x010*([0-9]{{{_MOST_DIGITS}}})", "\x01$1") + "\x00" + texts
