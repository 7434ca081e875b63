"""However a synthetic company's exports are headed, coded or grouped, they are never misread in silence.

Each gives the truth, a refusal, or a warning that names the column, and the choices on offer lead to the truth.
"""

import csv
import io
import json
import zlib
from collections import Counter, deque
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby

import numpy as np
import pytest

from tests.intake.truths import whole
from tests.intake.writers import pick

MOST_TRIES = 30
MOST_DEAD_ENDS = 0.1  # the share of refusals that may offer no choice
PRICES = {"KT-410": 24.5, "LM-520": 61.25, "PV-630": 112.75}
CUSTOMERS = ["Harrow Supply", "Inglis Retail", "Juniper Trade", "Kestrel Stores"]
FAULTS = ["Leak", "Dead on arrival", "Overheats"]
MONTHS = 8

SOLD_HEADERS = [
    "Qty", "Quantity Invoiced", "Qty Shipped", "Billed Qty", "Inv. Qty", "QTY_SHP", "Units Sold", "Pcs", "Each",
    "Volume", "No. of items", "Delivered", "Menge", "Anzahl", "Stück", "Qté", "Cantidad", "Aantal", "Antal", "FKIMG",
]  # fmt: skip
RETURNED_HEADERS = ["Qty", "Qty Returned", "Ret. Qty", "RMA Qty", "Qty Received", "Defective", "Pcs", "Menge", "KWMENG"]
TYPE_HEADERS = ["Type", "Document Type", "Trans Type", "Doc. Cat.", "Billing Type", "Belegart", "TT", "Source", "Class"]
CODES = [  # of an invoice and of a credit
    ("Invoice", "Credit Note"), ("Invoice", "Credit Memo"), ("Invoice", "Refund"), ("Sale", "Return"), ("INV", "CRN"),
    ("IN", "CM"), ("SI", "SC"), ("I", "C"), ("F2", "G2"), ("ZF2", "ZG2"), ("RI", "RM"), ("380", "381"), ("13", "14"),
    ("out_invoice", "out_refund"), ("ACCREC", "ACCRECCREDIT"), ("Rechnung", "Gutschrift"), ("Facture", "Avoir"),
]  # fmt: skip


@dataclass(frozen=True)
class Line:
    document: str
    day: date
    customer: str
    product: str
    quantity: int
    is_credit: bool = False

    @property
    def amount(self):
        return self.quantity * PRICES[self.product]


@dataclass
class Case:
    """A company and its two exports. A table is a list of rows, and its header is one of them."""

    name: str
    named: list[str] = field(default_factory=list)  # the headers that a warning may name
    roles: dict[str, str] = field(default_factory=dict)  # what its owner knows, by header
    credit_code: str | None = None
    products: tuple[str, ...] = tuple(PRICES)  # those that are asked for, as one pool

    def __post_init__(self):
        self.random = np.random.default_rng(zlib.crc32(self.name.encode()))
        self.lines = make_lines(self.random)
        self.claims = make_claims(self.random)
        self.sales = [["Invoice No", "Invoice Date", "Customer", "SKU", "Qty", "Amount"]]
        self.sales += map(sales_row, self.lines)
        self.rmas = [["RMA No", "Return Date", "SKU", "Qty", "Reason"]]
        for claim in self.claims:
            self.rmas.append([claim.document, claim.day, claim.product, claim.quantity, pick(self.random, FAULTS)])

    def nonsense(self, letters):
        return "".join(pick(self.random, "BJKQVWXZ") for _ in range(letters))

    def files(self):
        return {"sales.csv": as_text(self.sales), "rmas.csv": as_text(self.rmas)}

    def truth(self):
        totals = Counter()
        for kind, lines in (("shipments", self.lines), ("returns", self.claims)):
            for line in lines:
                if line.product in self.products:
                    totals[kind, f"{line.day:%Y-%m}"] += -line.quantity if line.is_credit else line.quantity
        return totals

    def explain(self, what):
        heads = [f"--- {name}\n" + "\n".join(text.splitlines()[:9]) for name, text in self.files().items()]
        return "\n".join([f"{self.name}: {what}", *heads])


def make_lines(random):
    """Each month's first invoice has every product, so that a credit finds its units in its own month."""
    lines = []
    for month in range(1, MONTHS + 1):
        for day in (whole(random, 2, 9), whole(random, 10, 19), whole(random, 26, 29)):
            document = f"{40_000 + 100 * month + day}"
            customer = pick(random, CUSTOMERS)
            products = [each for each in PRICES if day < 10 or random.random() < 0.7]
            lines += [
                Line(document, date(2024, month, day), customer, each, whole(random, 20, 90)) for each in products
            ]
    return lines


def make_claims(random):
    claims = []
    for month in range(2, MONTHS + 1):
        for day in (whole(random, 3, 10), whole(random, 13, 20), 28):
            product = pick(random, list(PRICES))
            claims.append(Line(f"R{700 + len(claims)}", date(2024, month, day), "", product, whole(random, 1, 5)))
    return claims


def sales_row(line):
    return [line.document, line.day, line.customer, line.product, line.quantity, f"{line.amount:.2f}"]


def as_text(rows):
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(rows)
    return out.getvalue()


def with_quantity_header(table, header, seed=0):
    """A header of None is nonsense."""
    case = Case(f"{table} with its quantity under {header or 'nonsense'}, seed {seed}")
    header = header or case.nonsense(5).title()
    titles = getattr(case, table)[0]
    titles[titles.index("Qty")] = header
    case.named = [header]
    case.roles = {header: "units" if table == "sales" else "count"}
    return case


def add_credits(case):
    for month in case.random.choice(range(1, MONTHS + 1), size=4, replace=False):
        sale = pick(case.random, [line for line in case.lines if line.day.month == month and line.day.day < 10])
        day = sale.day.replace(day=22)
        document = f"{40_000 + 100 * day.month + day.day}"
        case.lines.append(Line(document, day, sale.customer, sale.product, whole(case.random, 2, 12), is_credit=True))
    case.lines.sort(key=lambda line: line.day)
    case.sales = [["Document No", "Date", "Customer", "SKU", "Qty", "Amount"], *map(sales_row, case.lines)]


def with_credit_code(header, codes, seed=0):
    """A header or codes of None are nonsense. Only the code tells a credit from an invoice."""
    case = Case(f"credits as {'/'.join(codes or ['nonsense'])} under {header or 'nonsense'}, seed {seed}")
    header = header or case.nonsense(5).title()
    invoice_code, case.credit_code = codes or ("Y" + case.nonsense(2), "H" + case.nonsense(2))
    add_credits(case)
    case.sales[0].insert(1, header)
    for row, line in zip(case.sales[1:], case.lines, strict=True):
        row.insert(1, case.credit_code if line.is_credit else invoice_code)
    case.named = [header]
    case.roles = {header: "document"}
    return case


def with_minus_on_amount(header, spelling):
    case = Case(f"credits as {spelling.format('5.00')} under {header}", named=[header], credit_code="-*")
    add_credits(case)
    case.sales[0][-1] = header
    for row, line in zip(case.sales[1:], case.lines, strict=True):
        if line.is_credit:
            row[-1] = spelling.format(row[-1])
    return case


GROUPS = {  # the column that each takes its name from, and that name
    "product": (3, lambda line: line.product),
    "customer": (2, lambda line: line.customer),
    "month": (None, lambda line: f"{line.day:%B %Y}"),
}


def total_row(label, lines):
    return [label, "", "", "", sum(line.quantity for line in lines), f"{sum(line.amount for line in lines):.2f}"]


def grouped(case, by, heading=None, subtotal=None, moves_key=False):
    """With `moves_key`, a group's name stands in its heading alone, and its column is gone."""
    column, name_of = GROUPS[by]
    lines = case.lines if by == "month" else sorted(case.lines, key=name_of)
    rows = case.sales[:1]
    for name, members in groupby(lines, name_of):
        members = list(members)
        if heading:
            rows.append([heading.format(name), "", "", "", "", ""])
        rows += map(sales_row, members)
        if subtotal is not None:
            rows.append(total_row(subtotal.format(name), members))
    if moves_key:
        rows = [row[:column] + row[column + 1 :] for row in rows]
    case.sales = rows


def paged(case, table="sales", title=False, page_footer=False):
    header, *rows = getattr(case, table)
    size = whole(case.random, 7, 16)
    pages = []
    for number, start in enumerate(range(0, len(rows), size), start=1):
        if title:
            pages += [["Tern Instruments Ltd", "", f"Page {number}"], ["Printed 2024-09-03 08:15"], []]
        pages += [header, *rows[start : start + size]]
        if page_footer:
            pages += [[], [f"Page {number} of {-(-len(rows) // size)}"]]
    setattr(case, table, pages)


def with_footer(case, label):
    case.sales += [total_row(label, case.lines), [], [f"{len(case.lines)} records"], ["Run by M. Okafor on 2024-09-03"]]


def on_first_line_only(case, columns):
    seen = set()
    for row, line in zip(case.sales[1:], case.lines, strict=True):
        if line.document in seen:
            row[:columns] = [""] * columns
        seen.add(line.document)


def with_document_rows(case):
    """A document's own fields have a row of their own, above its lines."""
    del case.sales[1:]
    for _, members in groupby(case.lines, lambda line: line.document):
        rows = [sales_row(line) for line in members]
        case.sales.append([*rows[0][:3], "", "", ""])
        case.sales += [["", "", "", *row[3:]] for row in rows]


def as_whole_report(case):
    grouped(case, "customer", heading="{}", subtotal="Total for {}")
    paged(case, title=True)
    with_footer(case, "Grand Total")


SHAPES = {
    "headings by product": lambda case: grouped(case, "product", heading="{}"),
    "headings by customer": lambda case: grouped(case, "customer", heading="Customer: {}"),
    "headings by month": lambda case: grouped(case, "month", heading="{}"),
    "the product in headings only": lambda case: grouped(case, "product", "{}", "Total for {}", moves_key=True),
    "the product in labelled headings only": lambda case: grouped(case, "product", "Item: {}", moves_key=True),
    "the customer in headings only": lambda case: grouped(case, "customer", "{}", "Total {}", moves_key=True),
    "subtotals": lambda case: grouped(case, "product", subtotal="Subtotal"),
    "subtotals after a name": lambda case: grouped(case, "customer", subtotal="{} Total"),
    "subtotals with a star": lambda case: grouped(case, "product", subtotal="*"),
    "subtotals with no label": lambda case: grouped(case, "month", subtotal=""),
    "subtotals in Dutch": lambda case: grouped(case, "customer", subtotal="Totaal {}"),
    "repeated headers": paged,
    "repeated titles": lambda case: paged(case, title=True),
    "page footers": lambda case: paged(case, title=True, page_footer=True),
    "claims in pages": lambda case: paged(case, "rmas", title=True, page_footer=True),
    "a footer": lambda case: with_footer(case, "Grand Total"),
    "a footer with no label": lambda case: with_footer(case, ""),
    "the number on a first line only": lambda case: on_first_line_only(case, 1),
    "all fields on a first line only": lambda case: on_first_line_only(case, 3),
    "a row for each document": with_document_rows,
    "groups, pages and a footer": as_whole_report,
}


def with_shape(shape, seed):
    """A pool shows a total that was counted as a sale. One product alone shows a row that went to another."""
    case = Case(f"{shape}, seed {seed}", named=["Qty", "SKU", "Invoice Date", "Return Date"])
    if seed % 2:
        case.products = (case.claims[0].product,)
    SHAPES[shape](case)
    return case


def all_cases():
    cases = [with_quantity_header("sales", header) for header in SOLD_HEADERS]
    cases += [with_quantity_header("rmas", header) for header in RETURNED_HEADERS]
    for seed in range(3):
        cases += [with_quantity_header("sales", None, seed), with_quantity_header("rmas", None, seed)]
    for i, codes in enumerate(CODES):
        cases += [with_credit_code(TYPE_HEADERS[i % len(TYPE_HEADERS)], codes), with_credit_code(None, codes)]
    cases += [with_credit_code(header, None) for header in [*TYPE_HEADERS, None]]
    for header in ("Amount", "Net Value", "Xqzv"):
        cases += [with_minus_on_amount(header, spelling) for spelling in ("-{}", "({})", "{}-")]
    cases += [with_shape(shape, seed) for shape in SHAPES for seed in range(2)]
    return {case.name: case for case in cases}


CASES = all_cases()


def send(api, case, options):
    response = api.send("/import", case.files(), options=json.dumps({"product": case.products} | options))
    assert response.status_code in (200, 422), case.explain(response.text[:500])
    return response.json()


def totals_of(answer):
    totals = Counter()
    for kind in ("shipments", "returns"):
        for row in answer["request"].get(kind, []):
            totals[kind, row["period"][:7]] += row.get("units", row.get("count", 1))
    return totals


def is_true(case, answer):
    return "request" in answer and totals_of(answer) == case.truth()


def remarks_in(answer):
    return answer["errors"] if "errors" in answer else answer["warnings"]


def questions_in(answer):
    return [each for each in remarks_in(answer) if each["option"] not in (None, "mapping") and each["choices"]]


def replies(case, options, question):
    """The options after each answer that is on offer. Trying the owner's first only shortens the search."""
    option, _, key = question["option"].partition(".")
    choices = question["choices"]
    if option == "values":
        meanings = {each["value"]: meaning_of(case, each["value"], choices) for each in question["concerns"]}
        values = options.get("values", {})
        return [options | {"values": values | {key: values.get(key, {}) | meanings}}]
    if option == "columns":
        choices = sorted(choices, key=lambda choice: not is_role_of(case, key, choice))
        return [options | {"columns": options.get("columns", {}) | {key: choice or None}} for choice in choices]
    return [options | {option: [choice] if option in ("layout", "sheet", "product") else choice} for choice in choices]


def meaning_of(case, value, choices):
    is_credit = case.credit_code is not None and value.lower() == case.credit_code.lower()
    meaning = "credit" if is_credit else "counts"
    return meaning if meaning in choices else choices[0]


def is_role_of(case, key, choice):
    return case.roles.get(key.rpartition("!")[2]) == choice or case.roles.get(choice.rpartition("!")[2]) == key


def leads_to_truth(api, case, first):
    """Depth first, one question at a time."""
    paths = deque()
    tried = [{}]

    def branch(options, answer):
        following = [reply for question in questions_in(answer) for reply in replies(case, options, question)]
        paths.extendleft(reversed(following))

    branch({}, first)
    while paths and len(tried) <= MOST_TRIES:
        options = paths.popleft()
        if options in tried:
            continue
        tried.append(options)
        answer = send(api, case, options)
        if is_true(case, answer):
            return True
        branch(options, answer)
    return False


def describe(case, answer):
    said = [(each["message"], each["option"], each["choices"]) for each in remarks_in(answer)]
    if "errors" in answer:
        return f"refused with {said}"
    wrong = sorted(totals_of(answer).items() - case.truth().items(), key=str)[:3]
    lost = sorted(case.truth().items() - totals_of(answer).items(), key=str)[:3]
    return f"read {wrong} in place of {lost}, with the warnings {said}"


@pytest.fixture(scope="module")
def first_answer(api):
    answers = {}

    def get(name):
        if name not in answers:
            answers[name] = send(api, CASES[name], {})
        return answers[name]

    return get


def test_the_plain_exports_give_the_truth(api):
    case = Case("plain")
    answer = send(api, case, {})
    assert is_true(case, answer), case.explain(describe(case, answer))
    assert not questions_in(answer)


@pytest.mark.parametrize("name", CASES)
def test_an_export_gives_the_truth_or_a_doubt_whose_choices_lead_to_it(api, first_answer, name):
    case = CASES[name]
    answer = first_answer(name)
    if is_true(case, answer):
        return
    if "errors" not in answer:
        said = " ".join(each["message"] for each in answer["warnings"])
        if not any(header in said for header in case.named):
            pytest.fail(case.explain(f"no warning names the column: {describe(case, answer)}"), pytrace=False)
    if questions_in(answer) and not leads_to_truth(api, case, answer):
        pytest.fail(case.explain(f"no choice leads to the truth: {describe(case, answer)}"), pytrace=False)


def test_few_refusals_offer_no_choice(first_answer):
    refused = [name for name in CASES if "errors" in first_answer(name)]
    dead_ends = [name for name in refused if not questions_in(first_answer(name))]
    assert len(dead_ends) <= MOST_DEAD_ENDS * len(refused), "\n".join([f"Of {len(refused)} refusals:", *dead_ends])
