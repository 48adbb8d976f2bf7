"""Tables for notebooks."""

from collections.abc import Iterable
from html import escape

# How many rows a notebook shows.
SHOWN = 30


def html_table(headings: Iterable[str], rows: list[list[object]], count: int, what: str) -> str:
    """The first `rows` of `count`. Every value is shown as text."""

    def line(tag: str, cells: Iterable[object]) -> str:
        texts = (escape("" if cell is None else str(cell)) for cell in cells)
        return "<tr>" + "".join(f'<{tag} style="text-align: left">{text}</{tag}>' for text in texts) + "</tr>"

    body = "".join(line("td", row) for row in rows)
    note = f"the first {len(rows)} of {count} {what}" if count > len(rows) else f"{count} {what}"
    # The classes keep a notebook from reading `$…$` as mathematics.
    table = f'<table class="tex2jax_ignore mathjax_ignore"><thead>{line("th", headings)}</thead>'
    return f"{table}<tbody>{body}</tbody></table><p>{note}</p>"
