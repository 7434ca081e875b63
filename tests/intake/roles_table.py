"""Writes the manual's table of roles. Run it as `python -m tests.intake.roles_table`."""

from pathlib import Path

from service.intake.roles import ENTRIES, ROLES

PAGE = Path(__file__).parents[2] / "docs/roles.md"
START, END = "<!-- roles: from roles.toml -->", "<!-- end of roles -->"


def with_current_table(page: str) -> str:
    roles = [ENTRIES[name] for name in ROLES]
    lines = ["| group | role | label | meaning |", "|---|---|---|---|"]
    for group in dict.fromkeys(role.group for role in roles):
        for i, role in enumerate(each for each in roles if each.group == group):
            lines.append(f"| {'' if i else group} | `{role.name}` | {role.label} | {role.means} |")
    before, after = page[: page.index(START)], page[page.index(END) :]
    return "\n".join([before + START, "", *lines, "", after])


if __name__ == "__main__":
    PAGE.write_text(with_current_table(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
