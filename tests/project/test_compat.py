"""Other libraries' private names: only app/compat.py uses them, and each is still there."""

import ast
import inspect
import re

import holoviews as hv
import panel as pn
import panel.io.document
import pytest
from bokeh.document import Document
from bokeh.server.server import BaseServer
from panel.custom import JSComponent
from panel.reactive import Reactive

from kronbeam.app import compat
from kronbeam.app.components import PatternMaps, Scene
from kronbeam.app.widgets.fields import dropdown
from tests.live import ROOT

# Panel's guide to custom components, and IPython's, document these.
DOCUMENTED = {"_esm", "_stylesheets", "_handle_msg", "_send_msg", "_repr_mimebundle_"}
BASES = (JSComponent(), pn.widgets.Select(), pn.widgets.Button(), pn.Column())
THEIRS = {name for each in (*BASES, pn.state, Document(), hv.extension) for name in dir(each)}


def private_names(path):
    """Those that the file defines in a class, and those that it reads from any object."""
    defined, read = set(), set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ClassDef):
            for line in node.body:
                targets = getattr(line, "targets", [getattr(line, "target", None)])
                defined |= {getattr(line, "name", ""), *(getattr(t, "id", "") for t in targets)}
        elif isinstance(node, ast.Attribute):
            (defined if isinstance(node.ctx, ast.Store) else read).add(node.attr)
    return [{n for n in names if n[:1] == "_" and n[:2] != "__"} for names in (defined, read)]


def test_no_other_module_uses_a_private_name_of_a_library():
    found = {path: private_names(path) for path in ROOT.glob("app/**/*.py")}
    ours = {name for defined, _ in found.values() for name in defined}
    foreign = {}
    for path, (defined, read) in found.items():
        is_component = "panel" in (text := path.read_text(encoding="utf-8")) or "widgets" in text
        overridden = (defined | read) & THEIRS if is_component else set()
        if names := (overridden | (read - ours)) - DOCUMENTED - {"_replace", "_asdict", "_exit"}:
            foreign[path.relative_to(ROOT).as_posix()] = names
    assert "_server_event" in foreign.pop("app/compat.py")
    assert foreign == {}


def test_no_other_script_reaches_into_a_bokeh_view():
    using = {
        path.name: set(
            re.findall(r"\b(?:view\.(?:model|child_views|shadow_el|render\w*)|Bokeh\.\w+)", text)
        )
        for path in ROOT.glob("app/**/*.js")
        if (text := path.read_text(encoding="utf-8"))
    }
    assert [name for name, uses in using.items() if uses] == ["compat.js"]


@pytest.mark.parametrize(
    ("owner", "name", "arguments"),
    [
        (Reactive, "_server_event", ["self", "doc", "event"]),
        (Reactive, "_comm_event", ["self", "doc", "event"]),
        (JSComponent, "_get_model", ["self", "doc", "root", "parent", "comm"]),
        (JSComponent, "_cleanup", ["self", "root"]),
        (JSComponent, "_get_properties", ["self", "doc"]),
        (pn.widgets.Widget, "_get_properties", ["self", "doc"]),
        (pn.widgets.Widget, "_process_param_change", ["self", "params"]),
        (pn.widgets.Select, "_init_params", ["self"]),
    ],
)
def test_an_overridden_method_is_still_panel_s(owner, name, arguments):
    assert list(inspect.signature(getattr(owner, name)).parameters) == arguments


def test_the_attributes_that_are_read_or_set_are_still_there():
    assert JSComponent._render_policy == "children" and "active" not in Reactive._priority_changes
    assert hasattr(Document(), "_roots")
    assert all(hasattr(pn.state, name) for name in ("_views", "_change_callbacks"))
    assert isinstance(hv.extension._loaded, bool)
    assert "self._tornado = " in inspect.getsource(BaseServer.__init__)
    queue = all(
        hasattr(panel.io.document, n) for n in ("_WRITE_MSGS", "_WRITE_BLOCK", "_dispatch_msgs")
    )
    assert queue == pn.__version__.startswith("1.9.")


def test_the_overrides_have_their_effects():
    model = PatternMaps(Scene()).get_root(Document())
    assert (len(model.bundle), model.render_policy) == (64, "manual")
    menu = dropdown("Bits", {None: "Exact", 1: "1"}).get_root(Document())
    assert menu.value == "None" and len(menu.stylesheets) == 1


def test_without_them_kronbeam_carries_on(monkeypatch, caplog):
    monkeypatch.delattr(hv.extension, "_loaded")
    monkeypatch.delattr(panel.io.document, "_WRITE_BLOCK", raising=False)
    compat.send_without_delay(Document())
    compat.add_first_rule(object(), None)
    assert not compat.has_holoviews_extension() and "Bokeh's own check" in caplog.text
