"""The search for drivers, from a request to products that know their excess."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from schemas.catalogue import CatalogueRequest
from service.analyses.catalogue.drivers.attributes import UnitTable, read_attributes
from service.analyses.catalogue.drivers.findings import Findings, find_drivers
from service.analyses.catalogue.drivers.reserve import apart_from_excess
from service.analyses.catalogue.products import Product
from service.base.notices import Notices
from service.base.progress import announce


@dataclass(frozen=True)
class Searched:
    products: list[Product]
    findings: Findings | None  # None where there was nothing to search


def search_for_drivers(
    request: CatalogueRequest,
    products: Sequence[Product],
    tables: Sequence[UnitTable],
    cost_trend: float,
    notices: Notices,
) -> Searched:
    if (attributes := read_attributes(request, products, tables, notices)) is None:
        return Searched(list(products), None)
    announce("Look for drivers")
    findings = find_drivers(attributes, request.previous.drivers if request.previous else [], cost_trend)
    changed = {each.name: _with_its_excesses(each, place, findings) for place, each in enumerate(attributes.products)}
    return Searched([changed.get(each.name, each) for each in products], findings)


def _with_its_excesses(product: Product, place: int, findings: Findings) -> Product:
    """A product that is given its model is not fitted, and that model stands for all its claims."""
    excesses = [each.excesses[product.name] for each in findings.drivers if product.name in each.excesses]
    if not excesses or product.options.model:
        return product
    fleet, cells = product.fleet, findings.attributes.study.cells
    cohorts, own = findings.attributes.spans_of(place)
    usual = np.zeros(fleet.returns.shape)
    usual[cells.cohort[own] - cohorts.start, cells.period[own]] = findings.usual[own]
    usual_fleet = apart_from_excess(fleet, excesses, usual * fleet.units[:, None])
    return replace(product, excesses=excesses, usual_fleet=usual_fleet)
