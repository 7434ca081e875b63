"""The words of headers and of cells, and what they mean."""

import re
import unicodedata


def words_of(text: str) -> str:
    """Lower case, without accents or punctuation; camelCase comes apart."""
    text = (
        re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200])
        .replace("#", " no ")
        .replace("λ", " lambda ")
        .replace("π", " pi ")
    )
    plain = "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W\d_]+|\d+", plain))


def _any_word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{pattern})\b")


SHIPPING = _any_word(
    r"ship\w*|sold|sales?|deliver\w*|d[ie]spatch\w*|install\w*|production|produced|prod|manufactur\w*|mf[gd]|build"
    r"|built"
    r"|assembl\w*|made|purchase\w*|invoice\w*|cohort|vintage|in( ?to)? service|inservice|commission\w*|deploy\w*"
    r"|start|sent"
    r"|activat\w*|(aus)?liefer\w*|versand\w*|verkauf\w*|absatz|produktion\w*|geliefert\w*"
)
RETURNING = _any_word(
    r"return\w*|rmas?|claim\w*|fail\w*|repair\w*|received|receipt|rec(v|vd|d)|defect\w*|complaints?|faults|replace\w*"
    r"|reklamation\w*|retour\w*|ausfall\w*|ruck\w*|eingang\w*"
)
REMOVING = _any_word(r"remov\w*|retire\w*|scrap\w*|decommission\w*|withdrawn")
PLANNING = _any_word(r"plan|planned|forecast|future|budget")
IN_SERVICE = _any_word(r"(?<!put )(?<!placed )in (service|field|the field|use)|installed base|population|universe")
DATE = _any_word(
    r"\w*dates?|month|period|week|quarter|year|day|dt|timestamp|\w*datum|\w*monat|periode|woche|quartal|\w*jahr|yr"
    r"|wk|qtr|yyyymm|mois|mes|fecha"
)
QUANTITY = _any_word(
    r"\w*qty|quantit(y|ies|e)|units|counts?|cnt|number|num|no|n|volume|pcs|pieces|freq(uency)?|weight|\w*menge|anzahl"
    r"|stuck\w*|antal|cantidad"
)
PLURAL = _any_word(r"returns|shipments|sales|failures|claims|rmas|repairs|removals|deliveries")
NOT_A_COUNT = _any_word(
    r"rate|percent|pct|ratio|ppm|cost|price|value|amount|revenue|eur|usd|code|reason|type|id|site|plant|line|status"
    r"|days|hours|kg|net|gross|zip"
)
CUMULATIVE = _any_word(r"cum\w*|accumulated|ytd|to date")
IDENTIFIER = re.compile(
    r"(rma|claim|return|repair|order|invoice|shipment|delivery|lot|batch|row|line|case|ticket|sales order|\w+ order"
    r"|item)( (no|nr|num|number|id|ref))?|no|nr|index"
)
TIME_UNITS = _any_word(
    r"hours?|hrs?|h|days?|weeks?|months?|years?|minutes?|seconds?|cycles|kilocycles|km|kilometers|kilometres|miles"
)
TOTAL = re.compile(
    r"((grand|sub|overall|column|row|\d+|q \d|\d+ q \d) ?)?(totals?|sum|summe|gesamt\w*|totalt|totaal|totale"
    r"|average|all|ergebnis)( (\d+|q \d|returns|returned|units|shipped|claims|failures|rows|general|result))*"
)
AGE_HEADER = re.compile(
    r"(?:(mis|mos|age|lag|m|months?|mo|periods?|p|t|wis|w|weeks?|q|quarters?|y|years?|days?)(?: in service"
    r"| of service)? )?(\d{1,4})(?: (mis|m|mo|mos|months?|weeks?|quarters?|years?|days?)(?: in service)?)?"
)

_CHANCE = r"(f t |f )?"
# Whole headers. Each role's spellings stand in order of preference; the first role that matches takes the column.
NAMED_ROLES = {
    "kind": ["kind", "(record|row|transaction|event|movement) type", "type|transaction|movement"],
    "serial": [
        r"(unit |product |device )?serial( ?(no|nr|num|number|id))?|s ?n|ser no|serien ?(nummer|nr)|vin|imei",
        "(unit|device|asset) (id|no|number)|barcode",
    ],
    "product_line": ["product (line|family|group)|family"],
    "product": [
        "product|produkt",
        "product (name|id|code|type|no|number)|(circuit )?pack( type)?|model( (name|no|number))?|sku|artikel",
    ],
    "customer": ["customer|kunde", "customer (name|group|id|no)|client|account"],
    "process": ["process|(process )?class|process model|condition"],
    "code": [
        "code",
        "(return|repair|fault|failure|defect|reason|error|cause) (code|reason|mode|cause)|fehlercode",
        "reason|fault|cause|diagnosis|disposition",
    ],
    "predicted": ["predicted|(predicted|expected) returns|expected|prediction|expectancy"],
    "failure_rate_fit": [
        r"(predicted |base |unit |part )?(failure rate|lambda|rate)( (in )?fits?)?|(predicted |base "
        r"|unit )?fits?( (rate|each|per unit|per part))?"
    ],
    "cost_per_return": ["cost per return|(return|repair|unit) cost"],
    "censored": [
        r"(is |right )?(censor\w*|cens|suspended|suspension|running|survived)"
        r"( (flag|indicator|code|value|status|\d.*|y n))?"
    ],
    "at_risk": ["((units|number|no|n) )?(at risk|on test)"],
    "suspensions": ["suspensions|survivors|(number|no|qty) (of )?(suspended|suspensions|censored|running|survivors)"],
    "failed": [
        "(is |has )?(failed|failure|fail|event|dead|died|observed|delta)( "
        "(flag|indicator|occurred|observed|\\d.*|y n))?|(failure |unit )?(status|state|outcome|result)( f.*| "
        "\\d.*)?|f (or )?s"
    ],
    "entry": [r"entry( (age|time))?|(left )?truncat\w*( (age|time))?|age at entry"],
    "after": [
        r"after|(lower|left)( (bound|limit|time))?|last (inspect\w*|seen|good|ok)( time)?|interval start",
        "(start|from)( (time|age))?",
    ],
    "upper": [r"(upper|right|end|stop|to)( (bound|limit|time|age))?|interval end"],
    "age": ["mis|mos|lag|(months?|weeks?|periods?|quarters?) in service"],
    "time": [
        r"time|ttf|t|age|life ?time|life|duration|time to (failure|event|f or s)|(failure|survival|run|operating"
        r"|service|state end|test) ?time|time in service|age at failure|zeit",
        r"((operating|power on|run|running|service|test) )?(hours|hrs|days|weeks|months|years|minutes|cycles"
        r"|kilocycles|km|miles|mileage|distance)( (to failure|in service|on test|run))?",
    ],
    "description": ["description|descr?"],
    "part": [
        "part|component|name",
        "(part|component) (name|id|type|code)|identity code",
        "part (no|nr|number)|p n|pn|mpn|item|ic|ref des|designator|reference",
    ],
    "factor": [r"(\w+ )?factors?( \w+)?|pi( ?\w{1,2})?"],
    "assembly_failure_share": ["af|assembly failures?( share)?"],
    "process_defect_share": ["pd|process defect(s|ivity)?( share)?"],
    "parts_count_share": [_CHANCE + "(ref|parts? count)( share)?"],
    "handbook_share": [_CHANCE + "(h|handbook)( share)?"],
    "life_test_share": [_CHANCE + "(lf|lt|life tests?)( share)?"],
    "line_return_share": [_CHANCE + "(lr|rl|line returns?)( share)?"],
    "field_return_share": [_CHANCE + "(fr|field( returns?)?)( share)?"],
}
_NAMED = [
    (role, rank, re.compile(pattern)) for role, patterns in NAMED_ROLES.items() for rank, pattern in enumerate(patterns)
]
DATE_ROLES = ("shipped", "returned", "removed", "period")
ROLES = (*DATE_ROLES, "units", "returns", "removals", "count", *NAMED_ROLES)

YES, NO = {"1", "1 0", "true", "yes", "y", "t", "x", "ja", "wahr"}, {"0", "0 0", "false", "no", "n", "nein", "falsch"}
CANCELLED = re.compile(r"cancell?ed|void(ed)?|denied|rejected|declined|storniert")
FAILED = re.compile(
    r"f|fail(ed|ure)?|dead|died|broken|defective|returned|event|exact|ausfall|ausgefallen|(left|interval)( censored)?"
)
RUNNING = re.compile(
    r"s|c|susp\w*|(right )?censored|right|running|surviv\w+|ok|alive|working|active|operating|in service|pass(ed)?"
    r"|(not |un)failed|no failure"
)


def named_role(header: str) -> tuple[str, int] | None:
    """The role and how far down its spellings this one is. A unit, in brackets or not, is passed over."""
    header = re.sub(r"(?i)^fpmh$", "rate", header)
    whole = words_of(header)
    bare = words_of(re.sub(r"[(\[].*?[)\]]", " ", header[:200]))
    for words in dict.fromkeys([whole, bare, re.sub(rf"( in)? {TIME_UNITS.pattern}$", "", bare)]):
        for role, rank, pattern in _NAMED:
            if pattern.fullmatch(words):
                return role, rank
    return None


def is_known_header(header: str) -> bool:
    words = words_of(header)
    return bool(words) and bool(
        named_role(header) or any(each.search(words) for each in (SHIPPING, RETURNING, DATE, QUANTITY))
    )


_SCALES = {
    r"fpmh|per (million|10 6|1 e 6|1000000)|10 6 (h|hrs?|hours)": 1e3,  # into FIT
    r"ppm": 1e-6,
    r"k (units|pcs|hours|cycles)|000 ?s?|thousands?|(x|in) 1 ?000|(?<=\w )k$": 1e3,
    r"1 ?000 (units|pcs|hours|h|cycles|km|s)": 1e3,
    r"millions?": 1e6,
}


def scale_of(header: str) -> float:
    """What a header such as `Units (000s)` says to multiply by."""
    words = words_of(header)
    return next((scale for pattern, scale in _SCALES.items() if _any_word(pattern).search(words)), 1.0)
