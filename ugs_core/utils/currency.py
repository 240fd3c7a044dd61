"""Amounts of money as people read them."""

from ugs_core.utils.language import formatted, tr

BORROWED = "CA$"  # Canadian dollars in a city that has other money, where a bare $ would mislead
SYMBOLS = {"CAD": "$", "USD": "$", "AUD": "$", "NZD": "$", "GBP": "£", "EUR": "€", "JPY": "¥", "INR": "₹"}


def in_currency(
    amount: float, currency: str = "", *, exact: bool = False, rough: bool = False, signed: bool = False
) -> str:
    """Such as $35.3 M; $35,278,708 if `exact`; or $35 M if `rough`."""
    if currency == BORROWED:
        dollars = in_currency(amount, "CAD", exact=exact, rough=rough, signed=signed)
        unsigned = dollars.lstrip("−+")
        return dollars.removesuffix(unsigned) + tr("CA{dollars}", dollars=unsigned)
    size = roughly(abs(amount)) if rough else abs(amount)
    symbol = SYMBOLS.get(currency.upper())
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


def roughly(value: float) -> float:
    """To two significant figures, which is all that our guesses bear."""
    return float(f"{value:.2g}")


def currency_code(currency: str) -> str:
    return "CAD" if currency == BORROWED else currency


def with_symbol(number: str, currency: str) -> str:
    """A number that is written already, such as a slider's format."""
    if currency == BORROWED:
        return tr("CA{dollars}", dollars=with_symbol(number, "CAD"))
    symbol = SYMBOLS.get(currency.upper())
    if symbol:
        return tr("{symbol}{number}", symbol=symbol, number=number)
    return f"{number} {currency}" if currency.isalpha() else number  # other signs could be taken for formatting
