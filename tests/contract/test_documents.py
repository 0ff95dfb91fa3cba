"""The documents in the repository say what the code does."""

import copy
import json
import re

import pytest

from tests.contract import breaking, documents
from tests.support.processes import ROOT

pytestmark = pytest.mark.one_store

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("name", ["pbx", "hub"])
def test_the_kept_openapi_document_is_unbroken_and_current(name):
    kept, now = (
        json.loads(documents.openapi_file(name).read_text()),
        documents.openapi_document(name),
    )
    assert breaking.changes(kept, now) == []
    assert kept["paths"] == now["paths"], "Run `make docs`."
    assert kept["components"] == now["components"], "Run `make docs`."


def test_the_table_of_settings_is_current():
    assert documents.CONFIGURATION.read_text() == documents.configuration_page(), "Run `make docs`."


def test_the_readme_lists_each_page_once_and_no_link_is_dead():
    listed = re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", PAGES[0].read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(page.name for page in PAGES[1:])
    for page in PAGES:
        for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), (page.name, target)


def draft(document):
    return document["components"]["schemas"]["PaymentDraft"]


def answer(document):
    return document["components"]["schemas"]["Invoice"]["properties"]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda it: it["paths"].pop("/api/billing/payments"), "/api/billing/payments is gone"),
        (lambda it: answer(it).pop("number"), "number is gone"),
        (lambda it: answer(it)["number"].update(type="integer"), "another type"),
        (lambda it: answer(it)["number"].update(nullable=True), "may be null now"),
        (lambda it: draft(it)["required"].append("method"), "now requires method"),
        (lambda it: draft(it)["properties"]["amount"].update(maximum=5), "tighter maximum"),
        (lambda it: answer(it).update(tax={"type": "integer"}), None),
        (lambda it: draft(it)["required"].remove("amount"), None),
    ],
)
def test_a_breaking_change_is_found_and_an_addition_is_not(change, complaint):
    old = documents.openapi_document("hub")
    change(new := copy.deepcopy(old))
    found = breaking.changes(old, new)
    assert complaint in " ".join(found) if complaint else found == []
