"""Synthetic data for the examples in the specification."""

from typing import Any

_UNITS = [1000, 1400, 1500, 1800, 1700, 2000]
_RETURNS = [[3, 5, 4, 3, 4, 2], [5, 7, 5, 6, 4], [4, 8, 5, 5], [6, 9, 8], [5, 10], [7]]

FLEET: dict[str, Any] = {
    "shipments": [{"period": f"2025-{month:02d}", "units": units} for month, units in enumerate(_UNITS, 1)],
    "returns": [
        {"shipped": f"2025-{shipped:02d}", "period": f"2025-{month:02d}", "count": count}
        for shipped, counts in enumerate(_RETURNS, 1)
        for month, count in enumerate(counts, shipped)
    ],
}

LIFE: dict[str, Any] = {
    "time_unit": "hour",
    "observations": [
        *({"time": time, "failed": True} for time in (410, 760, 980, 1300, 1450, 1720, 1900, 2210, 2380, 2650, 2900)),
        {"after": 500, "time": 1000, "failed": True},
        {"time": 3000, "failed": False, "count": 38},
    ],
}

QMP_PERIODS = [
    {"period": f"2025-{month:02d}", "returns": n, "units": 770} for month, n in enumerate([5, 7, 12, 15, 19, 16], 1)
]

QMP_RECORDS = [
    {"product": product, "period": f"2025-{month:02d}", "returns": n, "units": units, "failure_rate_fit": rate}
    for product, units, rate, counts in [
        ("Line card", 9000, 2400, [20, 25, 19, 22, 24, 21]),
        ("Power unit", 1500, 1400, [4, 5, 4, 6, 5, 8]),
        ("Fan tray", 20, 7000, [0, 0, 1, 0, 0, 1]),
    ]
    for month, n in enumerate(counts, 1)
]

_PARTS = [
    ("Controller", 1, 310),
    ("Supply A", 1, 420),
    ("Supply B", 1, 420),
    ("Capacitor", 48, 6),
    ("Connector", 6, 25),
]

HANDBOOK: dict[str, Any] = {
    "new": {
        "parts": [
            {"name": name, "quantity": quantity, "failure_rate_fit": rate, "factors": [4]}
            for name, quantity, rate in _PARTS
        ],
        "fault_tree": {
            "gates": [
                {"name": "Board", "type": "or", "inputs": ["Controller", "Power", "Capacitor", "Connector"]},
                {"name": "Power", "type": "and", "inputs": ["Supply A", "Supply B"]},
            ]
        },
    },
    "similar": {
        "failure_rate_fit": 9000,
        "revised_fit": 5200,
        "field": {"failures": 41, "systematic_failures": 9, "unit_hours": 3e7},
    },
}

MATRIX: dict[str, Any] = {
    "new": [
        {"component": "U1", "handbook_share": 0.004, "life_test_share": 0.0012},
        {"component": "C1", "quantity": 12, "handbook_share": 0.0005, "process_defect_share": 0.0002},
    ],
    "reference": [
        {"component": "U7", "handbook_share": 0.006, "line_return_share": 0.0004, "field_return_share": 0.0007},
        {"component": "C1", "quantity": 9, "handbook_share": 0.0005, "field_return_share": 0.00004},
    ],
}

CATALOGUE: dict[str, Any] = {
    table: [{"product": product, **row} for product in ("router", "switch") for row in FLEET[table]]
    for table in ("shipments", "returns")
} | {
    "products": [
        {"product": "router", "warranty": 24, "cost_per_return": 80},
        {"product": "switch", "warranty": 12, "cost_per_return": 45},
    ]
}
