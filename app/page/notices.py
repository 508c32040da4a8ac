"""One message at a time, at the foot of the dashboard."""

from kronbeam.app.jobs.session import Timer
from kronbeam.app.state.scene import Scene
from kronbeam.app.widgets import button, tag
from kronbeam.app.widgets.slot import Slot

LINGER_SECONDS = 6
SECONDS_PER_CHARACTER = 0.06


class Notices:
    """Shows the scene's `problem` for as long as it applies, and other news for a few seconds."""

    def __init__(self, scene: Scene) -> None:
        self.panel = Slot()
        self._scene = scene
        self._news: object = None  # None while a problem is shown, or nothing
        self._close = button("Dismiss", icon="close", bare=True, on_click=self.dismiss)

    def say(self, text: str) -> None:
        """Show `text`, for about as long as it takes to read."""
        self._scene.problem = ""
        news = self._news = object()
        self.panel.arrange(tag("div.toast", tag("p", text), self._close))

        def expire() -> None:
            if self._news is news:
                self.dismiss()

        seconds = max(LINGER_SECONDS, SECONDS_PER_CHARACTER * len(text))
        Timer(seconds, expire)

    def show_problem(self, *events: object) -> None:
        """Follow the scene's `problem`."""
        if self._scene.problem:
            self._news = None
            self.panel.arrange(tag("div.toast.error", tag("p", self._scene.problem), self._close))
        elif not self._news:
            self.panel.arrange()

    def dismiss(self, *events: object) -> None:
        """Take the message away."""
        self._news, self._scene.problem = None, ""
        self.panel.arrange()

    @property
    def is_showing(self) -> bool:
        """Whether there is a message to dismiss."""
        return bool(self._news or self._scene.problem)
