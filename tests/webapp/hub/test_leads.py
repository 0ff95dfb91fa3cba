import io

import pytest

from core.hub.leads import sheet
from core.hub.leads.tables import Activity, Contact, LeadUpload

LEADS = "/leads/api/institutions"
CLEAN = (
    "institution,type,status,city,contact,email,phone\n"
    "Universität Köln,university,qualified,Köln,Jürgen Weiß,jw@uni.example,+49 221 4700\n"
    "Universität Köln,university,qualified,Köln,Ada Okoye,ada@uni.example,\n"
    "Café Müller,company,converted,Wien,,,\n"
)


def add(hub, name, **facts):
    response = hub.client.post(LEADS, json={"name": name, **facts})
    assert response.status_code == 201, response.json
    return f"{LEADS}/{response.json['id']}"


def upload(hub, text):
    return hub.client.post("/leads/api/import", data=text, content_type="text/csv")


def stored(hub, **query):
    def facts(row):
        return {name: it for name, it in row.items() if name != "id" and not name.endswith("_at")}

    leads = hub.client.get(LEADS, query_string=query).json["institutions"]
    return [facts(it) | {"contacts": list(map(facts, it["contacts"]))} for it in leads]


def exported(hub, **wish):
    location = hub.client.post("/leads/api/export", json=wish).headers["Location"]
    hub.drain()
    return hub.client.get(hub.client.get(location).json["result"]["download_url"]).data


def test_statistics_have_the_specified_fields(hub):
    assert hub.client.get("/leads/api/stats").json["conversion_rate"] == 0
    upload(hub, CLEAN)
    lead = add(hub, "Town hall", type="Charity")
    hub.client.post(f"{lead}/activities", json={"summary": "Long ago", "at": "2020-01-01"})
    hub.client.post(f"{lead}/activities", json={"kind": "call", "summary": "Called"})
    assert hub.client.get("/leads/api/stats").json == {
        "total_institutions": 3,
        "total_contacts": 2,
        "recent_activities": 1,
        "conversion_rate": 33.3,
        "by_type": {"university": 1, "company": 1, "government": 0, "charity": 1},
    }


def test_every_change_is_audited_without_personal_data(hub):
    lead = add(hub, "Acme")
    contact = hub.client.post(f"{lead}/contacts", json={"name": "Ada"}).json["id"]
    activity = hub.client.post(f"{lead}/activities", json={"summary": "Met Ada"}).json["id"]
    assert hub.client.patch(lead, json={"status": "Lost", "name": "ACME"}).json["status"] == "lost"
    changed = hub.client.patch(f"{lead}/contacts/{contact}", json={"email": "a@b.example"})
    assert (changed.json["name"], changed.json["email"]) == ("Ada", "a@b.example")
    assert hub.client.get(f"{lead}/activities").json["activities"][0]["user"] == "admin"
    for path in (f"{lead}/activities/{activity}", f"{lead}/contacts/{contact}", lead):
        assert hub.client.delete(path).status_code == 200
    assert [entry.details for entry in hub.audit(category="customer")] == [
        "Created lead: Acme",
        "Added a contact to lead: Acme",
        "Added an activity (note) to lead: Acme",
        "Changed name, status of lead: ACME",
        "Changed a contact of lead: ACME",
        "Removed an activity from lead: ACME",
        "Removed a contact from lead: ACME",
        "Deleted lead: ACME",
    ]


def test_duplicates_and_another_leads_rows_are_refused(hub):
    lead, other = add(hub, "Straße AG"), add(hub, "Other")
    assert hub.client.post(LEADS, json={"name": " STRASSE  ag"}).status_code == 409
    assert hub.client.patch(other, json={"name": "straße ag"}).status_code == 409
    contact = hub.client.post(f"{lead}/contacts", json={"email": "a@b.example"}).json["id"]
    activity = hub.client.post(f"{lead}/activities", json={"summary": "x"}).json["id"]
    assert hub.client.post(f"{lead}/contacts", json={"email": "A@b.example"}).status_code == 409
    assert hub.client.post(f"{lead}/contacts", json={"phone": "123"}).status_code == 400
    assert hub.client.delete(f"{other}/contacts/{contact}").status_code == 404
    assert hub.client.delete(f"{other}/activities/{activity}").status_code == 404
    hub.client.delete(lead)
    assert hub.rows(Contact) == hub.rows(Activity) == []


def test_list_and_export_take_the_same_filters(hub):
    upload(hub, CLEAN)
    for wanted in ({"search": "UNIVERSITÄT"}, {"search": "ada@"}, {"status": "qualified"}):
        assert [lead["city"] for lead in stored(hub, **wanted)] == ["Köln"]
        assert len(exported(hub, **wanted).splitlines()) == 3
    assert stored(hub, search="%") == []


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace(",", ";").replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode("utf-8-sig"),
        CLEAN.replace(",", " , ").encode() + b"-----,---\n",
        CLEAN.replace("institution,type", "Company Name,TYPE").replace("email", "E-Mail").encode(),
    ],
    ids=["excel", "unicode text", "mac", "padded", "other names"],
)
def test_a_file_reads_alike_however_it_was_saved(saved):
    assert sheet.read(saved).rows == sheet.read(CLEAN.encode()).rows


def test_each_refused_row_is_reported_and_the_others_are_stored(hub):
    text = (
        "Leads, spring;;;\r\n;;;\r\nINSTITUTION;Status;E-Mail;Phone;Revenue\r\n"
        '"Café\nMüller";NEW;a@cafe.example;;5\r\n;;;\r\n'
        ";new;;\r\nB;warm;nobody;\r\nC;;c@c.example;4,9221E+11\r\n"
        "café müller;Lost;;\r\nD;;;123\r\nE;new;;;5;6\r\nF\r\n"
    )
    form = {"file": (io.BytesIO(text.encode("cp1252")), "leads.csv")}
    report = hub.client.post("/leads/api/import", data=form).json
    causes = {it["row"]: it["reason"] for it in report["refused"]}
    expected = {6: "institution", 7: "email", 8: "as text", 9: "row 4", 10: "name", 11: "cells"}
    assert causes.keys() == expected.keys()
    assert all(word in causes[row] for row, word in expected.items()), causes
    assert [lead["name"] for lead in stored(hub)] == ["Café Müller", "F"]
    assert "Revenue" in report["warnings"][0] and "Windows-1252" in report["warnings"][1]
    assert hub.audit(category="customer")[-1].details == "Imported leads: 2 of 8 rows"
    assert hub.rows(LeadUpload) == []


def test_an_import_updates_what_it_knows_and_erases_nothing(hub):
    lead = add(hub, "Acme", city="Graz")
    for contact in ({"name": "Ada", "position": "CTO"}, {"name": "Bo", "email": "bo@a.example"}):
        hub.client.post(f"{lead}/contacts", json=contact)
    rows = "Acme,lost,,ada,ada@a.example,\nAcme,,,Bo,,123\nAcme,,,Bo,other@a.example,\n"
    report = upload(hub, f"company,status,city,name,email,phone\n{rows}").json
    assert report["contacts"] == {"created": 1, "updated": 2, "unchanged": 0}
    [after] = stored(hub)
    assert (after["status"], after["city"]) == ("lost", "Graz")
    assert [(it["position"], it["email"], it["phone"]) for it in after["contacts"]] == [
        ("CTO", "ada@a.example", ""),
        ("", "bo@a.example", "123"),
        ("", "other@a.example", ""),
    ]


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
def test_an_export_comes_back_unchanged(hub, delimiter):
    names = ["=1+1", "'=1+1", "'t Hooft", "''", '"Q", ;x', "@home", "名古屋大学"]
    leads = [add(hub, name, notes=f"{name}\r\n\nmore", city=name) for name in names]
    for contact in ({"name": "Bo", "email": "b@a.example"}, {"name": "Bo", "phone": "+43 1 234"}):
        hub.client.post(f"{leads[0]}/contacts", json=contact)
    before, file = stored(hub), exported(hub, delimiter=delimiter)
    assert b'"=' not in file and b"\"'+43" in file
    report = upload(hub, file).json
    assert report["institutions"] == {"created": 0, "updated": 0, "unchanged": len(names)}
    assert report["contacts"] == {"created": 0, "updated": 0, "unchanged": 2}
    for lead in leads:
        hub.client.delete(lead)
    assert upload(hub, file).json["refused"] == []
    assert stored(hub) == before


@pytest.mark.one_store
def test_what_is_no_table_of_leads_is_refused_before_any_job(hub):
    for data, status, cause in [
        (b"", 400, "header"),
        (b"Acme,company,new\nBeta,company,new\n", 400, "header"),
        (b"PK\x03\x04", 400, "office document"),
        (b'institution,city\nA,B\n"C,D\nE,F\n', 400, "Row 3"),
        (b"institution,email,mail\n", 400, "email and mail"),
        (b"institution\n" + b"x\n" * (sheet.MOST_ROWS + 1), 413, "20,000 rows"),
        (b"institution" + b"\n" * 2_000_000, 413, "lines"),
        (b"x" * (sheet.LARGEST_FILE + 1), 413, "10 MB"),
    ]:
        response = upload(hub, data)
        assert response.status_code == status
        assert cause in response.json["error"]["message"]
    assert hub.jobs("lead_import") == []
