"""A small synthetic company's exports, month by month."""

from service.intake.files.file import File

PRODUCTS = ("Fan", "Pump")


def month(number):
    return f"2025-{number:02d}"


def sales(months):
    return [(name, month(i), 1000) for name in PRODUCTS for i in range(1, months + 1)]


def claims(months):
    cells = [(shipped, period) for period in range(1, months + 1) for shipped in range(1, period + 1)]
    return [(name, month(i), month(j), 2 + (i + j + len(name)) % 3) for name in PRODUCTS for i, j in cells]


def table(name, header, rows):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    return File(name, "\n".join(lines).encode())


def exports(months):
    return [
        table("sales.csv", "Product,Ship date,Units shipped", sales(months)),
        table("claims.csv", "Product,Ship date,Return date,Quantity", claims(months)),
        table("items.csv", "Product,Warranty (months),Cost per return", [("Fan", 12, 40), ("Pump", 24, 90)]),
    ]


def request(months):
    return {
        "shipments": [dict(zip(("product", "period", "units"), row, strict=True)) for row in sales(months)],
        "returns": [dict(zip(("product", "shipped", "period", "count"), row, strict=True)) for row in claims(months)],
    }
