"""Draw the forecast page's chart: python -m examples.chart."""

from pathlib import Path

from benchmarks.server import serving

ROOT = Path(__file__).parent.parent

if __name__ == "__main__":
    with serving() as server:
        files = {"file": (ROOT / "examples/returns.xlsx").read_bytes()}
        chart = server.http.post("/predict-returns/upload?format=png", files=files).raise_for_status()
    (ROOT / "docs/forecast.png").write_bytes(chart.content)
