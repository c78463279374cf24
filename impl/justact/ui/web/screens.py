"""The screens. None changes anything: the most that one does is to offer an act to confirm."""

from flask import request

from justact.api.consents import Subject
from justact.api.grants import Preview
from justact.api.messages import fact_of
from justact.core.duties import erasure
from justact.core.requests import Status
from justact.errors import InputError, RefusedError
from justact.slick.printer import show_atom
from justact.slick.values import clock, parse_instant
from justact.ui.web.acts import Act
from justact.ui.web.site import Listing, Site, address

_FIELD = "field."
_ANSWERED = "This request has its answer already."
_REQUESTS: dict[str, tuple[Status | None, bool]] = {
    "waiting": ("pending", False),
    "received": (None, False),
    "own": (None, True),
}


def _given(name: str) -> str:
    """A browser sends a line break as two characters."""
    return request.args.get(name, "").replace("\r\n", "\n").strip()


def _fields() -> dict[str, str]:
    names = [name for name in request.args if name.startswith(_FIELD) and _given(name)]
    return {name.removeprefix(_FIELD): _given(name) for name in names}


def _with_same_answers(screen: str) -> str:
    """Going back to a form loses nothing that was typed."""
    return address(screen, request.args, outcome=None, repeated=None)


def _has_passed(value: str) -> bool:
    try:
        return parse_instant(value) < clock()
    except InputError:
        return False


def _is_known(found: Subject) -> bool:
    return bool(found.consents or found.ended or found.assets or found.reads)


class Screens:
    def __init__(self, site: Site) -> None:
        self._agent, self._page, self._confirm = site.agent, site.page, site.confirm

    def catalogue(self) -> str:
        listing = Listing.asked()
        found = self._agent.catalog(**listing.part)
        return self._page("catalogue", listing=listing, rows=found.assets, more=found.more)

    def ask(self) -> str:
        form = self._agent.form(_given("asset"))
        return self._page("ask", form=form, typed=_fields(), note=_given("note"))

    def confirm_ask(self) -> str:
        form, fields, note = self._agent.form(_given("asset")), _fields(), _given("note")
        asset, then = show_atom(form.asset), address("requests", show="own")
        done = f"You have asked for {asset}."
        act = Act("request", [asset, fields, note], done, then, _with_same_answers("ask"))
        return self._confirm("ask", act, form=form, fields=fields, note=note)

    def requests(self) -> str:
        listing, show = Listing.asked(), _given("show")
        show = show if show in _REQUESTS else "waiting"
        status, mine = _REQUESTS[show]
        found = self._agent.requests(status=status, mine=mine, **listing.part)
        return self._page("requests", listing=listing, tab=show, found=found)

    def request(self) -> str:
        return self._request(None)

    def _request(self, mistake: str | None, preview: Preview | None = None) -> str:
        (row,) = self._agent.requests(id=_given("id")).requests
        answerable = row.status == "pending" and self._agent.name in row.asked
        obstacle, typed = None, _fields()
        try:
            preview = preview or (self._agent.preview(row.id) if answerable else None)
        except RefusedError as error:
            obstacle = str(error)
        return self._page(
            "request",
            row=row,
            answerable=answerable,
            preview=preview,
            obstacle=preview.needs_force if preview else obstacle,
            mistake=mistake,
            typed=typed,
            past=[name for name, value in typed.items() if _has_passed(value)],
            reason=_given("reason"),
        )

    def confirm_grant(self) -> str | tuple[str, int]:
        fields = _fields()
        try:
            preview = self._agent.preview(_given("id"), fields)
        except (InputError, RefusedError) as error:
            return self._request(str(error)), 400
        if preview.request.status != "pending":
            return self._request(_ANSWERED), 409
        if preview.needs_force:
            return self._request(preview.needs_force), 400
        if not preview.complete:
            return self._request("Please fill in every field.", preview), 400
        row = preview.request
        done = f"You have granted the request of {row.reader} for {show_atom(row.asset)}."
        arguments = [row.id, fields, preview.token]
        act = Act("grant", arguments, done, address("grants"), _with_same_answers("request"))
        return self._confirm("grant", act, row=row, preview=preview)

    def confirm_refusal(self) -> str | tuple[str, int]:
        (row,) = self._agent.requests(id=_given("id")).requests
        if row.status != "pending":
            return self._request(_ANSWERED), 409
        if not (reason := _given("reason")):
            return self._request("Please give a reason."), 400
        done = f"You have refused the request of {row.reader} for {show_atom(row.asset)}."
        back = _with_same_answers("request")
        act = Act("refuse", [row.id, reason], done, address("requests"), back)
        return self._confirm("refusal", act, row=row, reason=reason)

    def grants(self) -> str:
        listing, soon = Listing.asked(), _given("show") == "soon"
        found = self._agent.grants(30 if soon else None, **listing.part)
        tab = "soon" if soon else "all"
        return self._page("grants", listing=listing, tab=tab, rows=found.grants, more=found.more)

    def confirm_withdrawal(self) -> str:
        if not (found := self._agent.grants(id=_given("id"), limit=1).grants):
            raise RefusedError("This grant is no longer in force.")
        (grant,), here = found, address("grants")
        done = f"You have withdrawn the grant to {grant.reader} for {show_atom(grant.asset)}."
        return self._confirm(
            "withdrawal", Act("withdraw", [grant.id], done, here, here), grant=grant
        )

    def subject(self) -> str:
        listing, name = Listing.asked(), request.args.get("id", "")
        found = self._agent.subject(name) if name else None
        if found and not _is_known(found) and name.strip() not in ("", name):
            found = self._agent.subject(name.strip())
        reads, more = listing.of(
            found.reads[::-1] if found else (),
            lambda read: f"{read.reader} {show_atom(read.asset)}",
        )
        return self._page(
            "subject",
            listing=listing,
            name=found.subject if found else "",
            found=found if found and _is_known(found) else None,
            rows=reads,
            more=more,
        )

    def confirm_consents(self) -> str:
        name = request.args.get("id", "")
        if not (found := self._agent.subject(name)).consents:
            raise RefusedError(f"The register has nothing of {name} to withdraw.")
        done, here = f"The consents of {name} are withdrawn.", address("subject", id=name)
        act = Act("withdraw consents", [name], done, here, here)
        return self._confirm("consents", act, name=name, found=found)

    def duties(self) -> str:
        listing, met = Listing.asked(), _given("show") == "done"
        duties = [each for each in self._agent.duties().duties if bool(each.fulfilled) == met]
        rows, more = listing.of(
            duties[:: -1 if met else 1], lambda duty: f"{show_atom(duty.deed)} {duty.action}"
        )
        tab = "done" if met else "open"
        return self._page("duties", listing=listing, tab=tab, rows=rows, more=more)

    def confirm_duty(self) -> str:
        deed, here = fact_of(_given("deed")), address("duties")
        if not any(
            each.deed == deed and not each.fulfilled for each in self._agent.duties().duties
        ):
            raise RefusedError("You have no such duty left to do.")
        erased = deed[1] if len(deed) == 2 and deed == erasure(deed[1]) else None
        text = show_atom(deed)
        act = Act("fulfil", [text], f"The duty to {text} is done.", here, here)
        return self._confirm("duty", act, deed=deed, erased=erased)

    def notices(self) -> str:
        listing, notices = Listing.asked(), self._agent.notices()
        rows, more = listing.of(
            [(subject, notice) for notice in notices for subject in notice.subjects],
            lambda row: f"{row[0]} {show_atom(row[1].asset)}",
        )
        return self._page("notices", listing=listing, rows=rows, more=more)

    def reads(self) -> str:
        listing = Listing.asked()
        found = self._agent.reads(**listing.part)
        return self._page("reads", listing=listing, rows=found.reads, more=found.more)
