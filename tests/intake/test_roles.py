"""A role is one entry of `roles.toml`."""

from typing import get_args

import pytest

from schemas.mapping import Layout
from schemas.uploads import ReadOptions
from service.base.needs import Needs
from service.intake.cells import vocabulary as v
from service.intake.detect import evidence
from service.intake.detect.cell_tests import TESTS
from service.intake.files.file import File
from service.intake.roles import ENTRIES, Role
from service.intake.uploads import read_upload
from tests.intake.detect.cases import CLAIMS, SALES, columns, with_column
from tests.intake.roles_table import PAGE, with_current_table
from tests.intake.tiny import csvs, read, totals


def test_every_entry_is_well_formed():
    for role in ENTRIES.values():
        assert bool(role.label) == bool(role.group) == role.means.endswith("."), role.name
        assert {role.cells, *(each.cells for each in role.spellings if each.cells)} <= TESTS.keys(), role.name
        assert role.unnamed in ("", "measures", "counts", "rare_counts", "returns"), role.name
        assert set(role.layouts) <= set(get_args(Layout)), role.name
        assert role.read in ("", "text", "number"), role.name
        assert set(role.lists) <= {"shipments", "planned_shipments", "returns"}, role.name
        assert not role.need or hasattr(Needs(), role.need), role.name
        for spelling in role.spellings:
            assert spelling.whole or spelling.has or spelling.only, role.name
            for pattern in filter(None, [spelling.whole, *spelling.has, spelling.only, spelling.but]):
                assert not v.has(pattern, "zork"), role.name  # it compiles, and its lists exist


def test_the_manual_has_the_roles_as_they_are():
    page = PAGE.read_text(encoding="utf-8")
    assert page == with_current_table(page), "Run python -m tests.intake.roles_table"


OF_SALES = {
    "shipped": ["Invoice Date", "Rechnungsdatum", "Date de facture", "Fecha de factura"],
    "units": ["Item Quantity", "Menge", "Quantité", "Cantidad"],
    "product": ["Item No", "Artikelnummer", "Code article", "Código de artículo"],
    "customer": ["Customer", "Kunde", "Client", "Cliente"],
    "document": ["Document Type", "Belegart", "Type de document", "Tipo de documento"],
}
OF_CLAIMS = {
    "returned": ["Return Date", "Reklamationsdatum", "Date de retour", "Fecha de devolución"],
    "serial": ["Serial No", "Seriennummer", "Numéro de série", "Número de serie"],
    "product": OF_SALES["product"],
    "code": ["Reason", "Grund", "Motif", "Motivo"],
    "status": ["Status", "Status", "Statut", "Estado"],
    "cost": ["Total Cost", "Gesamtkosten", "Coût total", "Coste total"],
}


@pytest.mark.parametrize("language", range(4), ids=["English", "German", "French", "Spanish"])
def test_headers_give_their_roles(api, language):
    of_sales, of_claims = ({role: own[language] for role, own in each.items()} for each in (OF_SALES, OF_CLAIMS))
    sales = ",".join(of_sales.values()) + "|2024-01-05,10,AX-1,Wren,Invoice|2024-03-28,30,AX-1,Kite,Invoice"
    claims = ",".join(of_claims.values()) + "|2024-02-10,U1,AX-1,Hum,Closed,4.25|2024-03-29,U2,AX-1,Leak,Closed,6.5"
    answer = read(api, csvs(sales, claims))
    assert (columns(answer), columns(answer, 1), totals(answer)) == (of_sales, of_claims, (40, 2))


@pytest.fixture
def depot(monkeypatch):
    entry = {"label": "Depot", "spellings": ["depot"], "layouts": ["returns"], "read": "text", "lists": ["returns"]}
    monkeypatch.setitem(ENTRIES, "depot", Role.of("depot", entry))
    evidence._fitting.cache_clear()
    yield
    evidence._fitting.cache_clear()


@pytest.mark.usefixtures("depot")
def test_one_entry_makes_a_role_that_is_detected_read_and_reaches_the_request():
    tables = csvs(SALES, with_column(CLAIMS, "Depot", "Leeds", "Lyon", "Leeds"))
    upload = read_upload([File(name, text.encode()) for name, text in tables.items()], ReadOptions(), Needs(), {})
    assert upload.reading.tables[1].columns["depot"] == "Depot"
    assert [row["depot"] for row in upload.request["returns"]] == ["Leeds", "Lyon", "Leeds"]
