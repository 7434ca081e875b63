"""Sixty units and three returns, and what an answer says of them."""

SALES = "Ship Date,Qty|2024-01-05,10|2024-02-06,20|2024-03-28,30"
CLAIMS = "RMA No,Return Date|R1,2024-02-10|R2,2024-03-11|R3,2024-03-29"


def with_column(table, header, *cells):
    return "|".join(f"{row},{cell}" for row, cell in zip(table.split("|"), [header, *cells], strict=True))


def layouts(answer):
    return [table["layout"] for table in answer["reading"]["tables"]]


def columns(answer, table=0):
    return answer["reading"]["tables"][table]["columns"]


def codes(answer):
    return [each["code"] for each in answer["warnings"]]


def questions(answer):
    return {each["option"]: each for each in answer["warnings"] if each.get("option")}


def in_doubt(question):
    return {each["value"]: each["rows"] for each in question["concerns"]}
