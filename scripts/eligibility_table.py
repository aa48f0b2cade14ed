"""Rewrites the table of order types and attributes in docs/rules.md from the core's own.

Run it from the root of the repository: python -m scripts.eligibility_table
"""

from pathlib import Path

from exchange.core.eligibility import TABLE, Attribute
from exchange.core.lifecycle.normalization import name_of
from exchange.core.policy import FIXED, MANAGED, Protocol

PAGE = Path(__file__).parents[1] / "docs" / "rules.md"
BEGIN = "<!-- From here to the next comment: python -m scripts.eligibility_table -->\n"
END = "<!-- End of the generated table -->\n"
FAMILIES: dict[frozenset[Protocol], str] = {
    FIXED | MANAGED: "all",
    (FIXED | MANAGED) - {Protocol.QIX}: "not QIX",
    FIXED: "fixed",
    MANAGED: "managed",
    frozenset(): "-",
}


def cell(protocols: frozenset[Protocol]) -> str:
    return FAMILIES.get(protocols) or ", ".join(p for p in Protocol if p in protocols)


def table() -> str:
    rows = [["", *map(name_of, TABLE)], ["---"] * (len(TABLE) + 1)]
    for attribute in (it for it in Attribute if any(it in row for row in TABLE.values())):
        rows.append([attribute, *(cell(t.get(attribute, frozenset())) for t in TABLE.values())])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def updated(page: str) -> str:
    before, rest = page.split(BEGIN)
    return f"{before}{BEGIN}\n{table()}\n{END}{rest.split(END)[1]}"


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
