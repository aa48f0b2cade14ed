"""docs/rules.md says what is so."""

import re
from dataclasses import fields

from exchange.core.rulebook import EDITIONS, Edition
from scripts.eligibility_table import PAGE, updated

TEXT = PAGE.read_text(encoding="utf-8")
ROOT = PAGE.parents[1]


def test_every_file_that_it_names_exists():
    linked = [PAGE.parent / path for path in re.findall(r"\]\(([^)#:]+)[)#]", TEXT)]
    quoted = [ROOT / path for path in re.findall(r"`([\w-]+/[\w./-]+)`", TEXT)]
    assert linked
    assert [path for path in linked + quoted if not path.exists()] == []


def test_the_table_of_attributes_is_current():
    assert updated(TEXT) == TEXT, "run: python -m scripts.eligibility_table"


def test_every_difference_between_the_editions_has_a_row():
    section = TEXT.split("## Editions\n")[1].split("\n## ")[0]
    rows = [line for line in section.splitlines() if line.startswith("|")]
    old, new = EDITIONS["2015"], EDITIONS["2019"]
    differing = [it for it in fields(Edition) if getattr(old, it.name) != getattr(new, it.name)]
    assert len(rows[2:]) == len(differing)
