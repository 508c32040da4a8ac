"""Pinned scenes. The browser keeps them, so that no restart of the server can lose them."""

import base64
import io
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from PIL import Image

from kronbeam.app.files import from_token, to_token
from kronbeam.app.plots import Map, Plot
from kronbeam.app.state.scene import Scene
from kronbeam.app.widgets import button, tag, toggle
from kronbeam.app.widgets.form import Node
from kronbeam.app.widgets.makers import TextInput, make
from kronbeam.app.widgets.slot import Slot, small_form
from kronbeam.core import InputError, Scenario
from kronbeam.core.limits import Text

MOST_PINS = 24
THUMBNAIL_SIDE = 64
_PICTURE = re.compile(r"data:image/(?:png|webp);base64,[\w+/=]+", re.ASCII)


@dataclass(eq=False)
class Pin:
    name: str
    token: str
    thumbnail: str  # a data: address


def thumbnail_of(plots: list[Plot]) -> str:
    """The first three maps side by side, as a data: address."""
    picture = Image.new("RGBA", (3 * THUMBNAIL_SIDE, THUMBNAIL_SIDE))
    for place, plot in enumerate([plot for plot in plots if isinstance(plot, Map)][:3]):
        share = (np.flipud(plot.values) - plot.scale.low) / (plot.scale.high - plot.scale.low)
        pixels = Image.fromarray(colormaps[plot.scale.colormap](share, bytes=True))
        picture.paste(pixels.resize((THUMBNAIL_SIDE,) * 2), (place * THUMBNAIL_SIDE, 0))
    picture.save(file := io.BytesIO(), "webp")
    return f"data:image/webp;base64,{base64.b64encode(file.getvalue()).decode()}"


class Pins:
    """`on_change` is called when there is something new to store."""

    def __init__(
        self, scene: Scene, on_change: Callable[[], None], on_download: Callable[[], None]
    ) -> None:
        self.panel = Slot()
        self._scene, self._on_change = scene, on_change
        self._on_download = on_download
        self._pins: list[Pin] = []
        self._made = 0
        self._compared: Pin | None = None
        self._switches: dict[Pin, Any] = {}
        self._scenarios: dict[str, Scenario] = {}  # by token: a new pin's may hold an upload

    @property
    def stored(self) -> dict[str, Any]:
        """Format version 1, as docs/formats.md describes."""
        pins = [{"id": number, **asdict(pin)} for number, pin in enumerate(self._pins, 1)]
        return {"version": 1, "made": self._made, "compared": None, "pins": pins}

    @property
    def compared_token(self) -> str | None:
        """Of the pin whose ghosts are shown."""
        return self._compared.token if self._compared else None

    def named_scenarios(self) -> list[tuple[str, Scenario]]:
        """Each pin's name and scenario."""
        return [(pin.name, self._scenario(pin)) for pin in self._pins]

    def restore(self, stored: Any, compared_token: Any) -> None:
        """Take in what `stored` gave, here or in another tab."""
        self._pins = []
        match stored:
            case {"made": int(made), "pins": [*entries]}:
                self._made = made
                for entry in entries[: 2 * MOST_PINS]:  # two tabs' lists may have been joined
                    with suppress(InputError, KeyError, TypeError):
                        self._pins.append(_checked(entry))
        self._show()
        compared = [pin for pin in self._pins if pin.token == compared_token]
        if compared or self._compared:
            self._compare(compared[-1] if compared else None)

    def add(self, plots: list[Plot]) -> None:
        """Pin the scene, with these maps as its picture, and compare with it."""
        if len(self._pins) >= MOST_PINS:
            raise InputError(f"The list holds {MOST_PINS} pins. Remove one first.")
        self._made += 1
        pin = Pin(f"Pin {self._made}", to_token(self._scene.scenario), thumbnail_of(plots))
        self._scenarios[pin.token] = self._scene.scenario
        self._pins.append(pin)
        self._show()
        self._compare(pin)
        self._on_change()

    def follow_scene(self) -> None:
        """Mark the pin that the scene is compared with now: a lesson starts without ghosts."""
        pinned = self._scene.pinned
        found = [pin for pin in self._pins if pinned and self._scenarios.get(pin.token) is pinned]
        self._mark(found[-1] if found else None)

    def _scenario(self, pin: Pin) -> Scenario:
        if pin.token not in self._scenarios:
            self._scenarios[pin.token] = self._scene.read(from_token, pin.token)
        return self._scenarios[pin.token]

    def _compare(self, pin: Pin | None) -> None:
        self._scene.pinned = pin and self._scenario(pin)
        self._mark(pin)

    def _mark(self, pin: Pin | None) -> None:
        self._compared = pin
        for each, switch in self._switches.items():
            switch.value = each is pin

    def _switched(self, pin: Pin, event: Any) -> None:
        if event.new != (pin is self._compared):
            with self._scene.reporting():
                self._compare(pin if event.new else None)
            self._on_change()

    def _go_back(self, pin: Pin, event: object) -> None:
        with self._scene.reporting():
            self._scene.change(self._scenario(pin))

    def _set_name(self, pin: Pin, restore: Any, event: Any) -> None:
        with self._scene.reporting():
            pin.name = Text(60).check("a pin's name", event.new)
            restore.label = f"Restore {pin.name}"
            self._on_change()

    def _remove(self, pin: Pin, event: object) -> None:
        if pin not in self._pins:  # a second click, before the row had gone
            return
        self._pins.remove(pin)
        if pin is self._compared:
            self._compare(None)
        self._show()
        self._on_change()

    def _show(self) -> None:
        self._switches = {}
        if not self._pins:
            self.panel.objects = []
            return
        tip = "A zip with each pin's scenario and picture, and their scores"
        download = button(
            "Download all",
            tip,
            "snapshot",
            kind="framed",
            on_click=lambda event: self._on_download(),
        )
        rows = tag("ul", *map(self._row, self._pins))
        self.panel.objects = [small_form(tag("section.pins", tag("h2", "Pins"), rows, download))]

    def _row(self, pin: Pin) -> Node:
        restore = button(
            f"Restore {pin.name}",
            "Go back to this scene",
            bare=True,
            on_click=partial(self._go_back, pin),
            css_classes=["restore"],
            styles={"--picture": f'url("{pin.thumbnail}")'},
        )
        name = make(TextInput, "pin-name", spoken="Pin name", value=pin.name, max_length=60)
        name.param.watch(partial(self._set_name, pin, restore), "value")
        compare = toggle(
            "Compare",
            "Show or hide this pin's curves as ghosts",
            "compare",
            bare=True,
            value=pin is self._compared,
        )
        compare.param.watch(partial(self._switched, pin), "value")
        self._switches[pin] = compare
        remove = button(
            "Remove pin", "Remove this pin", "close", bare=True, on_click=partial(self._remove, pin)
        )
        return tag("li", restore, name, compare, remove)


def _checked(entry: Any) -> Pin:
    picture = entry["thumbnail"] if _PICTURE.fullmatch(entry["thumbnail"]) else "data:,"
    return Pin(
        Text(60).check("name", entry["name"]), Text(2**16).check("token", entry["token"]), picture
    )
