"""Which study a visitor has chosen and how, in a form that a link and a reload can keep."""

from typing import Any

import param

from kronbeam.app.files.link import pack, unpack
from kronbeam.core import InputError
from kronbeam.core.limits import Choice, limits_of
from kronbeam.core.studies import KINDS, Study

FIRST_KIND = "methods"


class StudySettings(param.Parameterized):
    """The visitor's `edits` carry over from one kind of study to the next."""

    kind: Any = param.String(default=FIRST_KIND, doc="A key of `KINDS`.")
    edits: Any = param.Dict(default={}, doc="By field of `Study`, the values that were set.")

    @property
    def values(self) -> dict[str, Any]:
        """Each setting that this kind of study reads."""
        kind = KINDS[self.kind]
        values = vars(Study(**kind.defaults)) | self.edits
        return {name: values[name] for name in kind.offers(values["methods"])}

    @property
    def token(self) -> str | None:
        """For a link, as docs/formats.md describes. None if nothing has been chosen."""
        if self.kind == FIRST_KIND and not self.edits:
            return None
        return pack({"version": 1, "study": self.kind, "settings": self.edits})

    def choose(self, kind: str) -> None:
        """Go to another kind of study. The number of trials is the one edit that may not suit."""
        edits = {name: value for name, value in self.edits.items() if name != "trials"}
        self.param.update(kind=kind, edits=edits)

    def edit(self, name: str, value: Any) -> None:
        """Set one field, if the study allows that value."""
        checked = Study(**KINDS[self.kind].defaults | self.values | {name: value})
        self.edits = self.edits | {name: getattr(checked, name)}

    def restore(self, token: object) -> None:
        """Take in what `token` gave."""
        match unpack(token, "study"):
            case {"version": 1, "study": kind, "settings": {**settings}}:
                limits: Any = limits_of(Study)
                edits = {
                    name: limits[Choice(limits).check("a study's setting", name)].check(name, value)
                    for name, value in settings.items()
                }
                self.param.update(kind=Choice(KINDS).check("study", kind), edits=edits)
            case _:
                raise InputError("the link holds no study that this version of Kronbeam can read")
