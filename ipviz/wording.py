"""How numbers read inside sentences."""

import math


def number(value: float) -> str:
    """Three significant digits, with thousands separators instead of exponents where it fits."""
    if math.isinf(value):
        return "∞"
    if 100 <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:.3g}"


def ratio(value: float) -> str:
    """Like `number`, with as many digits as it takes to tell a violation from 1."""
    for digits in range(3, 11):
        if number(value) != "1" or value == 1:
            break
        if (text := f"{value:.{digits}g}") != "1":
            return text
    return number(value)


def count(amount: int, noun: str) -> str:
    """'1 point', '1,200 points'."""
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"
