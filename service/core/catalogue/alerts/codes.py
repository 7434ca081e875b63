"""The return codes that carry an excess."""

from collections import Counter

from scipy.special import betainc

_LEAST_SHARE = 0.25  # of the excess
_FALSE_NAMES = 0.01  # the chance of naming any code where the mix has not changed


def leading_codes(ratio: float, dispersion: float, inside: Counter[str], usual: Counter[str]) -> list[str]:
    """Those whose share of the finding's returns is surely above their usual share; the largest first."""
    total, usual_total = inside.total(), usual.total()
    if not total or not usual_total:
        return []
    excess = {}
    for code, count in inside.items():
        carried = (count / total - usual[code] / usual_total / ratio) / (1 - 1 / ratio)
        if carried >= _LEAST_SHARE:
            scaled = count / dispersion, usual[code] / dispersion + 1
            if betainc(*scaled, total / (total + usual_total)) * len(inside) < _FALSE_NAMES:
                excess[code] = carried
    return sorted(excess, key=lambda code: (-excess[code], code))
