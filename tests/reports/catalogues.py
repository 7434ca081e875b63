"""Synthetic month-ends of any size, written down and not fitted, so that every figure is known."""

from schemas.catalogue import CatalogueBacktestResponse, CatalogueResponse
from service import __version__

MONTHS = [f"{2023 + i // 12}-{i % 12 + 1:02}" for i in range(72)]
KINDS = ["rising", "bad_batch", "wearing_out", "high_rate"]
BASIS = {"data": "cohorts", "method": "pooled", "resolution": "month", "as_of": "2025-11", "units": 9e4, "returns": 3e3}
ASKED = {"analysis": "/predict-catalogue", "options": {}, "product": "", "files": [], "version": __version__}


def estimate(value):
    return {"value": value, "lower": 0.8 * value, "upper": 1.3 * value}


def sums(size, priced=True):
    """`size` returns a month for 24 months, at 50 each."""
    moved = {"since": "2025-10", "opening": 1100 * size, "paid": 60 * size, "new_sales": 170 * size}
    month = {"claims": size, "claims_lower": 0, "claims_upper": 2 * size, "cost": 50 * size if priced else None}
    return {
        "total": estimate(12 * size),
        "forecast": [
            {"period": period, "returns": estimate(size), "cumulative": estimate(size * i)}
            for i, period in enumerate(MONTHS[35:47], 1)
        ],
        "cost": estimate(600 * size) | {"trimmed_mean": 600 * size} if priced else None,
        "reserve": {
            "claims": estimate(24 * size),
            "unreported": estimate(0),
            "cost": estimate(1200 * size) if priced else None,
            "cost_per_return": 50 if priced else None,
            "present_value": None,
            "roll_forward": moved | {"change_in_estimate": -10 * size} if priced else None,
            "run_off": [{"period": period} | month for period in MONTHS[35:59]],
        },
    }


def history(size):
    return [
        {"period": period, "actual": round(size * i / 35 * (0.8 + i % 5 / 10)), "fitted": size * i / 35, "index": 1}
        for i, period in enumerate(MONTHS[:35])
    ]


def month_end(names, alerts=0, left_out=0, priced=True):
    """The nth product has 10 n returns a month, and the last ones have the alerts."""
    sizes = {name: 10 * n for n, name in enumerate(names, 1)}
    flagged, whole = names[::-1][:alerts], sum(sizes.values())
    facts = {"description": None, "product_line": "Routers", "warranty": 24, "units": 9000, "returns": 300}
    excess = {"start": "2025-06", "end": "2025-11", "ratio": estimate(2.43), "excess_returns": 80, "excess_cost": 4000}
    said = (
        "Since 2025-06, returns have run at 2.4 times the usual rate: 80 more so far, at a cost of 4,000, most as PSU."
    )
    return CatalogueResponse.model_validate(
        sums(whole, priced)
        | {
            "products": [
                sums(size, priced)
                | facts
                | {"product": name, "spares": None, "pooled_weight": 0.5, "warnings": []}
                | {"history": history(size) if name in flagged else []}
                for name, size in sizes.items()
            ],
            "product_lines": [sums(whole, priced) | {"product_line": "Routers", "products": len(names)}],
            "alerts": [
                excess | {"product": name, "kind": KINDS[i % 4], "codes": ["PSU"], "message": said}
                for i, name in enumerate(flagged)
            ],
            "left_out": [
                {"product": f"bad {i}", "code": "invalid_data", "location": "returns", "reason": "Too many came back."}
                for i in range(left_out)
            ],
            "warnings": [{"code": "products_left_out", "message": "The sums lack some."}] * bool(left_out),
            "history": history(whole),
            "basis": BASIS,
            "asked": ASKED,
        }
    )


def backtest(count):
    scores = {"forecasts": 40, "coverage": 0.91, "error": 0.23, "alone": {"coverage": 0.75, "error": 0.31}}
    origins = [
        scores | {"as_of": period, "actual": 900 + 400 * (i == 1), "forecast": estimate(950), "held": i != 1}
        for i, period in enumerate(MONTHS[:count])
    ]
    parts = {"origins": origins, "products": [scores | {"product": "a"}], "left_out": [], "basis": BASIS}
    return CatalogueBacktestResponse.model_validate(scores | parts | {"horizon": 6})


def with_drivers(answer, factor="Lot", level="C7"):
    """A month-end in JSON, given evidence and two drivers. The dearer is known, and explains the first alert."""
    by_age = [{"age": age, "period": None, "returns": 10 * age, "usual": 2.5} for age in range(1, 5)]
    by_period = [{"age": None, "period": period, "returns": 7, "usual": 2} for period in MONTHS[29:35]]
    alerts = [
        each | {"cost_to_come": estimate(9000), "evidence": by_period if each["kind"] == "rising" else by_age}
        for each in answer["alerts"]
    ]
    alerts[0] |= {"driver": level, "driver_factor": factor}
    shared = {"units": 2000, "ratio": estimate(10), "excess_returns": 90, "returns_to_come": estimate(400)}
    shared |= {"products": [each["product"] for each in answer["products"][-2:]], "codes": [], "evidence": by_age}
    known = {"factor": factor, "level": level, "excess_cost": 4500, "cost_to_come": estimate(20_000)}
    known |= {"message": f"{level} comes back 10 times as often.", "is_new": False, "first_seen": "2025-09"}
    new = {"factor": factor, "level": "C9", "excess_cost": 1000, "cost_to_come": estimate(2000)}
    new |= {"message": "C9 comes back too.", "alternatives": [{"factor": "Plant", "level": "North"}]}
    return answer | {
        "alerts": alerts,
        "drivers": [shared | known | {"alternatives": []}, shared | new],
        "cleared_drivers": [{"factor": "Firmware", "level": "v2", "first_seen": "2025-03"}],
    }
