"""The part of an `Agent` that finds, asks for and grants assets."""

from justact.api import catalog, grants, requests
from justact.api.agent_base import AgentBase
from justact.api.catalog import Catalog
from justact.api.forms import Values
from justact.api.grants import Grants, Preview, Reads
from justact.api.messages import fact_of
from justact.api.paging import Paging
from justact.api.requests import Form, Request, Requests
from justact.api.statements import Stated
from justact.core.requests import Status
from justact_spec.slick.syntax import Fact


class AgentRequests(AgentBase):
    """In each list, `search` ignores letter case, and `offset` and `limit` give one page."""

    def catalog(
        self, search: str | None = None, *, offset: int = 0, limit: int | None = None
    ) -> Catalog:
        """The assets that it has had word of, and whether it may read each now."""
        paging = Paging.of(search, offset, limit)
        with self._even_if_cut_off() as attempt:
            return catalog.catalog(attempt.host.node, paging)

    def form(self, asset: Fact) -> Form:
        """The fields that `request` takes for an asset. Nothing is sent or recorded."""
        fact = fact_of(asset, "ASSET")
        with self._even_if_cut_off() as attempt:
            return requests.form(attempt.host.node, fact)

    def request(self, asset: Fact, fields: Values | None = None, *, note: str = "") -> Request:
        """State its own part of a read, and ask each agent whose word is missing.

        Each field's value is one constant. To repeat a pending request changes nothing.
        """
        fact = fact_of(asset, "ASSET")
        with self._acting() as host:
            return requests.request(host.node, fact, fields, note)

    def requests(
        self,
        *,
        status: Status | None = None,
        search: str | None = None,
        mine: bool | None = None,
        id: str | None = None,
        offset: int = 0,
        limit: int | None = None,
    ) -> Requests:
        """Those that it has made and got. With `mine`, only the one kind or the other."""
        paging = Paging.of(search, offset, limit)
        with self._even_if_cut_off() as attempt:
            return requests.listed(attempt.host.node.knows, paging, status, mine, id)

    def preview(self, id: str | Request, fields: Values | None = None) -> Preview:
        """What `grant` would sign, with its own fields. Nothing is signed or recorded."""
        with self._even_if_cut_off() as attempt:
            return grants.preview(attempt.host.node, id, fields)

    def grant(
        self,
        id: str | Request,
        fields: Values | None = None,
        *,
        force: bool = False,
        expect: str | None = None,
    ) -> Stated:
        """State its missing facts for a request and no more, as one statement.

        Without `force`, it refuses if they would open anything to another reader, or of another
        asset. With a preview's token in `expect`, it signs just what that showed, or nothing.
        """
        with self._acting() as host:
            return grants.grant(host.node, id, fields, force, expect, self._command)

    def refuse(self, id: str | Request, reason: str) -> Request:
        """Say no to a request, signed. Its reader sees the reason."""
        with self._acting() as host:
            return grants.refuse(host.node, id, reason)

    def grants(
        self,
        within: float | None = None,
        *,
        search: str | None = None,
        id: str | None = None,
        offset: int = 0,
        limit: int | None = None,
    ) -> Grants:
        """Its grants in force, or those that end `within` so many days, with the reads it served.

        With a `limit`, each has only its latest reads.
        """
        paging = Paging.of(search, offset, limit)
        with self._even_if_cut_off() as attempt:
            return grants.listed(attempt.host.node, within, paging, id)

    def reads(
        self, search: str | None = None, *, offset: int = 0, limit: int | None = None
    ) -> Reads:
        """The reads that it has served or made in edition 2, the latest first."""
        paging = Paging.of(search, offset, limit)
        with self._even_if_cut_off() as attempt:
            return grants.reads(attempt.host.node.knows, paging)
