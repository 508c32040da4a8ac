"""A layout that places widgets in plain HTML, at a fraction of the cost of nested Panel rows."""

from pathlib import Path
from typing import Any, ClassVar

import param
from panel.custom import Children
from panel.viewable import Viewable

from kronbeam.app.widgets.component import Component
from kronbeam.app.widgets.scripts import bundle, stylesheet
from kronbeam.app.widgets.theme import THEME_CSS

Node = Any  # what `tag` makes, a text, a Panel object, or anything false for nothing
_HERE = Path(__file__).parent
_CSS = THEME_CSS + stylesheet(_HERE / "form.css")


def tag(name: str, *children: Node, **attributes: object) -> Node:
    """An element: `tag("p.hint", "text", data_path="rho")`. Texts always stay text."""
    name, *classes = name.split(".")
    named = {key.replace("_", "-"): value for key, value in attributes.items()}
    named["class"] = " ".join(classes)
    return (name, {k: v for k, v in named.items() if v is not False and v != ""}, *children)


def styled(module: str) -> list[str]:
    """The `_stylesheets` of a Form that has a CSS file beside its `module`."""
    return [_CSS + stylesheet(Path(module).with_suffix(".css"))]


class Form(Component):
    """Shows elements made by `tag`, with Panel objects among them.

    >>> form = Form(tag("h2", "Title"), tag("p", "Text"))
    >>> form.outline
    [['h2', {}, 'Title'], ['p', {}, 'Text']]
    """

    outline: Any = param.List(doc="The elements. A number stands for that entry of `widgets`.")
    widgets: Any = Children(doc="All that were ever shown, so that one can return at no cost.")
    theme: Any = param.String(doc="The colours; if empty, those of the surroundings.")

    _esm = bundle(_HERE / "form.js")
    _stylesheets: ClassVar[list[str]] = [_CSS]

    def __init__(self, *nodes: Node, **params: Any) -> None:
        super().__init__(**{"margin": 0} | params)
        self.arrange(*nodes)

    def arrange(self, *nodes: Node) -> None:
        """Replace the content. The browser keeps the elements that stay."""
        widgets = list(self.widgets)

        def plain(node: Node) -> Any:
            if isinstance(node, tuple):
                return [*node[:2], *all_plain(node[2:])]
            if not isinstance(node, Viewable):
                return node
            if node not in widgets:
                widgets.append(node)
            return widgets.index(node)

        def all_plain(nodes: tuple[Node, ...]) -> list[Any]:
            return [plain(node) for node in nodes if isinstance(node, Viewable) or node]

        news = {"outline": all_plain(nodes), "widgets": widgets}
        self.param.update({name: new for name, new in news.items() if new != getattr(self, name)})
