"""Numbers as the user wrote them: 0.1 means one tenth, not the nearest binary fraction."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Integral, Real

from snd_lib.core.errors import InputError

LARGEST = 1e15  # solvers treat larger coefficients as infinite
# Any second of a day is a multiple of 1 / CLOCK_PARTS, and so is any number of seven decimals.
# Below LAST_CLOCK_TIME, floats can tell these multiples from numbers of nine decimals.
CLOCK_DECIMALS, LAST_CLOCK_TIME = 7, 1e5
CLOCK_PARTS, SECONDS_A_DAY = 27 * 10**CLOCK_DECIMALS, 86400
# Nobody types 15 digits. A number with so many was computed, and may be a short one with noise.
COMPUTED_DIGITS, SHORT_DIGITS, FLOAT_NOISE = 15, 10, 1e-12

# A long number may be a ratio such as 1/7. Its two parts multiply to at most SIMPLE_RATIO.
RATIO_DIGITS, SIMPLE_RATIO = 14, 1e11


def exact(value: float) -> Decimal:
    """The decimal that `value` prints as, but 0.3 for the result of 0.1 + 0.2."""
    printed = Decimal(text := str(value))
    if len(text) <= COMPUTED_DIGITS or isinstance(value, int):
        return printed
    if len(printed.normalize().as_tuple().digits) < COMPUTED_DIGITS:
        return printed
    short = f"{value:.{SHORT_DIGITS}g}"
    return Decimal(short) if math.isclose(float(short), value, rel_tol=FLOAT_NOISE) else printed


def fraction(value: float) -> Fraction:
    """As `exact`, but 25/3 for the float nearest to 8:20 in hours, and likewise 1/7."""
    return Fraction(value) if isinstance(value, int) else _fraction(float(str(value)))


def exact_time(value: float) -> int | Fraction:
    """`fraction`, without its cost where times are whole."""
    return value if isinstance(value, int) else fraction(value)


@lru_cache(1 << 16)
def _fraction(value: float) -> Fraction:
    if abs(value) < LAST_CLOCK_TIME:
        near = Fraction(round(value * CLOCK_PARTS), CLOCK_PARTS)
        if float(near) == value:
            return near
        if (second := restored(value)) != value:
            return Fraction(round(second * SECONDS_A_DAY), SECONDS_A_DAY)
    if len(Decimal(str(value)).normalize().as_tuple().digits) >= RATIO_DIGITS:
        most = int(math.sqrt(SIMPLE_RATIO) / math.sqrt(abs(value)))
        ratio = Fraction(value).limit_denominator(max(1, most))
        if math.isclose(ratio, value, rel_tol=1e-14):
            return ratio
    return Fraction(exact(value))


def restored(value: float) -> float:
    """A time that is off a whole second only in its 15th digit, as sums and spreadsheets are."""
    if isinstance(value, int) or not abs(value) < LAST_CLOCK_TIME:
        return value
    near = round(value * SECONDS_A_DAY) / SECONDS_A_DAY
    return plain(near) if math.isclose(near, value, rel_tol=1e-14) else value


def common_divisor(values: Sequence[Fraction]) -> Fraction:
    """The largest number of which each value is a whole multiple."""
    scale = math.lcm(*(v.denominator for v in values))
    return Fraction(math.gcd(*(v.numerator * scale // v.denominator for v in values)), scale)


def plain(value: float | Decimal | Fraction) -> float:
    """An int when the value is whole, else a float, so that 90 never comes back as 90.0."""
    return int(value) if value == int(value) else float(value)


def number(what: str, value: object, *, positive: bool = False) -> float:
    """`value` as a finite, nonnegative Python number, or an InputError that names `what`."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        raise InputError(f"{what} is missing. Give a number.")
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what} is {value!r}, which is not a number.")
    if isinstance(value, Integral):
        result: float = int(value)
    else:  # through str, so that a 32-bit 0.1 stays 0.1
        result = float(value) if isinstance(value, Fraction) else float(str(value))
    if not abs(result) < LARGEST:
        raise InputError(f"{what} is {value}. Give a finite number below {LARGEST:g}.")
    if result < 0 or (positive and result == 0):
        rule = "be greater than 0" if positive else "not be negative"
        raise InputError(f"{what} is {value}, but it must {rule}.")
    return plain(result)


def whole_number(what: str, value: object, *, least: int = 0) -> int:
    result = number(what, value)
    if not isinstance(result, int) or result < least:
        raise InputError(f"{what} is {value}, but it must be a whole number, {least} or more.")
    return result


def share(what: str, value: object) -> float:
    if (result := number(what, value)) > 1:
        raise InputError(f"{what} is {value}, but it must lie between 0 and 1. For 10%, give 0.1.")
    return result


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def show(value: float | None) -> str:
    """A cost or a time for people: thousands separated, two decimals unless it is tiny."""
    if value is None or not math.isfinite(value):
        return "none"
    if 0 < abs(value) < 1:
        return f"{value:.4g}"
    return f"{value:,.2f}".rstrip("0").rstrip(".")
