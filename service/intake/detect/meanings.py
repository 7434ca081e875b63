"""What each of a table's statuses means."""

from schemas.mapping import Statuses
from service.base.notices import Notices
from service.intake.cells.cell import as_text, is_error
from service.intake.cells.statuses import (
    CANCELLED,
    DOUBTFUL,
    INTERVAL,
    YES,
    cancelling_flags,
    is_flag,
    life_meaning,
    status_key,
    uncovered_flags,
)
from service.intake.detect.events import event_meaning
from service.intake.detect.profile import Profile
from service.intake.detect.roles import Decided

MOST_STATUSES = 1000


def status_meanings(tables: list[Decided], told: Statuses | None, notices: Notices) -> list[Statuses]:
    """A word that is in none of the lists has no known meaning, and its rows are refused when they are read."""
    found, seen = [], set[str]()
    for decided in tables:
        given = (_by_key(decided.saved.statuses) if decided.saved else {}) | (_by_key(told) if told else {})
        meanings = dict(given) if decided.saved else {}
        for column in sorted(_status_columns(decided, given), key=lambda i: decided.roles[i] != "status"):
            profile, role = decided.survey.profiles[column], decided.roles[column]
            cells = [cell for cell in decided.table.column(column).distinct[:MOST_STATUSES] if not is_error(cell)]
            spellings = {status_key(cell): as_text(cell)[:200] for cell in reversed(cells)}
            seen |= spellings.keys()
            for key, text in reversed(spellings.items()):
                if meaning := given[key][0] if key in given else _meaning(key, role, profile, decided):
                    meanings[key] = meaning, text
            _remark(decided, profile, role, spellings.keys() - given.keys(), notices)
        for column in decided.columns("document"):
            keys = set(map(status_key, decided.table.column(column).distinct[:MOST_STATUSES]))
            seen |= keys
            meanings |= {key: given[key] for key in sorted(keys & given.keys())}
        lists = {name: [text for own, text in meanings.values() if own == name] for name in Statuses.model_fields}
        found.append(Statuses(**{name: texts[: 2 * MOST_STATUSES] for name, texts in lists.items()}))
    if told and (idle := [text for key, (_, text) in _by_key(told).items() if key not in seen]):
        notices.add("option_ignored", f"No status is {idle[0]!r}. Check statuses, and name its column with columns.")
    return found


def _by_key(statuses: Statuses) -> dict[str, tuple[str, str]]:
    return {status_key(text): (meaning, text) for meaning, texts in statuses for text in texts}


def _status_columns(decided: Decided, given: dict[str, tuple[str, str]]) -> list[int]:
    """In life data with no status, a failure mode that is blank or `Suspended` marks a running unit."""
    if (columns := decided.columns("failed", "censored", "status")) or decided.layout != "life":
        return columns
    if decided.columns("returns", "suspensions", "failure_times"):
        return []
    keys = {
        i: set(map(status_key, decided.survey.profiles[i].by_row)) | decided.survey.profiles[i].keys
        for i in decided.columns("code")
    }
    return [
        i for i, own in keys.items() if len(own) > 1 and any(not k or k in given or _is_running_mode(k) for k in own)
    ]


def _is_running_mode(key: str) -> bool:
    return life_meaning(key) == "running" and len(key) > 1


def _meaning(key: str, role: str, column: Profile, decided: Decided) -> str | None:
    if role == "code":
        is_letter = life_meaning(key) == "running" and all(len(each) > 1 for each in column.keys - {key})
        return "running" if not key or _is_running_mode(key) or is_letter else "failed"
    if role == "status":
        if column.is_flags and (flags := cancelling_flags(column.words) or uncovered_flags(column.words)):
            return "left_out" if key in flags else "failed"
        return "left_out" if CANCELLED.search(key) else "failed"
    if is_flag(key) or (key == "f" and "t" in column.keys) or (not key and column.keys == {"x"}):
        has_more_codes = any(each.lstrip("-").isdigit() and not is_flag(each) for each in column.keys)
        if has_more_codes and key.isdigit() and column.share(lambda cell: is_flag(status_key(cell))) < 0.98:
            return None  # each program numbers them its own way
        return "failed" if (key in YES) == (role == "failed") else "running"
    if decided.layout == "repairs":
        return event_meaning(key)
    if INTERVAL.fullmatch(key) and not decided.columns("after"):
        return None
    return life_meaning(key)


def _remark(decided: Decided, column: Profile, role: str, untold: set[str], notices: Notices) -> None:
    name = f"In {decided.table.grid.name}, {column.title!r}"
    if role == "code" and "" in column.by_row and not decided.saved:
        notices.add("layout_assumed", f"{name} is blank for some units, which are taken to be running.")
    if role != "status" or column.is_flags:
        return
    counted = sorted(key for key in untold if not CANCELLED.search(key))
    are_codes_open = len(column.keys) > 1 and untold >= column.keys
    doubtful = [
        key
        for key in counted
        if decided.saved or DOUBTFUL.search(key) or (are_codes_open and (len(key) < 3 or key.isdigit()))
    ]
    if doubtful:
        message = (
            f"has {', '.join(map(repr, doubtful[:8]))}, and those rows count. List any that should not in statuses."
        )
        notices.add("statuses_counted", f"{name} {message}")
