"""Every relative link in the README and docs/ leads to a file, and to a heading if it names one."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each as it is written, with its file and its anchor."""
    for link in re.findall(r"\]\(([^):]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        yield link, (page.parent / path).resolve() if path else page, anchor


def broken_links(page):
    return [
        link
        for link, target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    assert broken_links(page) == []


def test_the_readme_leads_to_every_page():
    readme, *others = PAGES
    linked = {target for _, target, _ in links(readme)}
    assert {page.resolve() for page in others if page.parent.name == "docs"} <= linked
    linked |= {target for page in others for _, target, _ in links(page)}
    assert {page.resolve() for page in others} <= linked


def test_a_missing_file_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# `[[A]]` 4.2\n```\n# code\n```\n[1](#a-42) [2](page.md#code) [3](gone.md)")
    assert broken_links(page) == ["page.md#code", "gone.md"]
