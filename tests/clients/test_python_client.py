import io
import json

import openpyxl
import pytest

from service.runner.registry import ANALYSES
from tests.clients.specification import EXAMPLES, OPERATIONS, SCHEMAS, json_schema_name
from tests.manual import ROOT
from tests.runner import months


@pytest.fixture(scope="module")
def models(generated):
    return generated("models")


@pytest.fixture(scope="module")
def call(generated, address):
    def call(name, **arguments):
        tag = OPERATIONS[name]["tags"][0].replace(" ", "_")
        return generated(f"api.{tag}.{name}").sync(client=client, **arguments)

    with generated("client").Client(
        f"http://{address}", raise_on_unexpected_status=True, httpx_args={"trust_env": False}
    ) as client:
        yield call


def file(generated, name):
    return generated("types").File(io.BytesIO((ROOT / "examples" / name).read_bytes()), name)


def test_every_class_is_named_by_the_specification(models):
    """An inline enum or map would get a name from its path. Give it one in service/api/specification.py."""
    assert set(models.__all__) == set(SCHEMAS)


@pytest.mark.parametrize("path", ANALYSES)
def test_each_analysis_gives_a_typed_result_that_loses_nothing(api, call, models, path):
    name = ANALYSES[path].name
    request = getattr(models, json_schema_name(OPERATIONS[name]["requestBody"]))
    result = call(name, body=request.from_dict(EXAMPLES[name]))
    assert type(result).__name__ == ANALYSES[path].response.__name__, result
    assert result.additional_properties == {}
    assert result.to_dict() == api.post(path, EXAMPLES[name])


def test_a_fitted_model_goes_back_into_a_forecast(call, models):
    request = models.FitRequest.from_dict(EXAMPLES["fit_distribution"])
    request.distributions = [models.Distribution.WEIBULL]
    model = call("fit_distribution", body=request).model
    assert model.components[0].distribution is models.Distribution.WEIBULL
    plan = [models.Shipment(period="2026-01", units=100)]
    result = call("predict_returns", body=models.ForecastRequest(model=model, planned_shipments=plan, horizon=3))
    assert isinstance(result.total, models.Estimate)
    assert 0 < result.total.lower < result.total.value < result.total.upper < 100
    assert result.basis.data is models.DataKind.PLAN


@pytest.mark.parametrize("name", ["returns.csv", "returns.xlsx"])
def test_an_upload_takes_typed_options(generated, call, models, name):
    form = models.ForecastUpload(
        file=[file(generated, name)],
        horizon=3,
        method=models.ForecastMethod.DISTRIBUTION,
        distributions=[models.Distribution.WEIBULL, models.Distribution.LOGNORMAL],
        decimal=models.DecimalMark.POINT_SIGN,
        repairable=False,
        options='{"spares": {"turnaround": 2}}',
    )
    result = call("predict_returns_upload", body=form)
    assert isinstance(result, models.ForecastResponse), result
    assert (result.reading.units, result.reading.returns) == (53900, 670)
    assert result.reading.tables[0].layout is models.Layout.NEVADA_BY_CALENDAR
    assert [row.period for row in result.spares] == ["2023-01", "2023-02", "2023-03"]
    assert result.model.components[0].distribution in form.distributions


def test_a_close_goes_back_as_previous(generated, call, models):
    def upload(files, **options):
        parts = [generated("types").File(io.BytesIO(each.content), each.name) for each in files]
        return call("predict_catalogue_upload", body=models.CatalogueUpload(file=parts, **options))

    november = upload(months.exports(11), horizon=3)
    assert isinstance(november.close, models.Close)
    request = models.CatalogueRequest.from_dict(months.request(12))
    request.products = [
        models.Item(product="Fan", warranty=12, cost_per_return=40),
        models.Item(product="Pump", warranty=24, cost_per_return=90),
    ]
    request.previous = november.close
    posted = call("predict_catalogue", body=request)
    uploaded = upload(months.exports(12), options=json.dumps({"previous": november.close.to_dict()}))
    for december in (posted, uploaded):
        assert isinstance(december, models.CatalogueResponse), december
        assert december.reserve.roll_forward.opening == pytest.approx(november.close.reserve)
    assert len(uploaded.forecast) == 3


def test_a_download_gives_a_workbook(generated, call, models):
    form = models.ForecastUpload(file=[file(generated, "returns.csv")], horizon=3)
    workbook = call("download_predict_returns_upload", body=form, format_=models.FileFormat.XLSX)
    assert openpyxl.load_workbook(workbook.payload)["forecast"].max_row == 1 + 3
    request = models.FitRequest.from_dict(EXAMPLES["fit_distribution"])
    chart = call("download_fit_distribution", body=request, format_=models.FileFormat.PNG)
    assert chart.payload.read(4) == b"\x89PNG"


def test_an_import_gives_a_request(generated, call, models):
    imported = call("import_files", body=models.ImportUpload(file=[file(generated, "returns.csv")]))
    request = models.ForecastRequest.from_dict(imported.request.to_dict())
    assert sum(row.units for row in request.shipments) == 53900


def test_a_refusal_is_a_typed_problem(call, models):
    problem = call("predict_returns", body=models.ForecastRequest(horizon=0))
    assert isinstance(problem, models.Problem)
    assert (problem.status, problem.code, problem.errors[0].location) == (422, "invalid_request", "horizon")


def test_health_and_metrics(call):
    assert call("health").status == "ok"
    assert "# TYPE" in call("metrics")
    assert OPERATIONS["health"]["security"] == []
    assert "401" in OPERATIONS["metrics"]["responses"]
