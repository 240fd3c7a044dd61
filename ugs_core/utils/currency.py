"""Amounts of money as people read them."""

import unicodedata
from functools import lru_cache

from ugs_core.utils.language import formatted, tr

NOT_SHOWN = ("₾", "¤")  # the font of our maps and reports lacks the first, and the second names no currency
BORROWED = "CA$"  # Canadian dollars in a city that has other money, where a bare $ would mislead


def in_currency(
    amount: float, currency: str = "", *, exact: bool = False, rough: bool = False, signed: bool = False
) -> str:
    """Such as $35.3 M; $35,278,708 if `exact`; or $35 M if `rough`."""
    if currency == BORROWED:
        dollars = in_currency(amount, "CAD", exact=exact, rough=rough, signed=signed)
        unsigned = dollars.lstrip("−+")
        return dollars.removesuffix(unsigned) + tr("CA{dollars}", dollars=unsigned)
    size = roughly(abs(amount)) if rough else abs(amount)
    symbol = _symbol_of(currency.upper())
    if exact or size < 1e5:
        with_cents = (size < 100 or (exact and size < 1000)) and round(size, 2) % 1 > 0
        number = formatted(size, ",.2f" if with_cents else ",.0f")
        text = tr("{symbol}{number}", symbol=symbol, number=number) if symbol else number
    else:
        decimals = 2 if size < 1e6 else int(not rough or size < 1e7)
        number = formatted(size / 1e6, f",.{decimals}f")
        text = tr("{symbol}{number}\u00a0M", symbol=symbol or "", number=number)
    sign = ""
    if number != "0" and amount < 0:
        sign = "−"
    elif number != "0" and signed:
        sign = "+"
    return f"{sign}{text}" if symbol else f"{sign}{text} {currency}".strip()


@lru_cache(64)
def _symbol_of(code: str) -> str | None:
    """Return the currency's sign as English speakers at home write it, such as $ for CAD, or None if it has letters."""
    from babel import localedata  # slow to load
    from babel.numbers import get_currency_symbol, is_currency

    if not is_currency(code):
        return None
    home = f"en_{code[:2]}"  # a currency's code starts with its country's
    symbol = get_currency_symbol(code, home if localedata.exists(home) else "en")
    is_a_sign = all(unicodedata.category(sign) == "Sc" for sign in symbol)
    return symbol if is_a_sign and symbol not in NOT_SHOWN else None


def roughly(value: float) -> float:
    """To two significant figures, which is all that our guesses bear."""
    return float(f"{value:.2g}")


def currency_code(currency: str) -> str:
    return "CAD" if currency == BORROWED else currency


def with_symbol(number: str, currency: str) -> str:
    """A number that is written already, such as a slider's format."""
    if currency == BORROWED:
        return tr("CA{dollars}", dollars=with_symbol(number, "CAD"))
    symbol = _symbol_of(currency.upper())
    if symbol:
        return tr("{symbol}{number}", symbol=symbol, number=number)
    return f"{number} {currency}" if currency.isalpha() else number  # other signs could be taken for formatting
