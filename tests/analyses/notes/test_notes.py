"""Notes. Those made here are synthetic."""

import csv
from collections import Counter
from datetime import date, timedelta

import numpy as np
import pytest

from benchmarks.public_data import DATA
from tests.analyses.catalogue.test_drivers import Maker
from tests.support import needs_public_data, warned

PATH = "/analyse-notes"
WORDINGS = {
    "Fan": ["fan noisy", "the fan rattles", "Lüfter laut, fan seized", "fan bearing worn", "noisy fan replaced"],
    "Fuse": ["fuse blown", "blown fuse, dead", "dead: mains fuse", "fuse keeps blowing"],
    "Screen": ["screen cracked", "cracked screen after a drop", "lines on screen", "screen flickers"],
}
SHARES = [0.5, 0.3, 0.2]


def notes(size=600, coded=0.3, seed=0, wordings=WORDINGS):
    """With the true codes."""
    random = np.random.default_rng(seed)
    truth = random.choice(list(wordings), size, p=SHARES).tolist()
    rows = [{"text": f"{random.choice(wordings[code])} bay{random.integers(30)}"} for code in truth]
    return [
        row | ({"code": code} if random.random() < coded else {}) for row, code in zip(rows, truth, strict=True)
    ], truth


def test_symptoms_are_found_with_no_codes(api):
    rows, truth = notes(coded=0)
    answer = api.post(PATH, {"notes": rows, "most_symptoms": 3})
    pairs = Counter((each["symptom"], code) for each, code in zip(answer["notes"], truth, strict=True))
    assert len(pairs) == 3
    assert all(code.lower() in symptom for symptom, code in pairs)
    assert (answer["codes"], answer["notes"][0]["code"]) == ([], None)


def test_a_guess_is_marked_and_a_persons_code_stands(api):
    rows, _ = notes()
    rows[:3] = [{"text": "fan noisy", "code": code} for code in ("Screen", "Other", " ")]
    first = [(each["code"], each["is_guessed"]) for each in api.post(PATH, {"notes": rows})["notes"][:3]]
    assert first == [("Screen", False), ("Fan", True), ("Fan", True)]


def test_the_pareto_is_right_where_one_code_is_left_blank_more_often(api):
    rows, truth = notes(coded=0.8)
    for i, (row, code) in enumerate(zip(rows, truth, strict=True)):
        row["cost"] = 100 if code == "Screen" else 10
        if code == "Fan" and i % 4:
            row["code"] = "Unknown"
    codes = {each["code"]: each for each in api.post(PATH, {"notes": rows})["codes"]}
    for code, count in Counter(truth).items():
        assert codes[code]["share"] == pytest.approx(count / len(rows), abs=0.01)
    assert codes["Screen"]["cost"] == pytest.approx(100 * truth.count("Screen"), rel=0.02)


def test_an_empty_note_is_as_likely_as_the_coded_ones(api):
    rows = [{"text": "fan noisy", "code": "Fan"}] * 30 + [{"text": "fuse blown", "code": "Fuse"}] * 10 + [{"text": ""}]
    last = api.post(PATH, {"notes": rows})["notes"][-1]
    assert (last["code"], last["probability"], last["symptom"]) == ("Fan", 0.75, None)


@pytest.mark.parametrize(
    "wordings",
    [
        {"A": ["风扇噪音很大", "风扇不转了"], "B": ["保险丝烧断", "更换保险丝"], "C": ["屏幕破裂", "屏幕闪烁"]},
        {"A": ["พัดลมเสียงดัง", "พัดลมไม่หมุน"], "B": ["ฟิวส์ขาด", "เปลี่ยนฟิวส์"], "C": ["หน้าจอแตก", "หน้าจอกระพริบ"]},
        {"A": ["पंखा शोर करता", "पंखा बंद"], "B": ["फ्यूज़ उड़ गया"], "C": ["स्क्रीन टूटी", "स्क्रीन काली"]},
    ],
)
def test_other_scripts_are_read(api, wordings):
    rows, truth = notes(200, wordings=wordings)
    assert [each["code"] for each in api.post(PATH, {"notes": rows})["notes"]] == truth


def test_the_order_of_rows_changes_nothing(api):
    rows = [row | {"cost": i / 7, "period": f"2025-{i % 12 + 1:02d}"} for i, row in enumerate(notes()[0])]
    forwards, backwards = (api.post(PATH, {"notes": each}) for each in (rows, rows[::-1]))
    assert forwards == backwards | {"notes": backwards["notes"][::-1]}


def test_too_little_is_said_so(api):
    answer = api.post(PATH, {"notes": [{"text": "fan noisy", "code": "Fan"}, {"text": "", "period": "2025-01"}]})
    assert warned(answer) == {"few_notes", "few_codes"}
    assert (answer["symptoms"], answer["notes"][1]["code"]) == ([], None)
    assert api.post(PATH, {"notes": [{"text": ""}] * 30})["symptoms"] == []
    api.refuse(PATH, {"notes": []}, "insufficient_data", "notes")


def test_a_note_that_is_pages_long_is_cut_with_a_warning(api):
    rows, _ = notes(100)
    answer = api.post(PATH, {"notes": [{"text": "fan noisy. " * 5000}, *rows]})
    assert (answer["notes"][0]["code"], warned(answer)) == ("Fan", {"notes_shortened"})


def _dated():
    rows, _ = notes(4200, coded=0)
    return [row | {"period": (date(2024, 11, 6) + timedelta(i // 10)).isoformat()} for i, row in enumerate(rows)]


def test_a_new_phrase_emerges_but_not_one_days_habit(api):
    spread, lump = _dated(), _dated()
    assert not api.post(PATH, {"notes": spread})["emerging"]
    for row in spread[-200::20] + lump[-10:]:
        row["text"] += ", smoke"
    [found] = api.post(PATH, {"notes": spread})["emerging"]
    assert (found["phrase"], found["start"], found["notes"], found["earlier_notes"]) == ("smoke", "2025-12", 10, 0)
    assert not api.post(PATH, {"notes": lump})["emerging"]


def test_the_month_end_fills_its_pareto_and_quotes_symptoms_but_keeps_no_note(api):
    body = Maker().with_bad_lot(0.03).request()
    truth = Counter(row["code"] for row in body["returns"])
    for i, row in enumerate(body["returns"]):
        row["note"] = {"Usual": "loose terminal", "Capacitor": "bulged electrolytic"}[row["code"]]
        row["code"] = "Other" if row["code"] == "Capacitor" and i % 3 else row["code"]
    answer = api.post("/predict-catalogue", body)
    shares = {each["code"]: each["share"] for each in answer["codes"]}
    assert shares == pytest.approx({code: count / truth.total() for code, count in truth.items()}, abs=0.005)
    for finding in answer["drivers"] + answer["alerts"]:
        assert (finding["codes"], finding["symptoms"]) == (["Capacitor"], ["bulged electrolytic"])
    assert "bulged" not in str(answer["close"])


@needs_public_data
def test_a_guess_that_is_called_sure_is_mostly_right_on_real_notes(api):
    with (DATA / "notes/vacuums.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["code"]]
    sent = [{"text": row["note"], "code": row["code"] if i % 3 == 0 else None} for i, row in enumerate(rows)]
    read = zip(api.post(PATH, {"notes": sent})["notes"], rows, strict=True)
    guesses = np.array([(each["probability"], each["code"] == row["code"]) for each, row in read if each["is_guessed"]])
    assert guesses[:, 1].mean() == pytest.approx(guesses[:, 0].mean(), abs=0.04)
    assert guesses[guesses[:, 0] >= 0.7, 1].mean() > 0.8
