"""Whether each of a table's statuses is that of a failed unit or of a running one."""

from schemas.mapping import Statuses
from service.base.notices import Notices
from service.base.warnings import Warn
from service.intake.cells import vocabulary as v
from service.intake.cells.cell import as_text, is_error
from service.intake.cells.statuses import is_flag, is_yes, life_meaning, status_key
from service.intake.detect.decided import Decided
from service.intake.detect.events import event_meaning
from service.intake.profile import Profile

MOST_STATUSES = 1000
Listed = dict[str, tuple[str, str]]  # by key: its list in `Statuses`, and its spelling


def by_key(statuses: Statuses | None) -> Listed:
    return {status_key(text): (meaning, text) for meaning, texts in statuses or () for text in texts}


def spellings_in(decided: Decided, column: int) -> dict[str, str]:
    """The first spelling of each key."""
    found: dict[str, str] = {}
    for cell in decided.table.column(column).distinct[:MOST_STATUSES]:
        if not is_error(cell):
            found.setdefault(status_key(cell), as_text(cell)[:200])
    return found


def life_statuses(decided: Decided, told: Statuses | None, notices: Notices) -> Listed:
    """A word that is in none of the lists has no known meaning, and its rows are refused when they are read."""
    saved = by_key(decided.saved.statuses if decided.saved else None)
    given, found = saved | by_key(told), Listed()
    for column in _status_columns(decided, given):
        profile, role = decided.survey.profiles[column], decided.roles[column]
        for key, text in spellings_in(decided, column).items():
            if meaning := given[key][0] if key in given else _meaning(key, role, profile, decided):
                found[key] = meaning, text
        if role == "code" and "" in profile.by_row and not decided.saved:
            message = f"{profile.title!r} is blank for some units, which are taken to be running."
            notices.add(Warn.LAYOUT_ASSUMED, f"In {decided.table.grid.name}, {message}")
    return found


def _status_columns(decided: Decided, given: Listed) -> list[int]:
    """In life data with no status, a failure mode that is blank or `Suspended` marks a running unit."""
    if (columns := decided.columns("failed", "censored")) or decided.layout != "life":
        return columns
    if decided.columns("returns", "suspensions", "failure_times"):
        return []
    for index in decided.columns("code"):
        column = decided.survey.profiles[index]
        keys = set(map(status_key, column.by_row)) | column.keys
        if len(keys) > 1 and any(not key or key in given or _is_running_mode(key) for key in keys):
            return [index]
    return []


def _is_running_mode(key: str) -> bool:
    return life_meaning(key) == "running" and len(key) > 1


def _meaning(key: str, role: str, column: Profile, decided: Decided) -> str | None:
    if role == "code":
        is_letter = life_meaning(key) == "running" and all(len(each) > 1 for each in column.keys - {key})
        return "running" if not key or _is_running_mode(key) or is_letter else "failed"
    if is_flag(key) or (key == "f" and "t" in column.keys) or (not key and column.keys == {"x"}):
        has_more_codes = any(each.lstrip("-").isdigit() and not is_flag(each) for each in column.keys)
        if has_more_codes and key.isdigit() and column.share(lambda cell: is_flag(status_key(cell))) < 0.98:
            return None  # each program numbers them its own way
        return "failed" if is_yes(key) == (role == "failed") else "running"
    if decided.layout == "repairs":
        return event_meaning(key)
    if v.is_all("<interval>", key) and not decided.columns("after"):
        return None
    return life_meaning(key)
