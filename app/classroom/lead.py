"""The lecturer's page: the dashboard, above a bar for the class."""

from pathlib import Path
from typing import Any, ClassVar

import panel as pn
import segno
from panel.custom import Children

from kronbeam.app.classroom.key import why_refused
from kronbeam.app.classroom.room import ROOM, Room
from kronbeam.app.classroom.votes import votes_csv
from kronbeam.app.jobs.session import deferrer
from kronbeam.app.page.dashboard import Dashboard
from kronbeam.app.widgets.component import Message, SceneComponent
from kronbeam.app.widgets.scripts import bundle, stylesheet
from kronbeam.core import InputError
from kronbeam.core.limits import Text

HERE = Path(__file__).parent
# For the page's head, so that the key leaves the address bar before anything is drawn.
HIDE_KEY = f"<script>{(HERE / 'hide_key.js').read_text(encoding='utf-8')}</script>"


class Lead(SceneComponent):
    """An ordinary dashboard, until its script has given the right key."""

    parts: Any = Children()

    _esm = bundle(HERE / "lead.js")
    _stylesheets: ClassVar = [stylesheet(HERE / "classroom.css", HERE / "lead.css")]

    def __init__(self, room: Room = ROOM) -> None:
        self.dashboard = Dashboard(whole_page=True, kept_query="lead", sizing_mode="stretch_both")
        parts = [self.dashboard]
        super().__init__(self.dashboard.scene, parts=parts, sizing_mode="stretch_both", margin=0)
        self._room, self._document = room, pn.state.curdoc
        self._status: object = None  # as the browser last heard of it
        self._refusal: str | None = None  # None until a key is given; a page gets one try
        self.dashboard.param.watch(self._show_refusal, "ready")

    @property
    def is_connected(self) -> bool:
        """Whether a browser shows it."""
        context: Any = self._document and self._document.session_context
        return bool(context and context.session and context.session.connection_count)

    def show_status(self) -> None:
        """Tell the browser how the class stands, if that has changed."""
        room, vote = self._room, self._room.vote
        status = {
            "leads": room.lecturer is self,
            "joined": room.news.count_browsers(),
            "has_lesson": bool(self.dashboard.lessons.lesson),
            "has_votes": bool(room.votes),
            "vote": vote and vote.plain(),
            "question": vote and vote.lesson.html["question"],
            "voted": vote and len(vote.rounds[-1].choices),
        }
        if status != self._status:
            self._status = status
            deferrer(self._document)(lambda: self._send("status", status))

    def _answer(self, message: Message) -> object:
        room = self._room
        if message.get("type") == "hello":
            if self._refusal is None:
                self._refusal = why_refused(message.get("key"))
                self._show_refusal()
            if not self._refusal:
                room.lead(self)
            return not self._refusal
        if room.lecturer is not self:
            raise InputError("This page does not lead the class.")
        match message:
            case {"type": "code", "address": address}:
                code = segno.make_qr(Text(300).check("address", address))
                return code.svg_data_uri(light="white", omitsize=True)
            case {"type": "call"}:
                room.calls += 1
                self.dashboard.notices.say("Everyone is called back to your scene.")
            case {"type": "start"}:
                room.start_vote()
            case {"type": "reveal"} if room.vote:
                room.vote.reveal()
            case {"type": "repeat"} if room.vote:
                room.vote.repeat()
            case {"type": "csv"}:
                return votes_csv(room.votes).decode()
            case _:
                return super()._answer(message)
        return None

    def _show_refusal(self, *events: object) -> None:
        if self._refusal and self.dashboard.ready:
            self.dashboard.kept_query = ""
            self.dashboard.notices.say(self._refusal)
