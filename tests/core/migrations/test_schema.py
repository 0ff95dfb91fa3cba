import pytest
from alembic.autogenerate import compare_metadata
from sqlalchemy import inspect, text

from core import startup
from core.discovery import ServiceName
from core.migrations import schema
from core.service import Service
from core.setting import BadSetting
from core.store.base import Table, tables


@pytest.mark.parametrize("name", ServiceName)
def test_migrations_give_the_declared_schema(start, name):
    with start(name).service.reading() as unit:
        assert compare_metadata(schema.comparison(unit.connection, name), Table.metadata) == []


def test_neither_store_holds_a_table_of_the_other_service(pbx, hub):
    declared = {name: {table.name for table in tables(name)} for name in ServiceName}
    for harness, other in ((pbx, ServiceName.HUB), (hub, ServiceName.PBX)):
        foreign = declared[other] - declared[harness.service.name]
        with harness.service.reading() as unit:
            assert foreign
            assert not foreign & set(inspect(unit.connection).get_table_names())


def test_a_store_without_tables_says_how_to_migrate(stores, tmp_path):
    variables = {"DATABASE_URL": stores.blank(), "SIPWRAPPER_DATA_DIR": str(tmp_path)}
    service = Service(ServiceName.PBX, variables)
    with pytest.raises(schema.OldSchema, match="sipwrapper migrate --service pbx"):
        startup.require_ready(service)
    service.close()


def test_the_other_services_store_is_refused(pbx):
    hub = Service(ServiceName.HUB, pbx.service.settings.environment)
    with pytest.raises(schema.ForeignSchema, match="other service"):
        startup.migrate(hub)
    hub.close()


def test_a_newer_releases_store_is_refused(pbx):
    with pytest.raises(schema.ForeignSchema, match="newer"), pbx.service.unit() as unit:
        unit.connection.execute(text("INSERT INTO alembic_version VALUES ('from_the_future')"))
        schema.check(unit)


def test_another_secret_is_refused_by_name(pbx):
    variables = {**pbx.service.settings.environment, "SIPWRAPPER_SECRET_KEY": "y" * 40}
    service = Service(ServiceName.PBX, variables)
    with pytest.raises(BadSetting, match="SIPWRAPPER_SECRET_KEY"):
        startup.require_ready(service)
    service.close()
