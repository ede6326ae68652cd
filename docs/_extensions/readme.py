"""Makes the README the site's first page, so that its text is kept in one place."""

from sphinx.application import Sphinx

# From this heading on, the README lists the pages, as the site does by itself.
_END = "\n## The manual\n"


def _include(app: Sphinx, name: str, source: list[str]) -> None:
    if name == app.config.root_doc:
        readme = (app.srcdir.parent / "README.md").read_text(encoding="utf-8")
        start = readme[: readme.index(_END)].replace("](docs/", "](")
        # The page's own title becomes a heading under that of the README.
        source[0] = f"{start}\n#{source[0]}"
    source[0] = source[0].replace("](../README.md", "](index.md")


def setup(app: Sphinx) -> None:
    app.connect("source-read", _include)
