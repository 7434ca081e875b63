"""Members of a family, such as one product's customers, whose index differs from that of the rest."""

from dataclasses import dataclass

import numpy as np

from service.core.numerics.arrays import Array
from service.core.numerics.counts import binomial_at_least, false_discovery_rates

FALSE_DISCOVERIES = 0.05
MOST_A_FAMILY = 5


@dataclass(frozen=True)
class Differences:
    members: Array
    rest_returns: Array
    rest_predicted: Array
    p_values: Array


def find_differences(families: Array, returns: Array, predicted: Array) -> Differences:
    """An exact binomial test of each member's share of its family's returns.

    A member that differs is taken out before the next is tested, or it would make all the others differ too.
    """
    left, threshold, found = np.flatnonzero(predicted > 0), None, [np.zeros((4, 0))]
    for _ in range(MOST_A_FAMILY):
        left = left[np.bincount(families[left])[families[left]] > 1]
        family, own, due = families[left], returns[left], predicted[left]
        total, all_due = np.bincount(family, own)[family], np.bincount(family, due)[family]
        higher = own * all_due > total * due
        side = binomial_at_least(
            np.where(higher, own, total - own), total, np.where(higher, due, all_due - due) / all_due
        )
        p_values = np.minimum(2 * side, 1)
        if threshold is None:
            threshold = p_values[false_discovery_rates(p_values) < FALSE_DISCOVERIES].max(initial=-1)
        strong = np.flatnonzero(p_values <= threshold)
        if not len(strong):
            break
        # Where p-values tie, as those of a pair do, or underflow, the worse member is the one to name.
        strong = strong[np.lexsort((-own[strong] / due[strong], np.log(p_values[strong] + 1e-300).round(6)))]
        worst = strong[np.unique(family[strong], return_index=True)[1]]
        found.append(np.array([left, total - own, all_due - due, p_values])[:, worst])
        left = np.delete(left, worst)[np.isin(np.delete(family, worst), family[worst])]
    members, *rest = np.hstack(found)
    return Differences(members.astype(int), *rest)
