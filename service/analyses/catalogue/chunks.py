"""Products closed a chunk at a time, and added up. The chunks do not depend on the cores, so nor does any number."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from schemas.catalogue import LeftOut, ProductForecast
from schemas.common import Estimate
from service.analyses.catalogue.close_product import ProductToClose, close_product
from service.analyses.catalogue.journal import line_order
from service.analyses.catalogue.ledger import Ledger
from service.analyses.catalogue.standing import Standing
from service.base.cores import Spread
from service.base.notices import Notices
from service.base.progress import announce
from service.core.numerics.arrays import Array, sum_by_period

MOST_IN_A_CHUNK = 50


@dataclass
class Books:
    """Closed products. Their paths are added up by line as they come, and are not kept."""

    left_out: list[LeftOut] = field(default_factory=list)
    products: list[ProductForecast] = field(default_factory=list)
    lines: dict[str | None, Ledger] = field(default_factory=dict)
    standings: list[Standing] = field(default_factory=list)
    costs_to_come: dict[str, list[Estimate | None]] = field(default_factory=dict)
    fitted: list[Array] = field(default_factory=list)
    notices: dict[str, Notices] = field(default_factory=dict)

    def add(self, other: "Books") -> None:
        self.left_out += other.left_out
        self.products += other.products
        self.standings += other.standings
        self.costs_to_come |= other.costs_to_come
        self.notices |= other.notices
        if other.fitted:
            self.fitted = [sum_by_period(self.fitted + other.fitted)]
        for line, ledger in other.lines.items():
            self.lines[line] = ledger.plus(self.lines.get(line))


def close_products(tasks: Sequence[ProductToClose], spread: Spread) -> Books:
    """In order of name."""
    books = Books()
    for chunk in spread(close_chunk, _chunks(tasks)):
        books.add(chunk)
        announce(f"Forecast each product: {len(books.products):,} of {len(tasks):,}")
    books.products.sort(key=lambda each: each.product)
    books.standings.sort(key=lambda each: each.booked.product)
    books.notices = dict(sorted(books.notices.items()))
    return books


def _chunks(tasks: Iterable[ProductToClose]) -> Iterator[list[ProductToClose]]:
    """Each is of one line, whose products share their peers and those peers' paths."""
    by_line = defaultdict(list)
    for task in tasks:
        by_line[task.product.item.product_line].append(task)
    for line in sorted(by_line, key=line_order):
        own = by_line[line]
        count = -(-len(own) // MOST_IN_A_CHUNK)
        for i in range(count):
            yield own[i * len(own) // count : (i + 1) * len(own) // count]


def close_chunk(tasks: Sequence[ProductToClose]) -> Books:
    books = Books()
    for task in tasks:
        closed = close_product(task)
        if isinstance(closed, LeftOut):
            books.left_out.append(closed)
            continue
        name = closed.forecast.product
        own = Books(
            products=[closed.forecast],
            lines={closed.forecast.product_line: closed.ledger},
            standings=[closed.standing] if closed.standing else [],
            costs_to_come={name: closed.costs_to_come},
            fitted=[closed.fitted],
            notices={name: closed.notices},
        )
        books.add(own)
    return books
