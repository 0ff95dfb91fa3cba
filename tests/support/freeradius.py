"""Debian's FreeRADIUS on loopback, with its own schema and queries for PostgreSQL."""

import os
import subprocess
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from tests.support.ports import free_port
from tests.support.stores import POSTGRES_URL

RADDB = os.environ.get("SIPWRAPPER_TEST_RADDB")
needs_freeradius = pytest.mark.skipif(
    not (RADDB and POSTGRES_URL), reason="needs SIPWRAPPER_TEST_RADDB and PostgreSQL"
)

_SECRET = "testing123"
_CONFIGURATION = """
confdir = "{folder}"
run_dir = "{folder}"
logdir = "{folder}"
libdir = /usr/lib/freeradius
hostname_lookups = no
proxy_requests = no
security {{
  reject_delay = 0
}}
client tests {{
  ipaddr = 127.0.0.1
  secret = {secret}
}}
modules {{
  expr {{
  }}
  pap {{
  }}
  sql {{
    dialect = postgresql
    driver = rlm_sql_postgresql
    radius_db = "{database}"
    authcheck_table = radcheck
    authreply_table = radreply
    groupcheck_table = radgroupcheck
    groupreply_table = radgroupreply
    usergroup_table = radusergroup
    acct_table1 = radacct
    acct_table2 = radacct
    postauth_table = radpostauth
    client_table = nas
    group_attribute = SQL-Group
    pool {{
      start = 1
      min = 1
      max = 2
    }}
    $INCLUDE {raddb}/mods-config/sql/main/postgresql/queries.conf
  }}
}}
policy {{
  $INCLUDE {raddb}/policy.d/accounting
}}
server default {{
  listen {{
    type = auth
    ipaddr = 127.0.0.1
    port = {port}
  }}
  listen {{
    type = acct
    ipaddr = 127.0.0.1
    port = {accounting_port}
  }}
  authorize {{
    sql
    pap
  }}
  authenticate {{
    Auth-Type PAP {{
      pap
    }}
  }}
  preacct {{
    acct_unique
  }}
  accounting {{
    sql
  }}
}}
"""


class RadiusDatabase:
    def __init__(self, url):
        self.url = url
        self.run(Path(RADDB, "mods-config/sql/main/postgresql/schema.sql").read_text())

    def run(self, statement, *values):
        with psycopg.connect(self.url) as connection:
            cursor = connection.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else None

    def rows(self, table):
        return self.run(f"SELECT username, attribute, op, value FROM {table} ORDER BY 1, 2")


class FreeRadius:
    def __init__(self, processes, folder, database):
        self._ports = {"port": free_port(), "accounting_port": free_port()}
        address = " ".join(f"{name}={it}" for name, it in conninfo_to_dict(database.url).items())
        places = {"folder": folder, "raddb": RADDB, "database": address, **self._ports}
        (folder / "radiusd.conf").write_text(_CONFIGURATION.format(secret=_SECRET, **places))
        (folder / "radiusd.conf").chmod(0o600)
        words = ["/usr/sbin/freeradius", "-X", "-d", str(folder)]
        processes.spawn(words, {}).wait_for("Ready to process requests")

    def radtest(self, username, password):
        """What radtest prints from the answer on."""
        server = f"127.0.0.1:{self._ports['port']}"
        words = ["radtest", username, password, server, "0", _SECRET, "0", "127.0.0.1"]
        output = subprocess.run(words, capture_output=True, text=True, timeout=100)
        assert "Received " in output.stdout, output
        return output.stdout.partition("Received ")[2]

    def account(self, status, username, session, octets_in=0, octets_out=0):
        """Report as a NAS does."""
        attributes = {
            "Acct-Status-Type": status,
            "User-Name": f'"{username}"',
            "Acct-Session-Id": f'"{session}"',
            "NAS-IP-Address": "127.0.0.1",
            "Acct-Input-Gigawords": octets_in >> 32,
            "Acct-Input-Octets": octets_in % 2**32,
            "Acct-Output-Gigawords": octets_out >> 32,
            "Acct-Output-Octets": octets_out % 2**32,
        }
        packet = "\n".join(f"{name} = {value}" for name, value in attributes.items())
        server = f"127.0.0.1:{self._ports['accounting_port']}"
        words = ["radclient", "-t", "30", server, "acct", _SECRET]
        subprocess.run(words, input=packet, text=True, check=True, timeout=100)
