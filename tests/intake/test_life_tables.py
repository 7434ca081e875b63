"""Life data whose counts, statuses, bounds or ages are easily lost or misread."""

from datetime import timedelta

import pytest

from tests.intake.tiny import csvs, read, refusal
from tests.intake.writers import xlsx

TWO_AND_NINE = [(15, 15, 2), (35, None, 9)]
ONE_AND_ONE = [(15, 15, 1), (35, None, 1)]


def spans(answer):
    """(last seen working, first seen failed, units) for each row."""
    return [
        (row.get("after", row["time"]), row["time"] if row["failed"] else None, row["count"])
        for row in answer["request"]["observations"]
    ]


READ = {
    "frequencies": ("From,To,Frequencies|2,4,3|4,*,70", [(2, 4, 3), (4, None, 70)]),
    "n_events": ("age,status,n_events|15,1,2|35,0,9", TWO_AND_NINE),
    "status as category": ("age,category,qty|15,F,2|35,C,9", TWO_AND_NINE),
    "status among modes": ("cycles,mode|15,Fan|25,Relay|35,Suspended", [(15, 15, 1), (25, 25, 1), (35, None, 1)]),
    "left and right": ("weeks,status,count|5,Left,2|5,Right,30", [(0, 5, 2), (5, None, 30)]),
    "left with equal bounds": (
        "lower,upper,status,count|5,5,Left,2|5,8,Interval,3|8,8,Right,9",
        [(0, 5, 2), (5, 8, 3), (8, None, 9)],
    ),
    "status with decimals": ("age,event|15.0,1.0|35.0,0.0", ONE_AND_ONE),
    "unknown unit of age": ("megacycles,status,count|15,Failed,2|35,Survived,9", TWO_AND_NINE),
    "spaces over tabs": ("Age Status  Count|15\tF\t2|35\tS\t9", TWO_AND_NINE),
    "no header": ("15|35|80", [(15, 15, 1), (35, 35, 1), (80, 80, 1)]),
    "two lists": ("Failure times,Suspension times|15,35|,50", [*ONE_AND_ONE, (50, None, 1)]),
    "durations": ("duration,event|15 days,True|35 days,False", ONE_AND_ONE),
}


@pytest.mark.parametrize(("lines", "expected"), READ.values(), ids=READ)
def test_it_is_read_unaided(api, lines, expected):
    assert spans(read(api, csvs(lines))) == expected


ASKED = {
    "count under an unknown name": ("age,status,zork|15,F,2|35,S,9", "columns", {"zork": "count"}, TWO_AND_NINE),
    "one-letter headers": (
        "P,Q,K|10,20,4|30,inf,7|15,25,2",
        "columns",
        {"P": "after", "Q": "time", "K": "count"},
        [(10, 20, 4), (30, None, 7), (15, 25, 2)],
    ),
    "codes of R's Surv": (
        "lower,upper,event,count|5,5,2,2|5,8,3,3|8,8,0,9",
        "statuses",
        {"failed": ["3"], "running": ["0"], "left_censored": ["2"]},
        [(0, 5, 2), (5, 8, 3), (8, None, 9)],
    ),
    "a file's own codes": (
        "age,status|15,7|35,4",
        "statuses",
        {"failed": ["7"], "running": ["4"]},
        ONE_AND_ONE,
    ),
}


@pytest.mark.parametrize(("lines", "option", "value", "expected"), ASKED.values(), ids=ASKED)
def test_it_is_a_question_that_an_option_answers(api, lines, option, value, expected):
    assert refusal(api, csvs(lines))["option"].startswith(option)
    assert spans(read(api, csvs(lines), **{option: value})) == expected


def test_an_interval_flagged_zero_is_a_failure(api):
    lines = "lower,upper,event_observed,count|0,5,0,2|5,8,0,3|8,,0,9"
    assert spans(read(api, csvs(lines))) == [(0, 5, 2), (5, 8, 3), (8, None, 9)]


@pytest.mark.parametrize(
    "lines",
    ["age,status,truntime,truntype|15,Failed,6,Left|35,Censored,8,Left", "lower,upper,entry|,15,6|35,,8"],
    ids=["truncation", "left-censored"],
)
def test_entry_ages_are_kept(api, lines):
    rows = read(api, csvs(lines))["request"]["observations"]
    assert [(row["entry"], row["time"], row["failed"]) for row in rows] == [(6, 15, True), (8, 35, False)]


@pytest.mark.parametrize(
    ("lines", "time", "expected"),
    [
        (
            "serial,ship date,return date,meter,censored|a,2022-03-15,2022-09-20,15,no|b,2022-04-18,,35,yes",
            "meter",
            ONE_AND_ONE,
        ),
        ("15|35", "A", [(15, 15, 1), (35, 35, 1)]),
    ],
    ids=["beside dates", "by letter"],
)
def test_the_column_named_as_time_is_the_time(api, lines, time, expected):
    assert spans(read(api, csvs(lines), columns={"time": time})) == expected


def test_elapsed_time_cells_are_hours(api):
    book = xlsx([[["Run time", "Status"], [timedelta(hours=15), "F"], [timedelta(hours=35), "S"]]])
    answer = read(api, {"a.xlsx": book})
    assert (spans(answer), answer["request"]["time_unit"]) == (ONE_AND_ONE, "hour")
