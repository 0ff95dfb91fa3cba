"""Turns a parsed file into a checked configuration, or names everything that is wrong with it."""

import re
from dataclasses import dataclass, replace
from typing import Any

from core import text_files
from core.errors import Invalid
from core.pbx.telephony import consistency, fields, rules
from core.pbx.telephony.fields import Flaw
from core.pbx.telephony.snapshot import Configuration, RouteDefaults
from core.pbx.transfer import drafts, foreign, layouts
from core.pbx.transfer.document import Document
from core.pbx.transfer.drafts import Draft
from core.pbx.transfer.nodes import Findings, Node

MOST_NAMED = 1000

_PLACE = re.compile(r"(\w+)(?:\[([0-9]+)\])?(?:\.(\w+))?")
_OTHER_PLACE = re.compile(r"(?<= as )\w+\[[0-9]+\](?:\.\w+)?\Z")


class FileRefused(Invalid):
    code = "invalid_import"


@dataclass(frozen=True)
class Reading:
    configuration: Configuration
    warnings: list[Flaw]
    draft: Draft

    def place(self, part: str, index: int) -> str:
        """Where an item of the configuration stands in the file."""
        return self.draft.lists[part][index].node.place


def read(document: Document, present: Configuration) -> Reading:
    """`present` supplies the settings, address lists and passwords that the file does not give."""
    findings = Findings()
    if document.encoding == text_files.LEGACY:
        cause = f"is not UTF-8 and was read as {text_files.LEGACY}; check accented letters"
        findings.warnings.append(Flaw("file", cause))
    draft = drafts.collect(
        Node(document.content, "", findings), layouts.recognise(document.content)
    )
    if draft.layout is not layouts.OWN:
        foreign.translate(draft)
    _settle_user_passwords(draft, present)
    _settle_gateway_passwords(draft, present)
    _report_unread(draft, findings)
    configuration = _built(draft, present)
    refused = {flaw.place for flaw in findings.flaws}
    located = (_in_file(draft, flaw) for flaw in consistency.problems(configuration))
    flaws = findings.flaws + [flaw for flaw in located if flaw.place not in refused]
    if flaws:
        raise _refusal(list(dict.fromkeys(flaws)))
    return Reading(fields.checked(configuration), findings.warnings, draft)


def _settle_user_passwords(draft: Draft, present: Configuration) -> None:
    stored = {user.username: user.password for user in present.users}
    for user in draft.entries("users"):
        password = user.values.setdefault("password", stored.get(user.word("username"), ""))
        if password in ("", rules.CONSOLE_PASSWORD) and user.values.get("enabled", True):
            user.values["enabled"] = False
            lack = "only the console's placeholder password" if password else "no password"
            user.node.warn(f"has {lack}, and stays disabled until it gets one")


def _settle_gateway_passwords(draft: Draft, present: Configuration) -> None:
    """A stored password is never sent to another host or for another account."""
    stored = {(it.name, it.host, it.username): it.password for it in present.gateways}
    for gateway in draft.entries("gateways"):
        account = gateway.word("name"), gateway.word("host"), gateway.word("username")
        if "password" not in gateway.values:
            gateway.values["password"] = stored.get(account, "")
            if gateway.word("username") and not gateway.values["password"]:
                gateway.node.warn("has no password, and cannot log in until it gets one")


def _report_unread(draft: Draft, findings: Findings) -> None:
    """In our own format an unknown field is a misspelt one. Elsewhere it is told of once."""
    told = set()
    for node in (draft.top, *draft.objects):
        for name, place in node.unread():
            if name in layouts.UNTRUSTED:
                cause = "is ignored: licenses, audit entries and credentials are never imported"
                findings.warnings.append(Flaw(place, cause))
            elif name in layouts.PASSED_OVER or name in told:
                continue
            elif draft.layout is layouts.OWN:
                findings.flaws.append(Flaw(place, "is not a known field"))
            else:
                told.add(name)
                findings.warnings.append(Flaw(place, "is not a known field, and is ignored"))


def _built(draft: Draft, present: Configuration) -> Configuration:
    base = replace(present, defaults=RouteDefaults())
    parts: dict[str, Any] = {
        part: draft.items(part)
        for part in drafts.LISTS
        if part in draft.lists or part not in ("blacklist", "whitelist")
    }
    for part, entry in draft.groups.items():
        parts[part] = replace(getattr(base, part), **entry.values)
    if draft.whitelist_enabled is not None:
        parts["whitelist_enabled"] = draft.whitelist_enabled
    return replace(base, **parts)


def _in_file(draft: Draft, flaw: Flaw) -> Flaw:
    cause = _OTHER_PLACE.sub(lambda other: _place_in_file(draft, other[0]), flaw.cause)
    return Flaw(_place_in_file(draft, flaw.place), cause)


def _place_in_file(draft: Draft, place: str) -> str:
    found = _PLACE.fullmatch(place)
    if found is None or found[1] not in (*draft.lists, *draft.groups):
        return place
    part, index, name = found.groups()
    entry = draft.lists[part][int(index)] if index else draft.groups[part]
    return entry.sources.get(name, entry.node).place


def _refusal(flaws: list[Flaw]) -> FileRefused:
    errors = fields.refusal(flaws[:MOST_NAMED]).extra["errors"]
    more = f"; and {len(flaws) - 5} more" if len(flaws) > 5 else ""
    detail = "; ".join(map(str, flaws[:5])) + more
    return FileRefused(detail, errors=errors, problems=len(flaws))
