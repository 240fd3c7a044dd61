"""Amounts of money as people read them."""

SYMBOLS = {"CAD": "$", "USD": "$", "AUD": "$", "NZD": "$", "GBP": "£", "EUR": "€", "JPY": "¥", "INR": "₹"}


def in_currency(amount: float, currency: str = "", *, exact: bool = False, signed: bool = False) -> str:
    """Such as $35.3 M, or $35,278,708 if `exact`."""
    size = abs(amount)
    if exact or size < 1e5:
        number = f"{size:,.0f}" if size >= 100 and not (exact and size < 1000) else f"{size:,.2f}".removesuffix(".00")
    else:
        number = f"{size / 1e6:,.{1 if size >= 1e6 else 2}f}\u00a0M"
    sign = "" if number == "0" else "−" if amount < 0 else "+" if signed else ""
    if symbol := SYMBOLS.get(currency.upper()):
        return f"{sign}{symbol}{number}"
    return f"{sign}{number} {currency}".strip()
