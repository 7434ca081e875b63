"""Clients that were generated from the first release's specification, against today's service."""

import io
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.clients.specification import FIRST_RELEASE, examples_of
from tests.manual import ROOT

SPECIFICATION = json.loads(FIRST_RELEASE.read_text(encoding="utf-8"))
EXAMPLES = examples_of(SPECIFICATION)


@pytest.fixture(scope="module")
def call(first_generated, address):
    def call(path, body):
        operation = SPECIFICATION["paths"][path]["post"]
        module = first_generated(f"api.{operation['tags'][0].replace(' ', '_')}.{operation['operationId']}")
        return module.sync(client=client, body=body)

    with first_generated("client").Client(f"http://{address}", httpx_args={"trust_env": False}) as client:
        yield call


@pytest.mark.parametrize("name", EXAMPLES)
def test_python_reads_each_answer_whole(api, first_generated, call, name):
    path, request, example = EXAMPLES[name]
    result = call(path, getattr(first_generated("models"), request).from_dict(example))
    assert result.to_dict() == api.post(path, example)


@pytest.mark.parametrize("name", ["returns.csv", "returns.xlsx"])
def test_python_uploads_a_file_and_sends_the_model_back(first_generated, call, name):
    models, content = first_generated("models"), io.BytesIO((ROOT / "examples" / name).read_bytes())
    form = models.FitUpload(
        file=[first_generated("types").File(content, name)],
        distributions=[models.Distribution.WEIBULL, models.Distribution.LOGNORMAL],
        b_lives=[1, 10],
    )
    fit = call("/fit-distribution/upload", form)
    assert (fit.reading.units, fit.reading.returns, len(fit.candidates), len(fit.b_lives)) == (53900, 670, 2, 2)
    plan = [models.Shipment(period="2026-01", units=1000)]
    assert (
        0 < call("/predict-returns", models.ForecastRequest(model=fit.model, planned_shipments=plan)).total.value < 50
    )


@pytest.mark.skipif(not shutil.which("npm"), reason="TypeScript needs Node's npm")
def test_typescript_compiles_and_runs(address, tmp_path):
    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    (tmp_path / "package.json").write_text('{"type": "module"}')
    shutil.copy(Path(__file__).with_name("client.ts"), tmp_path)
    run("npm", "install", "--no-audit", "openapi-typescript@7.10.1", "openapi-fetch@0.14.1", "typescript@5.9.3")
    run("npx", "openapi-typescript", FIRST_RELEASE, "--default-non-nullable=false", "-o", "fieldcast.ts")
    run("npx", "tsc", "--strict", "--skipLibCheck", "--module", "nodenext", "--target", "es2022", "client.ts")
    script = "import { run } from './client.js'; import fs from 'fs'; const [, url, file] = process.argv;"
    script += "console.log(JSON.stringify(await run(url, fs.readFileSync(file, 'utf8'))))"
    printed = run("node", "--input-type=module", "-e", script, f"http://{address}", ROOT / "examples/returns.csv")
    assert json.loads(printed) == {
        "planned": pytest.approx(22.7, abs=0.1),  # 1000 (1 − exp(−11.5 ÷ 500)): shipped in mid-month, on average
        "units": 53900,
        "periods": ["2023-01", "2023-02", "2023-03"],
        "refusal": "invalid_request",
    }
