"""Swagger UI at /docs, in a browser."""

import re

import pytest

from tests.manual import ROOT


@pytest.mark.parametrize("path", ["/predict-returns/upload", "/fit-distribution/upload", "/import"])
def test_trying_an_upload_sends_the_file_alone(tab, address, path):
    tab.goto(f"http://{address}/docs")
    operation = tab.locator(".opblock", has=tab.locator(f'[data-path="{path}"]'))
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.locator("input[type=file]").set_input_files(ROOT / "examples/returns.csv")
    with tab.expect_response(lambda response: response.request.method == "POST") as sent:
        operation.get_by_role("button", name="Execute").click()
    fields = re.findall(r"-F '(\w+)=([^']+)'", operation.locator(".curl").inner_text())
    assert fields == [("file", "@returns.csv;type=text/csv")]
    assert sent.value.status == 200
