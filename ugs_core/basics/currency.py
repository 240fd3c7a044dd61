"""Amounts of money as people read them."""

from ugs_core.basics.language import formatted, tr

SYMBOLS = {"CAD": "$", "USD": "$", "AUD": "$", "NZD": "$", "GBP": "£", "EUR": "€", "JPY": "¥", "INR": "₹"}


def in_currency(amount: float, currency: str = "", *, exact: bool = False, signed: bool = False) -> str:
    """Such as $35.3 M, or $35,278,708 if `exact`."""
    size, symbol = abs(amount), SYMBOLS.get(currency.upper())
    if exact or size < 1e5:
        with_cents = (size < 100 or (exact and size < 1000)) and round(size, 2) % 1 > 0
        number = formatted(size, ",.2f" if with_cents else ",.0f")
        text = tr("{symbol}{number}", symbol=symbol, number=number) if symbol else number
    else:
        number = formatted(size / 1e6, ",.1f" if size >= 1e6 else ",.2f")
        text = tr("{symbol}{number}\u00a0M", symbol=symbol or "", number=number)
    sign = "" if number == "0" else "−" if amount < 0 else "+" if signed else ""
    return f"{sign}{text}" if symbol else f"{sign}{text} {currency}".strip()
