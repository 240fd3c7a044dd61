"""Our guess, from the words within a label, of what a place is; and of which columns hold such labels.

The words only make the first guess. A label that has none of them is put to the user.
"""

import re
import unicodedata

import pandas as pd

from ugs_core.city.config import Role

# Each is a pattern for a whole word. `~` stands for any further letters, as German and Korean join their words.
NO_PARK = (
    "cemeter~ burial~ burying graveyard~ churchyard~ cremat~ cimetier~ cementerio~ cemiterio~ cimiter~ ~friedh~ "
    "~begraafplaats~ cmentarz~ ~kyrkogard~ ~묘지~ ~墓~ "
    "closed ferme fermee cerrad[oa] geschlossen gesloten chius[oa] fechad[oa] ~폐쇄~ inactive inactif retired "
    "disposed sold demolished decommissioned abandoned "
    "planned planning proposed future unbuilt construction projet projete~ planifie~ previst[oa] proyectad[oa] geplant "
    "gepland ~미조성~ ~예정~ "
    "private prive~ privad[oa] privat "
    "parking car.?parks? stationnement~ aparcamiento~ parkpl~ parkeer~ depots? operations maintenance.(yard|facility) "
    "administrat~ offices? librar~ bibliot~ storage warehouse~ (business|industrial|trailer|retail).parks?"
)
NO_WORKS = (
    "medians? verges? strips? triangles? roundabouts? (traffic|breezeway).islands? breezeways? parkways? "
    "right.of.way streetscape~ buffers? easements? voirie terre.plein ecran rond.point passages? partagee toits? "
    "mediana~ rotonda~ ~verkehrs~ ~begleitgrun~ berm~ ~완충~ "
    "~golf~ ~골프~ zoos? zoolog~ museums? musees? museos? historic~ monuments? memorials? attractions? campus~ "
    "stadiums? arenas? marinas? boathouses? concessions? camps? campgrounds? pools? religious "
    "(adult|senior|arts?|education|visitor|recreation|community).cent(er|re)s? "
    "reservoirs? drainage stormwater retention wetlands? preserves? conservation sanctuar~ scrub "
    "allotments? community.gardens? jardins?.communautaires? ~kleingart~ volkstuin~ ~agricultur~ farms? nurser~ ~농업~"
)
# Whether these count, or can take works, differs from city to city.
UNCLEAR = "restricted undeveloped fee vacant temporar~"
WORKS = (
    "~parks? parkland parcs? parques? parco parchi parken ~공원~ ~公園~ ~公园~ парк~ сквер~ "
    "play~ jeux juegos ~spielpl~ speel~ gardens? jardin~ jardim giardin~ ~garten plantsoen~ "
    "squares? plazas? place piazza praca platz plein commons? greens? greenways? greenbelts? greenspaces? vert verte "
    "verde verdure grun~ groen~ recreation~ sport~ athletic~ fields? trails? promenades? riveraine beach~ "
    "neighbou?rhood community district regional metropolitan pocket mini local linear urban quartier "
    "open opened ouvert~ abiert[oa] offen geoffnet active actif existing developed operational public publique"
)
# A name says less than a type, since parks are named after their neighbours. Only these count, unless it has "park".
NAMES_OF_NO_PARK = (
    "cemeter~ (burial|burying).grounds? graveyard~ cimetier~ cementerio~ ~friedhof ~begraafplaats "
    "golf.(course|club|links) community.gardens?"
)
NEGATION = "not no non never niet nicht"
ABOUT_USE = "open~ ouvert~ public~ access~ active built parks? parcs? offentlich~"

LABEL_HEADINGS = (
    "~type typ typo~ tipo~ tipus ~class classif~ clase categor~ ~kategorie kind use usage uso nutzung~ art soort "
    "function fonction designation ~status statut estado estat stato access acces ~구분 ~유형 ~種別 ~类型 тип вид"
)
# A heading with one of these is about something else than what the place is.
OTHER_HEADINGS = (
    "name nom nombre naam label title street road address adresse ~owner~ agency manag~ gestion propriet~ operator "
    "district complex comment~ notes? descri~ source date area acqui~ fund~ geom~ shape object surface zoning police "
    "adjacent nearby neighbou?ring former previous prior plan master project grant survey inspection "
    "fence light~ irrig~ soil tree~ url wheelchair ada parking restroom~ toilet~ dogs? pool boat"
)
# These more often hold a condition or a province, so they count only with a word such as "closed" under them.
MAYBE_HEADINGS = "etat state zustand"
ASKS_IF_GONE = ("closed", "planned", "proposed", "private", "retired", "inactive", "disposed", "deleted")
ASKS_IF_OPEN = ("open", "public", "public access", "open to public", "open to the public")
YES = ("y", "yes", "true", "1", "oui")
NO = ("n", "no", "false", "0", "non")
MOST_VALUES = 60
REPEATED = 0.75  # different values for each row, at most; names have one each


def _plain(text: str) -> str:
    """In lower case and without accents, with a space between words however they were joined."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", text)
    bare = "".join(char for char in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFC", bare)))


def _any_of(words: str) -> str:
    return r"\b(?:" + "|".join(words.replace("~", r"\w*").split()) + r")\b"


def _has(words: str, text: str) -> bool:
    return bool(re.search(_any_of(words), text))


def guess_role(label: str, heading: str = "") -> Role | None:
    """None where we cannot tell. A yes or a no answers the heading, as under "Closed"."""
    text = _plain(label)
    if not text:
        return "works"
    if (text in YES or text in NO) and (asked := _asked_by(heading)):
        return asked if text in YES else "works" if asked == "no park" else "no park"
    if re.search(rf"{_any_of(NEGATION)}( \w+)? {_any_of(ABOUT_USE)}", text):
        return "no park"
    if _has(NEGATION, text):
        return None
    if _has(NO_PARK, text):
        return "no park"
    if _has(NO_WORKS, text):
        return "no works"
    return "works" if _has(WORKS, text) and not _has(UNCLEAR, text) else None


def is_named_as_no_park(name: str) -> bool:
    """Return whether a place's name says that it is a cemetery, a golf course or allotments."""
    text = _plain(name)
    return _has(NAMES_OF_NO_PARK, text) and not _has("~parks? parcs? parques? playground", text)


def _asked_by(heading: str) -> Role | None:
    """What a yes under this heading would mean, if the heading asks whether a park is there for all."""
    text = re.sub(r"^is ", "", _plain(heading))
    if text in ASKS_IF_GONE:
        return "no park"
    return "works" if text in ASKS_IF_OPEN else None


def holds_labels(heading: str, cells: pd.Series) -> bool:
    """Whether a column says what each place is, or whether it is open: by its heading, or by most of its cells."""
    text = _plain(heading)
    if _has(OTHER_HEADINGS, text):
        return False
    counts = cells[cells != ""].value_counts()
    if not 0 < len(counts) <= MOST_VALUES:
        return False
    guesses = {value: guess_role(str(value), heading) for value in counts.index}
    is_news = any(guess in ("no park", "no works") for guess in guesses.values())
    are_answers = all(_plain(str(value)) in (*YES, *NO) for value in guesses)
    if are_answers or _has(MAYBE_HEADINGS, text):
        return is_news
    if _has(LABEL_HEADINGS, text):
        return is_news or len(counts) > 1
    placed = counts[[guess is not None for guess in guesses.values()]]
    return is_news and len(placed) > 1 and 2 * placed.sum() > len(cells) and len(counts) <= REPEATED * len(cells)
