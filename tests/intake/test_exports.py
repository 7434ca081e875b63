"""Invoice lines, RMAs and an item list, as a company's system writes them."""

import pytest

from tests.intake.tiny import csvs, monthly, read, refusal, skipped, totals
from tests.support import warned

SALES = "Invoice No,Invoice Date,SKU,Qty,Unit Price|i1,2022-03-14,Fan,70,9.50|i2,2022-04-18,Fan,80,9.50"
RMAS = "RMA No,Opened Date,SKU|r1,2022-04-25,Fan|r2,2022-05-30,Fan"
ITEMS = "SKU,Description,Warranty Months,Repair Cost|Fan,Desk fan,18,12.5|Hub,Wheel hub,36,40"


@pytest.mark.parametrize(
    ("credit", "left"),
    [
        ("2022-04-20,Fan,-5", {"2022-03": 70, "2022-04": 75}),
        ("2022-04-15,Fan,-5", {"2022-03": 65, "2022-04": 80}),
        ("2022-05-16,Fan,-90", {"2022-03": 60}),
        ("2022-04-20,Fan,(5)", {"2022-03": 70, "2022-04": 75}),
        ("2022-04-20,Hub,-5", {"2022-03": 70, "2022-04": 80}),
    ],
    ids=["latest", "only earlier", "runs over", "brackets", "other product"],
)
def test_a_credit_comes_off_the_products_latest_earlier_shipments(api, credit, left):
    files = csvs(f"{SALES}|i3,2022-03-15,Hub,30,20|c1,{credit},9.50")
    assert monthly(read(api, files, product=["Fan"])["request"]["shipments"]) == left


@pytest.mark.parametrize("quantity", [5, -5])
def test_a_credit_note_is_a_credit_whatever_its_sign(api, quantity):
    lines = (
        f"Document Type,Invoice Date,Qty|Invoice,2022-03-14,70|Invoice,2022-04-18,80|Credit Note,2022-04-20,{quantity}"
    )
    assert monthly(read(api, csvs(lines))["request"]["shipments"]) == {"2022-03": 70, "2022-04": 75}


def test_a_credit_before_any_sale_is_left_out_and_reported(api):
    answer = read(api, csvs(f"{SALES}|c1,2022-02-14,Fan,-5,9.50"))
    assert (totals(answer)[0], skipped(answer, "nothing_to_credit")) == (150, [4])
    assert "credits_unmatched" in warned(answer)


@pytest.mark.parametrize(
    ("statuses", "options", "left_out"),
    [
        ("Closed Cancelled Open VOID", {}, [3, 5]),
        ("Rejected Repaired Scrapped Pending", {}, [2]),
        ("K V K v", {"statuses": {"left_out": ["V"]}}, [3, 5]),
        ("Closed Goodwill Void Closed", {"statuses": {"left_out": ["goodwill"]}}, [3, 4]),
        ("Closed Rejected Void Closed", {"statuses": {"failed": ["Rejected"]}}, [4]),
    ],
)
def test_which_rmas_count(api, statuses, options, left_out):
    rows = "".join(f"|r{i},2022-05-2{i},Fan,{status}" for i, status in enumerate(statuses.split()))
    answer = read(api, csvs(SALES, "RMA No,Opened Date,SKU,Status" + rows), **options)
    assert (totals(answer), skipped(answer, "left_out")) == ((150, 4 - len(left_out)), left_out)


def test_an_unsettled_cost_is_absent_and_not_zero(api):
    rmas = "RMA No,Opened Date,Cost,Reason|r1,2022-04-25,$31.50,Noise|r2,2022-05-16,0,Dead|r3,2022-05-30,,Noise"
    returns = read(api, csvs(SALES, rmas))["request"]["returns"]
    assert [(row.get("cost"), row["code"]) for row in returns] == [(31.5, "Noise"), (0, "Dead"), (None, "Noise")]


@pytest.mark.parametrize(
    ("rmas", "shipped"),
    [
        (RMAS, [None, None]),
        (
            "RMA No,Opened Date,Ship Date|r1,2022-04-25,2022-03-14|r2,2022-05-30,2022-04-18",
            ["2022-03-14", "2022-04-18"],
        ),
        ("RMA No,Opened Date,Ship Date|r1,2022-04-25,2022-03-14|r2,2022-05-30,", ["2022-03-14", None]),
    ],
    ids=["without", "with", "some"],
)
def test_rmas_with_and_without_a_shipping_date(api, rmas, shipped):
    answer = read(api, csvs(rmas, SALES))
    assert totals(answer) == (150, 2)
    assert [row.get("shipped") for row in answer["request"]["returns"]] == shipped


@pytest.mark.parametrize(
    ("sales", "rmas"),
    [
        ("Invoice Date,SKU,Qty,Customer|2022-03-14,Fan,70,Acme|2022-04-18,Fan,80,Bolt", RMAS),
        (SALES, "RMA No,Opened Date,SKU,Customer|r1,2022-04-25,Fan,Acme|r2,2022-05-30,Fan,Bolt"),
    ],
    ids=["sales", "rmas"],
)
def test_a_customer_in_one_file_only_changes_nothing(api, sales, rmas):
    with_it, without = (read(api, files, "/predict-returns/upload") for files in (csvs(sales, rmas), csvs(SALES, RMAS)))
    assert (totals(with_it), with_it["total"]) == ((150, 2), without["total"])


@pytest.mark.parametrize(
    ("options", "meant"),
    [({}, {"warranty": 18, "cost_per_return": 12.5}), ({"warranty": 6}, {"warranty": 6, "cost_per_return": 12.5})],
    ids=["listed", "overruled"],
)
def test_an_item_list_gives_the_warranty_and_the_cost(api, options, meant):
    listed = read(api, csvs(ITEMS, SALES, RMAS), "/predict-returns/upload", horizon=24, **options)
    typed = read(api, csvs(SALES, RMAS), "/predict-returns/upload", horizon=24, **meant)
    assert listed["total"] == typed["total"]
    assert listed["cost"] == typed["cost"] is not None


def test_a_product_that_the_list_lacks_is_reported(api):
    assert "items_missing" in warned(read(api, csvs(SALES, RMAS, ITEMS.replace("Fan", "Lid"))))


def test_an_item_listed_twice_with_two_warranties_is_refused(api):
    error = refusal(api, csvs(SALES, RMAS, items=ITEMS + "|Fan,Desk fan,24,12.5"))
    assert error["location"].startswith("items.csv, row 4")
