"""Which alerts the last close had raised already, and which of its own have cleared."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from schemas.catalogue import Alert
from schemas.close import ClearedAlert, KnownAlert
from service.analyses.catalogue.previous import Previous


@dataclass(frozen=True)
class Remembered:
    alerts: list[Alert]
    cleared: list[ClearedAlert]
    standing: list[KnownAlert]  # for the next close


def known_alerts(previous: Previous | None) -> list[KnownAlert]:
    """Under today's names."""
    if previous is None:
        return []
    return [
        each.model_copy(update={"product": previous.renamed.get(each.product, each.product)})
        for each in previous.close.alerts
    ]


def remember(alerts: Sequence[Alert], known: Sequence[KnownAlert], unseen: Collection[str], as_of: str) -> Remembered:
    """An alert of a product that could not be looked at this time is kept, and is not cleared."""
    waiting: dict[str, list[KnownAlert]] = defaultdict(list)
    for each in known:
        waiting[each.product].append(each)
    first_seen: dict[int, str] = {}
    for is_same in (_is_same_kind, _is_seen_another_way):
        for place, alert in enumerate(alerts):
            match = next((each for each in waiting[alert.product] if is_same(alert, each)), None)
            if match and place not in first_seen:
                waiting[alert.product].remove(match)
                first_seen[place] = match.first_seen
    dated = [
        alert.model_copy(update={"is_new": place not in first_seen, "first_seen": first_seen.get(place, as_of)})
        for place, alert in enumerate(alerts)
    ]
    unmatched = [each for own in waiting.values() for each in own]
    standing = [KnownAlert(**each.model_dump(include=set(KnownAlert.model_fields))) for each in dated]
    standing += [each for each in unmatched if each.product in unseen]
    cleared = [ClearedAlert(**each.model_dump()) for each in unmatched if each.product not in unseen]
    return Remembered(dated, cleared, standing)


def _is_same_kind(alert: Alert, known: KnownAlert) -> bool:
    is_other_batch = alert.kind == "bad_batch" and (alert.start > known.end or alert.end < known.start)
    return alert.kind == known.kind and not is_other_batch


def _is_seen_another_way(alert: Alert, known: KnownAlert) -> bool:
    """With more data, a rise often turns out to be a batch, or wear."""
    return alert.kind != known.kind
