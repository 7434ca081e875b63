"""The words of headers, and what they suggest."""

import re
import unicodedata
from functools import lru_cache

from service.core.periods import HOURS, hours_in


@lru_cache(maxsize=20_000)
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
    r"ship\w*|sold|sales?|deliver\w*|d[ie]spatch\w*|install\w*|production|produced|prod|manufactur\w*|mf[gd]|buil[dt]"
    r"|assembl\w*|made|purchase\w*|invoice\w*|inv|bill(ing|ed)|cohort|vintage|in( ?to)? service|inservice|commission\w*"
    r"|deploy\w*|start|sent|activat\w*|(aus)?liefer\w*|versand\w*|verkauf\w*|absatz|produktion\w*|geliefert\w*"
    r"|rechnung\w*|faktur\w*|factur\w*|fattur\w*|livr\w*|expedi\w*|ven(te|ta|d[iu])\w*|envi[oa]\w*|leverans\w*"
    r"|fkdat|fkimg"
)
RETURNING = _any_word(
    r"return\w*|rmas?|claim\w*|fail\w*|repair\w*|received|receipt|rec(v|vd|d)|defect\w*|complaints?|faults|replace\w*"
    r"|reklamation\w*|retour\w*|ausfall\w*|ruck\w*|eingang\w*|reclam\w*|devolu\w*|retur\w*|pannes?|res[io]"
)
OPENING = _any_word(
    r"open(ed)?|reported|raised|logged|submitted|filed|ticket|case|incident|notif\w*|\w*meld\w*|eroff\w*"
)
CLOSING = _any_word(r"closed?|closing|closure|resol\w*|complet\w*|settle\w*|approv\w*|abschluss\w*|abgeschlossen")
ORDERING = _any_word(r"order(ed)?|po|auftrag\w*|bestell\w*")
REMOVING = _any_word(r"remov\w*|retire\w*|scrap\w*|decommission\w*|withdrawn")
PLANNING = _any_word(r"plan|planned|forecast|future|budget")
IN_SERVICE = _any_word(r"(?<!put )(?<!placed )in (service|field|the field|use)|installed base|population|universe")
DATE = _any_word(
    r"dates?|(?!up|candi|vali|man)\w+date|month|period|week|quarter|year|day|dt|timestamp|\w*datum|\w*monat|periode|woche"
    r"|quartal|\w*jahr|yr|wk|qtr|yyyymm|mois|mes|fecha|fkdat"
)
# Beside a date word, these leave it the date of its row.
PLAIN_DATE = _any_word(
    r"posting|posted|transaction|trans|txn|doc(ument)?|calendar|fiscal|financial|fy|accounting|report(ing)?|event|end(ing)?"
    r"|observ\w*|last|seen|status|activity|booking|created?|creation|entry|entered|issued?|beginning|time|stamp|of|as|at"
    r"|on|iso|work|name|id|key|no|yyyy|yy|mm|dd|utc|row|labels|data"
)
OTHER_DATE = _any_word(
    r"due|expir\w*|warranty (end|until)\w*|valid|update\w*|modif\w*|chang\w*|export\w*|extract\w*|print\w*|launch\w*"
    r"|eol|end of life|birth|pa(id|yment)|model|promis\w*|request\w*|expected|next|fallig\w*|refresh\w*|load\w*"
)
QUANTITY = _any_word(
    r"\w*qty|quantit(y|ies|e|a)|units|counts?|cnt|number|num|no|n|volume|pcs|pieces|freq(uency|uencies|s)?|\w*menge|anzahl"
    r"|stuck\w*|antal|aantal|cantidad|quantidade|qte|unites|unidades|fkimg"
)
PLURAL = _any_word(r"returns|shipments|sales|failures|claims|rmas|repairs|removals|deliveries")
MONEY_OR_RATE = _any_word(
    r"rate|percent|pct|ratio|ppm|share|costs?|price|value|amount|revenue|eur|usd|gbp|tax|vat|discount|margin|fee|charge"
    r"|paid|\w*preis|\w*kosten|\w*betrag|\w*wert|prix|montant|precio|importe|average|avg|mean"
)
# Things that a table may well hold, and that are none of the roles.
OTHER = _any_word(
    r"code|reason|type|id|site|plant|line|status|days|hours|months|years|weeks|kg|zip|postcode|phone|region|country|city"
    r"|store|dealer|vendor|supplier|technician|operator|user|priority|severity|score|rating|grade|level|version|rev(ision)?"
    r"|firmware|lot|batch|shift|group|arm|treatment|trt|sex|gender|age|temp\w*|celsius|kelvin|volt\w*|kv|stress|load"
    r"|pressure|humidity|rh|speed|rpm|current|size|length|width|height|weight|mileage|odometer|km|miles|cycles?|position"
    r"|pos|rank|index|unnamed|seq\w*|row|obs|sample|specimen|unit|item|warehouse|location|channel|currency|notes?"
    r"|comments?|remarks?|hand|stock|inventory|backorder\w*|box|pallet|pack|terms|design|payment|repeat|urgent|warranty"
)
ESTABLISHED = _any_word(r"ref|reference|similar|old|established|existing|previous|baseline")
CUMULATIVE = _any_word(r"cum\w*|accumulated|ytd|to date")
IDENTIFIER = re.compile(
    r".+ (no|nr|num|number|id|ref|key)|\w+nummer|rma|claim|invoice|order|ticket|case|id|no|nr"
    r"|(\w+ )?doc(ument)?|\w*beleg|vbeln"
)
DOCUMENT = _any_word(
    r"rma|claim|return|ticket|case|invoice|inv|billing|delivery|doc(ument)?|\w*beleg\w*|rechnung\w*|vbeln"
)
GOODS = _any_word(r"item|material|product|sku|model|article|part")
AMOUNT = re.compile(r"amount|amt")  # of money, or of units
UNIT_OF_MEASURE = re.compile(
    r"(\w+ )?(uom|u m|units? of measure(ment)?)|((sales|base) )?unit|um|me|\w*einheit|vrkme|meins"
)
SINGLE_UNIT = re.compile(r"ea|each|pcs?|pce|pieces?|st|stk|stuck|un|units?|nos?")
_USE_UNITS = "cycles|kilocycles|km|kilometers|kilometres|miles|kilomiles|revolutions|revs|starts|operations|landings"
TIME_UNITS = _any_word(rf"hours?|hrs?|h|days?|weeks?|months?|years?|minutes?|seconds?|{_USE_UNITS}")
SERVICING = re.compile(r"(date of )?(service|visit|job|work order|maintenance)( date)?|serviced( on)?")
METER = re.compile(
    r"((failure|claim|repair|return|vehicle|total) )?(odo(meter)?|mileage|usage|distance|(hour ?)?meter( hours)?|smu"
    rf"|(engine|operating|machine|run|running|power on) (hours|hrs)|cycle count|{_USE_UNITS}|kilometerstand|km stand"
    r"|laufleistung|betriebsstunden|kilometrage|kilometraje)( reading)?( at (failure|claim|repair|return))?"
    rf"( (in )?(hours|hrs|h|mi|{_USE_UNITS}))?( at (failure|claim|repair|return))?"
)
_UNIT_WORDS = {"mo": "month", "mos": "month", "mth": "month", "mths": "month", "monate": "month", "mois": "month"}
_UNIT_WORDS |= {"meses": "month", "jahre": "year", "ans": "year", "yr": "year", "yrs": "year", "y": "year"}
_UNIT_WORDS |= {"d": "day", "tage": "day", "wk": "week", "wks": "week", "stunden": "hour", "min": "minute"}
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
    "document": [r"(doc|document|invoice|billing) type|belegart|fakturaart|fkart"],
    "serial": [
        r"(unit |product |device )?serial( ?(no|nr|num|number|id))?|s ?n|ser no|serien ?(nummer|nr)|vin|imei"
        "|(numero|no) de serie",
        "(unit|device|asset|machine|equipment) (id|no|number)|barcode",
    ],
    "product_line": [
        "product (line|family|group)|family|produktgruppe|produktlinie",
        "(item|material|product) (group|category|family)( code)?|warengruppe",
    ],
    "product": [
        "product|produkt|produit|producto",
        "product (name|id|code|type|no|number)|(circuit )?pack( type)?|model( (name|no|number))?|sku|artikel|matnr",
        r"sku \w+|(item|material|article|artikel|stock|model) ?(code|no|nr|num|number|id|nummer)|article|articulo",
    ],
    "customer": [
        "customer|kunde",
        "customer (name|group|id|no)|client|account",
        "(sold|bill|ship) to( (party|customer))?( (no|name))?",
    ],
    "process": ["process|(process )?class|process model|condition"],
    "code": [
        "code",
        "(return|repair|fault|failure|defect|reason|error|cause|rma) (code|reason|mode|cause)|fehlercode",
        "reason|fault|defect|symptom|cause|diagnosis|disposition|mode|grund|fehler|motif|motivo",
    ],
    "warranty": [
        r"(warranty|guarantee|garantie|garantia|wty|cover(age)?)( ?(period|length|term|duration|zeit|dauer))?"
    ],
    "predicted": ["predicted|(predicted|expected) returns|expected|prediction|expectancy"],
    "failure_rate_fit": [
        r"(predicted |base |unit |part )?(failure rate|lambda|rate)( (in )?fits?)?|(predicted |base "
        r"|unit )?fits?( (rate|each|per unit|per part))?"
    ],
    "cost_per_return": [
        "cost (per|of a|of) (return|repair|claim|rma)|(avg |average |std |standard )?(return|repair) cost|"
        "reparaturkosten",
        "unit cost|cost (per unit|each)",
    ],
    "cost": [
        "(total (claim |repair |warranty )?|claim |rma |warranty |actual )?costs?( total)?|(gesamt)?kosten|cout|"
        "cost[eo]",
        "(claim|paid|settled|total claim) (amount|value)|amount (paid|claimed)|paid",
    ],
    "failure_times": ["(failure|failed|fail) (times|ages|hours)|times to failure"],
    "suspension_times": ["(suspension|suspended|(right )?censored|censoring|running|survivor) (times?|ages?|hours)"],
    "censored": [
        r"(is |right |still )?(censor\w*|cens|suspended|suspension|running|survived)"
        r"( (flag|indicator|code|value|status|\d.*|y n))?"
    ],
    "at_risk": ["((units|number|no|n) )?(at risk|on test)"],
    "suspensions": ["suspensions|survivors|(number|no|qty) (of )?(suspended|suspensions|censored|running|survivors)"],
    "failed": [
        r"(is |has )?(failed|failure|fail|event|dead|died|death|observed|delta)( (flag|indicator|occurred|observed|"
        r"\d.*|y n))?"
        "|f (or )?s"
    ],
    "status": [
        r"((failure|fail|event|unit|claim|rma|return|approval) )?(status|state|outcome|result|statut|estado)( f.*| "
        r"\d.*| code)?",
        r"(?!payment|marital)\w+ ?status|decision|resolution",
    ],
    "entry": [r"entry( (age|time))?|(left )?trunc?(at\w*)?( ?(age|time))?|age at entry"],
    "after": [r"after|(lower|left)( (bound|limit|time))?|last (inspect\w*|seen|good|ok)( time)?|interval start"],
    "start": ["(start|from)( (time|age))?"],
    "upper": [r"(upper|right|end|stop|to)( (bound|limit|time|age))?|interval end"],
    "age": ["mis|mos|lag|(months?|weeks?|periods?|quarters?) in service"],
    "time": [
        r"time|ttf|t|age|life ?time|life|duration|time to (failure|event|f or s)|(failure|survival|run|operating"
        r"|service|state end|test) ?time|time in service|age at failure|zeit",
        r"((operating|power on|run|running|service|test) )?(hours|hrs|days|weeks|months|years|minutes|seconds|mileage"
        rf"|distance|{_USE_UNITS})( (to failure|at failure|in service|on test|run))?",
    ],
    "description": ["(item |product )?(description|descr?)|bezeichnung|beschreibung"],
    "part": [
        "part|component|name",
        "(part|component) (name|id|type|code)|identity code",
        "part (no|nr|number)|p n|pn|mpn|item|material|ic|ref des|designator|reference",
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
_TRAILING_UNIT = re.compile(rf"( in)? ({TIME_UNITS.pattern}|{'|'.join(_UNIT_WORDS)}|eur|usd|gbp)$")
_WITHOUT_UNIT = ("product", "process", "code", "status", "kind", "part", "customer", "serial")
DATE_ROLES = ("shipped", "returned", "removed", "period")
COUNT_ROLES = ("units", "returns", "removals", "count")
SHARE_ROLES = tuple(role for role in NAMED_ROLES if role.endswith("_share"))
ROLES = (*DATE_ROLES, *COUNT_ROLES, *(role for role in NAMED_ROLES if role != "start"), "usage")


def unit_in(words: str) -> str | None:
    """The unit of age or of use that a header's words, or a cell's, name."""
    if found := TIME_UNITS.search(words):
        return next((name for name, hours in HOURS.items() if hours == hours_in(found[0])), found[0])
    return next((_UNIT_WORDS[word] for word in words.split() if word in _UNIT_WORDS), None)


def named_role(header: str) -> tuple[str, int] | None:
    """The role and how far down its spellings this one is. A unit, in brackets or not, is passed over."""
    header = re.sub(r"(?i)^fpmh$", "rate", header)
    whole = words_of(header)
    bare = words_of(re.sub(r"[(\[].*?[)\]]", " ", header[:200]))
    for words in dict.fromkeys([whole, bare, _TRAILING_UNIT.sub("", bare)]):
        for role, rank, pattern in _NAMED:
            if pattern.fullmatch(words) and (words in (whole, bare) or role not in _WITHOUT_UNIT):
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
