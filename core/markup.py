"""Tables for a notebook's `_repr_html_`. Every cell is escaped, so users' text stays text."""

from collections.abc import Iterable
from html import escape


def html_table(caption: str, columns: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """A table whose first column names the rows."""
    head = "".join(f'<th scope="col">{escape(column)}</th>' for column in columns)
    body = "".join(
        f'<tr><th scope="row">{name}</th>{"".join(f"<td>{cell}</td>" for cell in cells)}</tr>'
        for name, *cells in ([escape(str(cell)) for cell in row] for row in rows)
    )
    # The classes stop a notebook from reading dollar signs in a name as mathematics.
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f'<caption style="caption-side: top; text-align: left">{escape(caption)}</caption>'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )


def decimals(value: float, digits: int = 2) -> str:
    """A number with a fixed count of decimals, and never −0.00."""
    return f"{value:z.{digits}f}"
