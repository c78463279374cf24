"""One agent of a system, for a program to drive. Every operating command calls this."""

import dataclasses
import io
import logging
import os
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from datetime import datetime
from typing import Any, TypeVar, Unpack, overload

from justact.api import (
    actions,
    consents,
    duties,
    explanations,
    governance,
    proposals,
    requests,
    searches,
    statements,
    status,
    tables,
    verifying,
)
from justact.api.actions import Enacted, Named, NotPermittedError
from justact.api.agent_base import Attempt
from justact.api.agent_requests import AgentRequests
from justact.api.asset_names import require_known
from justact.api.assets import Contents, Meter, Progress, Transfer, counted, pieces
from justact.api.comparing import amendment
from justact.api.duties import Duties, Erased
from justact.api.export import Exported, export
from justact.api.forms import text_of
from justact.api.governance import Change, Members
from justact.api.messages import (
    FilePath,
    FilePaths,
    Message,
    Names,
    PolicySource,
    draft,
    fact_of,
    file_names,
    plain,
    plain_names,
    statement_of,
)
from justact.api.outputs import Output, write_output
from justact.api.reading import fetch
from justact.api.serving import serve
from justact.api.slips import warn_of_mere_restriction
from justact.api.spreadsheets import Options
from justact.api.statements import (
    Audience,
    Forgotten,
    MessageRef,
    Sent,
    Stated,
    Withdrawn,
    receivers,
)
from justact.api.verifying import Verification
from justact.core.duties import erasure
from justact.core.statements import Statement
from justact.errors import InputError, files_as_input, warn
from justact.hosts.folder.keyfiles import read_public
from justact.hosts.folder.layout import Folder
from justact.hosts.folder.locks import file_locked
from justact.hosts.host import Host
from justact.slick.printer import show_atom
from justact.slick.values import now_or_clock
from justact_spec.slick.syntax import Bounds, Fact

T = TypeVar("T")


class Agent(AgentRequests):
    """An agent whose keys are in a system's folder. Without a `name`, the folder's only one.

    Each call catches up with the system, blocks until it is done, and holds nothing while it
    waits. So it works beside other `Agent`s, commands and a service, from any thread. It raises
    `RefusedError` if the rules say no, `InputError` on bad input, and `UnavailableError` if the
    broker or a peer stays away for `timeout` seconds.

    Without the servers, it states and looks from its journal, with a warning. `withdraw`, `erase`
    and `fulfil` then take effect here, and raise `UnavailableError`: the others hear of it later.

    A fact is Slick text, or nested tuples. `to` is a name, several, or `()` for nobody.
    """

    def state(
        self,
        policy: PolicySource | Message,
        *,
        to: Audience = None,
        name: str | None = None,
        replace: MessageRef | None = None,
        only: Names = (),
        force: bool = False,
    ) -> Stated:
        """Sign Slick text, or the file at a `pathlib.Path`, and send it: by default to everyone.

        With `only`, it is confidential to those agents. With `replace`, that statement is withdrawn
        first. With `force`, a slip is signed too, and an empty text replaces.
        """
        if isinstance(policy, Message):
            statement = statement_of(Message(policy.author, policy.text, name) if name else policy)
        else:
            statement = draft(self.name, policy, None if name is None else plain(name))
        with self._even_if_cut_off() as attempt:
            host = attempt.host
            statements.check_before_signing(host.node, statement, force)
            if replace is not None:
                statements.check_replacement(host.node, statement, to, only, force)
                _withdraw(attempt, [replace])
            stated = statements.state(host.node, statement, to, only)
            agreements = host.node.knows.ledger.now.agreements
        warn_of_mere_restriction(statement, agreements)
        return stated

    def vouch(
        self,
        fact: Fact,
        *grounds: MessageRef,
        to: Audience = None,
        only: Names = (),
        name: str | None = None,
    ) -> Stated:
        """State a fact that follows from statements in view, without showing them.

        Its node withdraws the statement as soon as it sees that the fact no longer follows.
        """
        statement = draft(self.name, statements.bare(fact), None if name is None else plain(name))
        with self._acting() as host:
            return statements.vouch(host.node, statement, grounds, to, only)

    def duties(self) -> Duties:
        """What its own actions bind it to do."""
        with self._even_if_cut_off() as attempt:
            duties.warn_of_lost_actions(attempt.host.node)
            return Duties(duties.listed(attempt.host.node))

    def fulfil(self, deed: Fact) -> Duties:
        """Declare its duties with this deed done. To fulfil `erase ASSET` is to `erase` it."""
        fact = fact_of(deed, "DEED")
        with self._even_if_cut_off() as attempt:
            attempt.enter(duties.fulfil(attempt.host.node, fact))
            return Duties(duties.listed(attempt.host.node, [fact]))

    def erase(self, *assets: Fact, force: bool = False) -> Erased:
        """Delete every version of these assets that its node keeps, and fulfil its duties to.

        Without `force`, it refuses if the file of one is missing: that may only be elsewhere.
        """
        if not (facts := tuple(dict.fromkeys(fact_of(asset, "ASSET") for asset in assets))):
            raise InputError("name the assets to erase")
        with self._even_if_cut_off() as attempt:
            attempt.enter(duties.erase(attempt.host.node, facts, force))
            return Erased(duties.listed(attempt.host.node, map(erasure, facts)), facts)

    def withdraw(self, *messages: MessageRef) -> Withdrawn:
        """Take back its own statements. When this returns, no holder serves on their strength."""
        if not messages:
            raise InputError("name the statements to withdraw")
        with self._even_if_cut_off() as attempt:
            return _withdraw(attempt, messages)

    def gossip(self, *what: MessageRef | Named, to: Audience = None, actions: Names = ()) -> Sent:
        """Pass on statements and actions: by default to everyone. `actions` takes names."""
        messages = [each for each in what if not isinstance(each, Named)]
        names = [each.name for each in what if isinstance(each, Named)] + plain_names(actions)
        with self._even_if_cut_off() as attempt:
            return statements.gossip(attempt.host.node, messages, names, to)

    def forget(self, *messages: MessageRef) -> Forgotten:
        """Drop statements from the view. They stay stated, and stay in the journal."""
        with self._even_if_cut_off() as attempt:
            return statements.forget(attempt.host.node, messages)

    def agree(
        self,
        *agreements: Message | PolicySource,
        proposal: FilePath | None = None,
        force: bool = False,
        claims: PolicySource | None = None,
    ) -> Change:
        """Replace the agreements. A text or a file is stated first. With none, all access stops.

        With `proposal`, the change is only written to that file, for administrators to `approve`.
        With `claims`, nothing is done unless they are proved of the new agreements.
        """
        inputs, checked, verification = list(governance.files_in(agreements)), None, None
        if claims is not None:
            inputs += [claims] if isinstance(claims, os.PathLike) else []
            read = verifying.read_claims(claims, for_signing=True)
            with self._acting() as host:
                checked = governance.checked(host.node, agreements, force)
                now = host.node.knows.ledger.now
            if checked:
                verifying.require(verification := verifying.in_system(read, checked, now))
        with self._proposing(proposal, inputs) as host:
            checked = checked or governance.checked(host.node, agreements, force)
            change = _settled(host, governance.agree(host.node, checked, force, proposal))
        return dataclasses.replace(change, verification=verification)

    def verify(self, claims: PolicySource) -> Verification:
        """Prove or break claims about the agreements that are in force, taken together."""
        read = verifying.read_claims(claims)
        with self._acting() as host:
            now = host.node.knows.ledger.now
        return verifying.in_system(read, now.agreements, now)

    @overload
    def roster(self) -> Members: ...
    @overload
    def roster(
        self,
        *,
        add: FilePaths = (),
        remove: Names = (),
        rotate: FilePaths = (),
        revoke: Names = (),
        administrators: Names = (),
        threshold: int | None = None,
        edition: int | None = None,
        office: str | None = None,
        max_facts: int | None = None,
        max_depth: int | None = None,
        max_leaves: int | None = None,
        proposal: FilePath | None = None,
    ) -> Change: ...
    def roster(
        self,
        *,
        add: FilePaths = (),
        remove: Names = (),
        rotate: FilePaths = (),
        revoke: Names = (),
        administrators: Names = (),
        threshold: int | None = None,
        edition: int | None = None,
        office: str | None = None,
        max_facts: int | None = None,
        max_depth: int | None = None,
        max_leaves: int | None = None,
        proposal: FilePath | None = None,
    ) -> Members | Change:
        """The roster, or with any argument a change to it. `add` and `rotate` take `.pub` files."""
        added, rotated = file_names(add), file_names(rotate)
        bounds, lists = (
            (max_facts, max_depth, max_leaves),
            (add, remove, rotate, revoke, administrators),
        )
        changes = any(lists) or {threshold, edition, office, *bounds} != {None}
        if not changes and proposal is None:
            with self._even_if_cut_off() as attempt:
                return governance.members(attempt.host.node.knows.ledger.now)
        with self._proposing(proposal, [*added, *rotated]) as host:
            now = host.node.knows.ledger.now
            roster = proposals.changed_roster(
                now,
                add=list(map(read_public, added)),
                rotate=list(map(read_public, rotated)),
                remove=plain_names(remove),
                revoke=plain_names(revoke),
                administrators=plain_names(administrators),
                threshold=threshold,
                edition=edition,
                office=None if office is None else plain(office),
                bounds=bounds,
            )
            return _settled(host, governance.change_roster(host.node, roster, proposal))

    def approve(
        self, proposal: FilePath, *, show: bool = False, claims: PolicySource | None = None
    ) -> Change:
        """Sign a proposal's file, and make the change if that was the last signature it needs.

        With `show`, only say what it would change, and which effects that would gain or lose.
        With `claims`, also whether they would hold. It then signs only if they are proved.
        """
        verification, meant = None, None
        if claims is not None:
            read = verifying.read_claims(claims, for_signing=not show)
            with self._acting() as host:
                now = host.node.knows.ledger.now
                meant = governance.proposed(now, proposals.read_proposal(proposal, now.system))
            verification = verifying.in_system(read, meant, now) if meant else None
            if verification is not None and not show:
                verifying.require(verification)
        locked = file_locked(None if show else proposal, self._timeout)
        with files_as_input(), locked, self._acting() as host:
            change = _settled(host, governance.approve(host.node, proposal, show, meant))
            change = dataclasses.replace(change, verification=verification)
            knows = host.node.knows
            if not show or change.agreements is None:
                return change
            now, (_, usable), time = knows.ledger.now, knows.usable(), actions.time_of(host.node)
        new, actors = list(map(statement_of, change.agreements)), list(now.roster.agents)
        comparison = amendment(now.agreements, new, usable, actors, now.bounds, time)
        return dataclasses.replace(change, comparison=comparison)

    def enact(
        self,
        *extra: MessageRef,
        basis: MessageRef | None = None,
        to: Audience = None,
        force: bool = False,
        effect: "Fact | None" = None,
    ) -> Enacted:
        """Enact an action with these statements, on the first agreement that permits it.

        With an `effect`, it takes only those that are needed: from `extra`, or else from the view.
        With `force`, it also enacts, and returns, an action that is not permitted.
        """
        wanted = None if effect is None else searches.effect_of(effect)
        with self._acting() as host:
            node = host.node
            bases, given = actions.candidates(node, extra, basis)
            if wanted is None:
                action = actions.choose(node, bases, given)
            else:
                search = actions.search(node, wanted, bases, actions.time_of(node), given)
                found = host.without_node(search)
                advice = requests.advice(node, wanted, self._command) if found.missing else ()
                action = actions.found_by(node, wanted, found, advice)
            ticket = actions.enact(node, action, to, force=force)
            known = node.knows.actions[host.settle(ticket).action]
            # Its place in the ledger decides, and the agreements may have changed just before it.
            result = actions.enacted(known, node.identity.clock())
        if not (result.permitted or force):
            lines = [f"{result.name} was enacted, but is not permitted", *result._objections]
            error = NotPermittedError("\n  ".join(lines))
            error.action = result
            raise error
        return result

    def justify(self, effect: Fact, *, to: Audience = None) -> Enacted:
        """Enact an action with the effect. The refusal, if none will do, has the ways forward."""
        return self.enact(effect=effect, to=to)

    def plan(self, effect: Fact, *, now: datetime | None = None) -> searches.Justification:
        """What `justify` would enact, or what is missing. Nothing is enacted or recorded."""
        wanted, time = searches.effect_of(effect), now_or_clock(now)
        with self._even_if_cut_off() as attempt:
            knows = attempt.host.node.knows
            agreements, _ = knows.usable(())
            search = actions.search(attempt.host.node, wanted, agreements, time)
            if not agreements:
                warn(f"no action is permitted: {actions.without_basis(knows)}")
        if not (found := search()).missing:
            return found
        with self._opened() as host:
            host.take()
            advice = requests.advice(host.node, wanted, self._command)
        return dataclasses.replace(found, _advice=tuple(advice))

    def why(
        self, fact: Fact, *, now: datetime | None = None, actor: str | None = None
    ) -> explanations.Explanation:
        """The proof of a fact, if one action carried the agreements and all statements in view.

        The action would be this agent's, or the `actor`'s.
        """
        return self._explain(fact, True, now, actor)

    def why_not(
        self, fact: Fact, *, now: datetime | None = None, actor: str | None = None
    ) -> explanations.Explanation:
        """What keeps a fact from being true, with the agreements and all statements in view."""
        return self._explain(fact, False, now, actor)

    def _explain(
        self, fact: Fact, expected: bool, now: datetime | None, actor: str | None
    ) -> explanations.Explanation:
        asked, time = explanations.question_of(fact), now_or_clock(now)
        actor = self.name if actor is None else plain(actor)
        return explanations.in_view(asked, expected, actor, *self._view(), time)

    def _view(self) -> tuple[list[Statement], list[Statement], Bounds]:
        with self._even_if_cut_off() as attempt:
            knows = attempt.host.node.knows
            return *knows.usable(), knows.ledger.now.bounds

    @files_as_input()
    def write(
        self,
        asset: Fact,
        data: Contents,
        action: Named | str | None = None,
        *,
        to: Audience = None,
        progress: Progress | None = None,
        subject: str | None = None,
        whole: bool = False,
        encoding: str | None = None,
        describe: str | None = None,
    ) -> Transfer:
        """Keep an asset, and tell others that it is here. A `pathlib.Path` or a file streams.

        It cites the `action`, or else the latest one that allows this. With the column `subject`,
        it is a table in CSV or Parquet, and a reader gets only the rows that it sees. Where that
        may have been meant, any other asset needs `whole`. With `describe`, those who are told
        get that text for their catalogue, and a table's columns.
        """
        describe = None if describe is None else text_of(describe, "the description")
        fact = fact_of(asset, "ASSET")
        tables.check_options(subject, whole, encoding)
        with closing(self._folder.blobs(self.name)) as blobs:
            # The node is taken only afterwards: the input may be slow, or come from a read.
            copy = blobs.draft()
            for piece in counted(data, Meter(progress)):
                copy.write(piece)
            table = (
                None if subject is None else tables.Indexed(blobs, copy, data, subject, encoding)
            )
            with self._acting() as host:
                if describe is not None:
                    host.node.knows.ledger.now.require_edition_2("a description")
                cited = actions.cite(host.node, "write", fact, action, self._command)
                contents, ticket = host.node.data.keep(
                    fact,
                    copy,
                    cited,
                    receivers(to),
                    table=table.finish if table else None,
                    whole=whole,
                )
                if (
                    describe is not None
                    and ticket
                    and (wrote := host.node.follower.write_of(ticket))
                ):
                    columns = wrote.table.columns if wrote.table else ()
                    host.node.requests.describe(wrote.write, describe, columns)
                host.settle(ticket)
                _warn_if_unjustified(host, (self.name, "writes", fact), cited)
                written = Transfer(fact, cited, contents.sha256, contents.size)
                if table:
                    return table.written(host.node, written)
                if not whole:
                    tables.warn_if_rows_are_meant(host.node, fact)
        if not contents.size:
            warn(f"{show_atom(fact)} was written with no bytes")
        return written

    def sync_consents(
        self,
        file: FilePath,
        *,
        subject: str,
        fact: str,
        name: str = consents.MAIN,
        dry_run: bool = False,
        force: bool = False,
        **options: Unpack[Options],
    ) -> consents.Synced:
        """Make the register of this `name` equal to a spreadsheet, with one `fact` for each row.

        Without `force`, it refuses to empty the register, to remove over half of it, or to bring
        back what `withdraw_consents` ended. The `options` are those of `justact import csv`.
        """
        wanted = consents.read(file, subject, fact, options)
        with self._even_if_cut_off() as attempt:
            synced = consents.sync(attempt.host.node, plain(name), wanted, dry_run, force)
            attempt.enter_deferred()
        return synced

    def withdraw_consents(self, *subjects: str) -> consents.Ended:
        """End all of these subjects' facts at once. Whoever was served their rows is told."""
        with self._even_if_cut_off() as attempt:
            ended = consents.withdraw(attempt.host.node, subjects)
            attempt.enter_deferred()
        return ended

    def subject(self, subject: str) -> consents.Subject:
        """A subject's facts in the register, the tables that have its rows, and who read those."""
        with self._even_if_cut_off() as attempt:
            return consents.subject(attempt.host.node, subject)

    def notices(self) -> tuple[consents.Notice, ...]:
        """Whose rows were taken back since it read them, the latest first."""
        with self._even_if_cut_off() as attempt:
            return tuple(consents.notices(attempt.host.node))

    @overload
    def read(
        self,
        asset: Fact,
        action: Named | str | None = None,
        *,
        holder: str | None = None,
        force: bool = False,
        progress: Progress | None = None,
        justify: bool = False,
    ) -> bytes: ...
    @overload
    def read(
        self,
        asset: Fact,
        action: Named | str | None = None,
        *,
        output: Output,
        holder: str | None = None,
        force: bool = False,
        progress: Progress | None = None,
        justify: bool = False,
    ) -> Transfer: ...
    @files_as_input()
    def read(
        self,
        asset: Fact,
        action: Named | str | None = None,
        *,
        output: Output | None = None,
        holder: str | None = None,
        force: bool = False,
        progress: Progress | None = None,
        justify: bool = False,
    ) -> bytes | Transfer:
        """Get an asset from its holder: as bytes, or streamed to the path or file `output`.

        It cites the `action`, or else the latest one that allows this. With `force`, it asks even
        where its own node can tell that the holder must refuse. An interrupted read resumes.
        With `justify`, it first enacts an action, unless one stands.
        """
        fact, holder = fact_of(asset, "ASSET"), None if holder is None else plain(holder)
        if output is not None:
            # A read goes on the holder's record, so it should not fail afterwards for its path.
            self._check_output(output, "a trace", "a proposal")
        if justify:
            action = self._justified(fact, action, holder)
        with ExitStack() as stack:
            with self._acting(self._reading) as host:
                cited = actions.cite(host.node, "read", fact, action, self._command)
                meter = Meter(progress)
                fetched = stack.enter_context(fetch(host, fact, cited, holder, meter, force))
                _warn_if_unjustified(host, (self.name, "reads", fact), cited)
            if output is None:
                return fetched.file.read()
            if not (isinstance(output, str | os.PathLike) and fetched.move_to(os.fspath(output))):
                write_output(output, pieces(fetched.file))
        contents = fetched.contents
        return Transfer(fact, cited, contents.sha256, contents.size, fetched.resumed)

    def _justified(self, asset: Fact, action: Named | str | None, holder: str | None) -> str:
        """An action that stands, or else a new one. That brings duties, so the asset must exist."""
        if action is not None:
            raise InputError("give only one of --action and --justify")
        effect = (self.name, "reads", asset)
        with self._calling:
            with self._acting() as host:
                if holder is None:
                    require_known(host.node.knows, asset)
                host.node.post.audience([holder] if holder else [])
                standing = actions.standing(host.node, effect)
            return standing or self.justify(effect).name

    def read_table(
        self, asset: Fact, *, holder: str | None = None, encoding: str | None = None
    ) -> Any:
        """Read CSV or Parquet as `read` does with `justify`, and give a `pyarrow.Table`.

        The columns of a CSV are all text, so that nothing is lost. Give its `encoding` if that is
        not Unicode.
        """
        from justact.tables import require_arrow, to_arrow

        # A read goes on the holder's record, so it should not fail afterwards for an import.
        require_arrow()
        name, data = (
            show_atom(fact_of(asset, "ASSET")),
            self.read(asset, holder=holder, justify=True),
        )
        try:
            return to_arrow(io.BytesIO(data.decode(encoding).encode() if encoding else data), name)
        except (UnicodeError, LookupError):
            raise InputError.at(name, "its text cannot be read; name its `encoding=`") from None

    def status(self, *, latest: int | None = None, show: MessageRef | None = None) -> status.Status:
        """What this agent knows. It tells of a missing broker or a fork, and does not raise.

        With `latest`, it lists only so many of each kind but duties. With `show`, that statement.
        """
        with self._opened() as host:
            result = status.status(host, latest, show)
        if result.error:
            self.close()
        return result

    def export(self, output: Output, *, reader: str | None = None) -> Exported:
        """Write this agent's journal as a sealed trace, to a path or a file.

        For a `reader`, it leaves out the confidential statements that this agent may not see.
        """
        return export(self._folder.path, [self.name], output, self._timeout, reader)

    @files_as_input()
    def serve(
        self, stop: threading.Event | None = None, *, log: Callable[[str], object] | None = None
    ) -> None:
        """Serve reads and follow the system until `stop` is set. Other calls work meanwhile.

        Each access and refusal goes to `log`, which by default is the logger `justact`.
        """
        say, stop = log or logging.getLogger("justact").info, stop or threading.Event()
        serve(Folder(self._folder.path), self.name, self._timeout, stop, lambda e: say(e.shown))


def _settled(host: Host, queued: tuple[str | None, T]) -> T:
    ticket, result = queued
    host.settle(ticket)
    return result


def _withdraw(attempt: Attempt, messages: Sequence[MessageRef]) -> Withdrawn:
    ticket, taken = statements.withdraw(attempt.host.node, messages)
    attempt.enter(ticket)
    return Withdrawn(tuple(map(Message._of, taken)), attempt.host.node.knows.ledger.position)


def _warn_if_unjustified(host: Host, effect: Fact, action: str) -> None:
    """`observe` lets such an access through."""
    observing = host.node.knows.ledger.now.roster.mode == "observe"
    if observing and (reason := actions.unjustified(host.node, effect, action)):
        warn(f"an audit will blame {host.name} for this access: {reason}")
