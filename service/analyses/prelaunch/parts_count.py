"""One product's handbook rate: a parts count, and its revision by a fault tree."""

from collections import Counter
from dataclasses import dataclass
from math import isfinite, prod

from schemas.handbook import FaultTree, PartContribution, Product
from service.base.notices import Notices, plural
from service.base.warnings import Warn
from service.core.errors import Refusal
from service.core.periods import FIT_HOURS
from service.core.prelaunch.fault_tree import Gate, evaluate, walk

MOST_INPUTS = 100_000


@dataclass(frozen=True)
class PartsCount:
    handbook_fit: float
    revised_fit: float | None
    parts: list[PartContribution]


def count_parts(product: Product, location: str, notices: Notices) -> PartsCount:
    if (product.failure_rate_fit is None) == (not product.parts):
        raise Refusal("invalid_request", location, "Give either failure_rate_fit or parts.")
    if product.fault_tree and (product.revised_fit or not product.parts):
        raise Refusal(
            "invalid_request", f"{location}.fault_tree", "It needs parts, and takes the place of revised_fit."
        )
    if product.failure_rate_fit is not None:
        return PartsCount(product.failure_rate_fit, product.revised_fit, [])
    rates, quantities = dict[str, float](), Counter[str]()
    for part in product.parts:
        rates[part.name] = rates.get(part.name, 0) + part.quantity * part.failure_rate_fit * prod(part.factors)
        quantities[part.name] += part.quantity
    if not 1e-18 <= (total := sum(rates.values())) <= 1e18:
        raise Refusal(
            "invalid_request", f"{location}.parts", f"Their rates add up to {total:g} FIT. Check the rates and factors."
        )
    revised, criticality = product.revised_fit, None
    if product.fault_tree:
        revised, criticality = _revise(product.fault_tree, rates, f"{location}.fault_tree", notices)
    parts = [
        PartContribution(
            name=name,
            quantity=quantities[name],
            failure_rate_fit=rate,
            share=rate / total,
            critical=None if criticality is None else criticality.get(name, 0) > 0,
            criticality=None if criticality is None else criticality.get(name, 0),
        )
        for name, rate in sorted(rates.items(), key=lambda pair: (-pair[1], pair[0]))
    ]
    return PartsCount(total, revised, parts)


def _revise(
    tree: FaultTree, rates: dict[str, float], location: str, notices: Notices
) -> tuple[float, dict[str, float]]:
    gates = _read_gates(tree, rates, location)
    walk(list(gates), gates, f"{location}.gates")
    tops = [tree.top] if tree.top else sorted(set(gates).difference(*(gate.inputs for gate in gates.values())))
    if len(tops) != 1 or tops[0] not in gates:
        raise Refusal("invalid_request", f"{location}.top", "Name the one gate whose failure is the product's.")
    hazards = {name: rate * tree.mission_hours / FIT_HOURS for name, rate in rates.items()}
    found = evaluate(tops[0], gates, hazards, f"{location}.gates")
    if not isfinite(found.log_survival) or found.log_survival > -1e-100:
        message = (
            "Over this mission the product fails surely or never, so it has no rate. Check it, and the parts' rates."
        )
        raise Refusal("insufficient_data", f"{location}.mission_hours", message)
    if outside := [name for name in rates if name not in found.criticality]:
        notices.add(
            Warn.PARTS_OUTSIDE_TREE,
            f"{location} leaves out {plural(len(outside), 'part')}, such as {outside[0]!r}: their failure is "
            f"taken to do no harm.",
        )
    return -found.log_survival / tree.mission_hours * FIT_HOURS, found.criticality


def _read_gates(tree: FaultTree, parts: dict[str, float], location: str) -> dict[str, Gate]:
    if sum(len(gate.inputs) for gate in tree.gates) > MOST_INPUTS:
        raise Refusal(
            "limit_exceeded",
            f"{location}.gates",
            f"They have more than the limit of {MOST_INPUTS:,} inputs. Split the tree.",
        )
    names, gates = {gate.name for gate in tree.gates}, {}
    for i, gate in enumerate(tree.gates):
        where, inputs = f"{location}.gates[{i}]", gate.inputs
        if gate.name in gates or gate.name in parts:
            raise Refusal(
                "invalid_request", f"{where}.name", f"Another gate or a part is named {gate.name!r}. Rename one."
            )
        if unknown := [name for name in inputs if name not in names and name not in parts]:
            raise Refusal(
                "invalid_request", f"{where}.inputs", f"No part or gate is named {unknown[0]!r}. Check its spelling."
            )
        if len(set(inputs)) < len(inputs):
            raise Refusal(
                "invalid_request",
                f"{where}.inputs",
                "A name is one event. List redundant copies as parts of their own.",
            )
        if (gate.type == "k_of_n") != (gate.k is not None) or (gate.k or 0) > len(inputs):
            raise Refusal(
                "invalid_request",
                f"{where}.k",
                "A k_of_n gate, and no other, needs a k of at most its number of inputs.",
            )
        gates[gate.name] = Gate(gate.k or (len(inputs) if gate.type == "and" else 1), inputs)
    return gates
