import numpy as np
import pytest

from examples.synthetic import simulate_fleet, weibull_life
from tests.intake.writers import LAYOUTS, by_month, tables_of, write_files


def written(seed, layout):
    random = np.random.default_rng([seed, LAYOUTS.index(layout)])
    most = 60 if layout in ("units", "rmas", "by_serial") else 4000
    fleet = simulate_fleet(random, random.integers(most // 4, most, random.integers(3, 15)), weibull_life(1, 20))
    return fleet, *write_files(random, tables_of(random, fleet, layout))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", range(25))
def test_a_random_fleet_in_a_random_form_reads_back(api, layout, seed):
    fleet, files, options = written(seed, layout)
    answer = api.upload("/import", files, **options)
    assert by_month(answer["request"]) == by_month(fleet.request(totals=layout == "totals"))
    assert (answer["reading"]["units"], answer["reading"]["returns"]) == (fleet.units.sum(), fleet.returned.sum())


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_upload_is_the_json_request_that_it_amounts_to(api, layout):
    _, files, options = written(0, layout)
    uploaded = api.upload(
        "/predict-returns/upload", files, horizon="3", options='{"spares": {"turnaround": 2}}', **options
    )
    request = api.upload("/import", files, **options)["request"] | {"horizon": 3, "spares": {"turnaround": 2}}
    posted = api.post("/predict-returns", request)
    from_files, from_json = uploaded.pop("asked"), posted.pop("asked")
    assert uploaded | {"reading": None} == posted
    assert (from_files["files"], from_json["files"]) == (list(files), [])
    assert from_json["options"].items() <= from_files["options"].items()


def damaged(random, content):
    content, at = bytearray(content), int(random.integers(len(content)))
    match random.integers(3):
        case 0:
            del content[at:]
        case 1:
            del content[at : at + int(random.integers(1, 40))]
        case _:
            for place in random.integers(len(content), size=8):
                content[place] = random.choice(list(b'",;\n\0\xff-.9e'))
    return bytes(content)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_damaged_files_never_break_the_service(api, layout):
    statuses = set()
    for seed in range(30):
        _, files, options = written(seed, layout)
        files = {name: damaged(np.random.default_rng(seed), content) for name, content in files.items()}
        statuses.add(
            api.send(["/return-metrics/upload", "/screen-data/upload"][seed % 2], files, **options).status_code
        )
    assert {422} <= statuses <= {200, 422}
