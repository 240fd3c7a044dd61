"""The columns of each layer, with their units and the other names they go by."""

from ugs_core.files.values.numbers import ColumnRule
from ugs_core.utils.findings import FindingKind
from ugs_core.utils.language import Phrase

# The column with each row's borough as a number. Its name was released with the layers of `City`.
BOROUGH_INDEX = "home"

PLACE = (
    ColumnRule("lon", "coordinate", Phrase("Longitude in degrees"), "longitude long lng"),
    ColumnRule("lat", "coordinate", Phrase("Latitude in degrees"), "latitude"),
    ColumnRule("x", "coordinate", Phrase("Easting, in the layer's CRS"), "easting", "x_coord coord_x point_x"),
    ColumnRule("y", "coordinate", Phrase("Northing, in the layer's CRS"), "northing", "y_coord coord_y point_y"),
    ColumnRule(
        "wkt",
        "text",
        Phrase("The place in one cell: well-known text, GeoJSON, a position or a grid id"),
        "geometry geom the_geom wkt_geom",
    ),
)
ID = ColumnRule("id", "text", Phrase("Identifier, kept as text"), "site_id park_id", "code num_index geoid area_code")
NAME = ColumnRule("name", "text", Phrase("Name"), "nom park_name site_name", "label title")
BOROUGH = ColumnRule(
    "borough", "text", Phrase("Borough; if absent, found by location"), "arrondissement", "neighbourhood_name"
)
ZONE = ColumnRule("zone", "text", Phrase("Zone, such as a postal district"), "fsa", "ward tract zip postcode")
AREA = ColumnRule(
    "area_m2",
    "area",
    Phrase("Area in m²; measured if the shape is a polygon"),
    "area_sqm area_sq_m superficie_m2",
    "area superficie size hectare hectares area_ha acres acreage shape_area",
)
ATTRACTIVENESS = ColumnRule(
    "attractiveness", "score", Phrase("Appeal of the site (α); 1 if absent"), "", "score quality"
)
SITE = (ID, NAME, BOROUGH, AREA, ATTRACTIVENESS)
TYPE = ColumnRule("type", "text", Phrase("Kind of place; a traffic island takes no project"), "park_type", "use class")
STATUS = ColumnRule("status", "text", Phrase("Such as open, closed or planned"), "park_status statut")
CONDITION = ColumnRule(
    "condition", "text", Phrase("From 0 to 1, where 1 is as new; or good, fair or poor"), "park_condition"
)
LAST_RENEWED = ColumnRule(
    "last_renewed", "text", Phrase("The year or date of its last renewal"), "year_renewed", "last_renovated"
)
# Each built-in amenity's key, and the other names it goes by.
AMENITY_NAMES = {
    "playground": "playgrounds play_area play_space aire_de_jeu aire_de_jeux",
    "splash_pad": "splash_pads sprayground spraygrounds spray_park jeux_d_eau",
    "court": "courts sports_court sport_court basketball basketball_court tennis tennis_court",
    "exercise": "exercise_area exercise_and_seating exercise_and_seating_area exercise_equipment fitness outdoor_gym",
    "walking_loop": "walking_loops walking_path",
}
AMENITY_COUNTS = tuple(
    ColumnRule(key, "text", Phrase("How many it has, or yes or no"), f"{key}s") for key in AMENITY_NAMES
)
ASSET = (
    ColumnRule(
        "installed",
        "text",
        Phrase("The year or date when it was put in"),
        "date_installed install_date installation_date year_installed install_year date_installation",
        "year_built built year annee",
    ),
    ColumnRule(
        "life",
        "positive",
        Phrase("How many years it lasts; else its kind's"),
        "useful_life service_life expected_life lifespan duree_de_vie",
        fault=FindingKind.LEFT_OUT,
    ),
    ColumnRule(
        "condition",
        "text",
        Phrase("Good, fair or poor; or a grade, once you have said which end is best"),
        "condition_rating etat",
        "rating grade",
    ),
    ColumnRule(
        "replacement_cost",
        "amount",
        Phrase("The whole price of replacing it today; else its kind's"),
        "replacement_value cout_de_remplacement valeur_de_remplacement",
        "cost value",
        fault=FindingKind.LEFT_OUT,
    ),
)
INDICATORS = {"social": "social_deprivation", "material": "material_deprivation", "pollution": "pollution"}

LAYERS: dict[str, tuple[ColumnRule, ...]] = {
    "boroughs": (
        ColumnRule(
            "name",
            "text",
            Phrase("Name"),
            "nom borough borough_name",
            "area_name district ward neighbourhood neighborhood label",
        ),
        ColumnRule("area_km2", "positive", Phrase("Land area in km²; else the polygon's")),
        ColumnRule("rho", "positive", Phrase("Priority under the fair split (ρ)")),
        ColumnRule("rho_density", "positive", Phrase("Density factor of ρ")),
        ColumnRule("rho_social", "positive", Phrase("Social deprivation factor of ρ")),
        ColumnRule("rho_material", "positive", Phrase("Material deprivation factor of ρ")),
        ColumnRule("rho_pollution", "positive", Phrase("Pollution factor of ρ"), "rho_smoke"),
        ColumnRule("clusters", "positive", Phrase("Number of clusters at demand level clusters")),
        PLACE[-1],
    ),
    "parks": (*SITE, TYPE, STATUS, CONDITION, LAST_RENEWED, *AMENITY_COUNTS, *PLACE),
    "demand": (
        ID,
        ZONE,
        BOROUGH,
        ColumnRule("children", "count", Phrase("Residents aged 0 to 14"), "enfants"),
        ColumnRule("adults", "count", Phrase("Residents aged 15 to 64"), "adultes"),
        ColumnRule("seniors", "count", Phrase("Residents aged 65 and over"), "aines"),
        ColumnRule(
            "population",
            "count",
            Phrase("All residents"),
            "pop total_population residents",
            "total people persons habitants",
        ),
        ColumnRule("children_pct", "percent", Phrase("Children, as a percentage of population")),
        ColumnRule("seniors_pct", "percent", Phrase("Seniors, as a percentage of population")),
        ColumnRule("social_deprivation", "score", Phrase("Higher is more deprived")),
        ColumnRule("material_deprivation", "score", Phrase("Higher is more deprived")),
        ColumnRule(
            "income",
            "score",
            Phrase("Stands for material deprivation, reversed, if you map it"),
            hints="median_income median_household_income revenu",
            only_if_mapped=True,
        ),
        ColumnRule("pollution", "score", Phrase("PM2.5; higher is worse"), "pm25"),
        *PLACE,
    ),
    "candidates": (
        *SITE,
        ZONE,
        ColumnRule("cost", "amount", Phrase("Cost of design 1 over the whole horizon; else from its area")),
        *PLACE,
    ),
    "context": (ID, NAME, AREA, ATTRACTIVENESS, *AMENITY_COUNTS, *PLACE),
    "lots": (
        ID,
        NAME,
        BOROUGH,
        AREA,
        ColumnRule(
            "land_cost",
            "amount",
            Phrase("Price of the land per m²; else the general one"),
            "price_per_m2 price_m2 land_price_m2",
        ),
        *PLACE,
    ),
    "entrances": (
        ColumnRule("site_id", "text", Phrase("The park it opens on; if absent, the one beside it"), "park_id"),
        *PLACE,
    ),
    "streets": (
        ColumnRule(
            "from_node", "text", Phrase("With the other end, says which lines meet; else they meet where they touch")
        ),
        ColumnRule("to_node", "text", Phrase("The id of the line's other end")),
        ColumnRule("length_m", "amount", Phrase("With the two nodes, the length to use; else it is measured")),
        ColumnRule("highway", "text", Phrase("OpenStreetMap's class, which tells main streets and paths from others")),
        ColumnRule("name", "text", Phrase("The street's name, for sites beside it"), "nom street_name"),
        PLACE[-1],
    ),
    "distances": (
        ColumnRule("demand_id", "text", Phrase("An id of the demand layer"), "origin_id", "origin from"),
        ColumnRule(
            "site_id", "text", Phrase("An id of a park or a candidate"), "park_id destination_id", "destination to"
        ),
        ColumnRule("metres", "amount", Phrase("The walk, in metres"), "meters distance_m", "distance"),
    ),
    "amenities": (
        ColumnRule(
            "kind",
            "text",
            Phrase("What it is: a playground, a court and so on, or a kind of your catalogue"),
            "amenity",
            "type nom",
        ),
        ColumnRule("site_id", "text", Phrase("The park it is in; if absent, found by location"), "park_id"),
        ColumnRule(
            "presence",
            "text",
            Phrase("yes if blank; no; not seen, to offer one with a check on site; unknown, to offer none"),
        ),
        *ASSET,
        *PLACE,
    ),
    "water": PLACE[-1:],
    "buildings": PLACE,
    "developments": (
        NAME,
        ColumnRule(
            "year", "positive", Phrase("Its first year: of the plan, or of the calendar"), "first_year annee", "start"
        ),
        ColumnRule("residents", "count", Phrase("Residents that it adds"), "population people", "pop"),
        *PLACE,
    ),
    "indicators": PLACE,
}
# Each layer's columns as its file has them, for criteria. `city.layer` gives a tuple of `OwnColumns`.
OWN_COLUMNS = "own columns"
PARK_LABELS = "park labels"  # a tuple of `ParkLabel`: each type and status, and what it means for plans
LACKING = "lacking"  # a `Lacking`: where the city says that its parks have none of an amenity
STREET_LINES = "street lines"  # the streets as they were read, with any `highway` and `name`
REGISTER = "register"  # made from the amenities layer: one row for each amenity, with what is known of its age
REQUIRED_LAYERS = ("parks", "demand")
PROJECT_LAYERS = ("amenities", "water", "buildings")
# A city that planned without these must not be refused for a file that has such a name.
LENIENT_LAYERS = (*PROJECT_LAYERS, "developments", "indicators")
LAYER_TITLES = {
    "boroughs": Phrase("Boroughs"),
    "parks": Phrase("Parks"),
    "demand": Phrase("Residents"),
    "candidates": Phrase("Candidate sites"),
    "context": Phrase("Large parks"),
    "lots": Phrase("Vacant lots"),
    "entrances": Phrase("Entrances"),
    "streets": Phrase("Streets"),
    "distances": Phrase("Distances"),
    "amenities": Phrase("Amenities"),
    "water": Phrase("Water"),
    "buildings": Phrase("Buildings"),
    "developments": Phrase("Developments"),
    "indicators": Phrase("Indicators"),
}
LAYER_MEANINGS = {
    "boroughs": Phrase("The areas that each hold a budget, as polygons with a name. Without them the town is one."),
    "parks": Phrase("The parks that the boroughs pay for: polygons, or points with an area."),
    "demand": Phrase("Where people live: points, census areas or a GeoTIFF, with a population or counts by age."),
    "candidates": Phrase("Places where a park could be built. Without this layer, some are proposed."),
    "context": Phrase("Large parks, shores and green paths that people use and no borough pays for."),
    "lots": Phrase("Vacant lots, where new parks can go."),
    "entrances": Phrase("Points where parks are entered."),
    "streets": Phrase("Centre lines of streets and paths, or an OSMnx GraphML, for real walking distances."),
    "distances": Phrase("Your own table of walks from homes to sites. A pair left out is out of reach."),
    "amenities": Phrase("What parks have today, one row for each playground, court and so on, with its age if known."),
    "water": Phrase("Rivers and lakes, so that no park is proposed on them."),
    "buildings": Phrase("Footprints or addresses, so that no park is proposed on them."),
    "developments": Phrase("Housing to come: where, from which year, and for how many residents."),
    "indicators": Phrase("Areas or a GeoTIFF with any numbers, such as heat or an equity index, for your criteria."),
}
# Files that are read like layers but are no part of a city.
TABLES = {
    **LAYERS,
    "observations": (
        ColumnRule(
            "site_id", "text", Phrase("The park visited or counted"), "park_id park park_visited site destination"
        ),
        ColumnRule("visitors", "count", Phrase("Visitors counted"), "count visits visitor_count trips flow"),
        ColumnRule("age_group", "text", Phrase("children, adults or seniors, or an age in years"), "age"),
        ColumnRule("demand_id", "text", Phrase("The home, as an id of the demand layer"), "origin origin_id home"),
        ZONE,
        *PLACE[:2],
    ),
}
