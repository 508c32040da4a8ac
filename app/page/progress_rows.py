"""Long work at the foot of the dashboard: a row for each job, with its progress and a Cancel."""

from collections.abc import Callable
from typing import Any

from kronbeam.app.jobs.forecast import Progress
from kronbeam.app.widgets import button, tag
from kronbeam.app.widgets.form import Node
from kronbeam.app.widgets.slot import Slot


class ProgressRows:
    """`panel` shows the rows."""

    def __init__(self) -> None:
        self.panel = Slot()
        self._rows: dict[str, Node] = {}
        self._buttons: dict[str, Any] = {}

    def show(
        self, key: str, doing: str, name: str, progress: Progress, cancel: Callable[[], None]
    ) -> None:
        """Add or update the row "`doing` `name`…". Its first `cancel` and `name` stay its own."""
        if key not in self._buttons:
            self._buttons[key] = button(
                "Cancel", spoken=f"Cancel {name}", on_click=lambda event: cancel()
            )
        self._rows[key] = tag(
            "div.toast",
            tag("p", f"{doing} {name}{': waiting for a turn' * progress.waiting}…"),
            tag("progress", value=f"{progress.fraction:.2f}", aria_label=name),
            self._buttons[key],
        )
        self.panel.arrange(*self._rows.values())

    def follow(self, name: str, progress: Progress | None, cancel: Callable[[], None]) -> None:
        """Show "Working on `name`…" for as long as there is a `progress`."""
        if progress:
            self.show(name, "Working on", name, progress, cancel)
        else:
            self.hide(name)

    def hide(self, key: str) -> None:
        """Take a row away, if it is there."""
        if self._rows.pop(key, None):
            self.panel.arrange(*self._rows.values())
