"""HTML that keeps users' text as text, for the pages and the reports."""

import html
from collections.abc import Container, Iterable, Sequence


def html_table(headings: Sequence[str], rows: Iterable[Sequence[str]], words: Container[int] | None = None) -> str:
    """If `words` names the columns that hold words, the cells of the others get the class `right`."""

    def line(tag: str, cells: Sequence[str]) -> str:
        sides = ("" if words is None or place in words else ' class="right"' for place in range(len(cells)))
        tagged = (f"<{tag}{side}>{html.escape(cell)}</{tag}>" for side, cell in zip(sides, cells, strict=True))
        return f"<tr>{''.join(tagged)}</tr>"

    head = f"<thead>{line('th', headings)}</thead>" if headings else ""
    return f"<table>{head}<tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
