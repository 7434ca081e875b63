"""Write the synthetic company's exports of one month later into december/: python -m examples.next_month."""

from pathlib import Path

from examples.exports import NEXT_EXPORT, simulate_company

if __name__ == "__main__":
    folder = Path("december")
    folder.mkdir(exist_ok=True)
    for name, text in simulate_company(1).exports(NEXT_EXPORT).items():
        (folder / name).write_text(text)
