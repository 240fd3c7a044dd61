from babel.numbers import list_currencies
from matplotlib import font_manager

from ugs_core.present.maps.fonts import OWN
from ugs_core.present.words import MONEY


def test_an_amount_in_any_currency_can_be_drawn_in_our_font():
    letters = font_manager.get_font(font_manager.findfont(OWN)).get_charmap()
    amounts = {code: MONEY(4e6, code) for code in list_currencies()}
    assert amounts["KRW"].startswith("₩")
    assert [amount for amount in amounts.values() if not all(ord(sign) in letters for sign in amount)] == []
