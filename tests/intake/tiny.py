"""Tables written on one line, with `|` between rows, and what they are read as."""

import json
from collections import Counter


def csvs(*tables, **named):
    named = {f"table{i}": lines for i, lines in enumerate(tables)} | named
    return {f"{name}.csv": lines.replace("|", "\n") for name, lines in named.items()}


def read(api, files, path="/import", **options):
    return api.upload(path, files, options=json.dumps(options))


def refusal(api, files, path="/import", **options):
    response = api.send(path, files, options=json.dumps(options))
    assert response.status_code == 422, response.text
    return response.json()["errors"][0]


def totals(answer):
    return answer["reading"]["units"], answer["reading"]["returns"]


def monthly(rows):
    """Units or returns, by the month (or the longer period) of their rows."""
    sums = Counter()
    for row in rows:
        sums[row["period"][:7]] += row.get("units", row.get("count", 1))
    return {period: count for period, count in sums.items() if count}


def skipped(answer, reason):
    tables = answer["reading"]["tables"]
    return [row for table in tables for each in table["skipped"] if each["reason"] == reason for row in each["rows"]]
