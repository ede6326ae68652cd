"""The README's results are those of docs/paper.md, which paper/test_headline.py computes again."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def table(text, first_heading):
    """The rows of the first table that starts with this heading, by their columns' headings."""
    lines = text[text.index(f"\n| {first_heading} |") :].strip().split("\n\n")[0].splitlines()
    headings, _, *rows = (line.strip("| ").split(" | ") for line in lines)
    return [dict(zip(headings, row, strict=True)) for row in rows]


def test_the_table_of_results():
    page = table((ROOT / "docs" / "paper.md").read_text(encoding="utf-8"), "buffer")
    expected = {row["protocol"]: row for row in page if row["buffer"] == "30"}
    rows = table(README, "protocol")
    assert len(rows) == 5
    for row in rows:
        cells = {heading.removesuffix(" link"): cell for heading, cell in row.items()}
        assert cells.items() <= expected[row["protocol"]].items()


def test_every_page_is_listed():
    pages = [*ROOT.glob("docs/*.md"), *ROOT.glob("docs/*.ipynb")]
    listed = README[README.index("## The manual") :]
    assert [page.name for page in pages if f"(docs/{page.name})" not in listed] == ["index.md"]
