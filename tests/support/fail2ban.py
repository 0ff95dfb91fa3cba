"""fail2ban with the jail of `deploy/`: a stand-in for its client, or a private real server."""

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.support.waiting import until

DEPLOY = Path(__file__).parents[2] / "deploy" / "fail2ban"
# The path of `fail2ban-client`. The server and `fail2ban-regex` are beside it.
BINARY = os.environ.get("FAIL2BAN_BIN")

_STAND_IN = r"""
cd "$(dirname "$0")"
[ -f held ] || { echo "ERROR Failed to access socket path. Is fail2ban running?" >&2; exit 255; }
case "$1 $2 $3" in
"status  ") printf 'Status\n|- Number of jail:\t1\n`- Jail list:\tsipwrapper\n' ;;
"get sipwrapper banip") xargs < held ;;
"set sipwrapper banip") echo "$4" >> held; echo 1 ;;
"set sipwrapper unbanip") grep -vxF "$4" held > rest; mv rest held; echo 1 ;;
*) echo "Sorry but the jail '$2' does not exist"; exit 255 ;;
esac
"""


class Fail2ban:
    """`client` is the value for `SIPWRAPPER_FAIL2BAN_CLIENT`."""

    def __init__(self):
        # Short, because a socket's path has a limit.
        self.folder = Path(tempfile.mkdtemp(prefix="f2b"))

    def run(self, *words):
        return subprocess.run([*shlex.split(self.client), *words], capture_output=True, text=True)

    @property
    def held(self):
        return set(self.run("get", "sipwrapper", "banip").stdout.split())

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)


class StandInFail2ban(Fail2ban):
    def __init__(self):
        super().__init__()
        (self.folder / "client").write_text(_STAND_IN)
        (self.folder / "held").touch()
        self.client = shlex.join(["sh", str(self.folder / "client")])

    def stop(self):
        (self.folder / "held").unlink(missing_ok=True)


class RealFail2ban(Fail2ban):
    """It has its own folder and socket, and its only action does nothing: no firewall changes."""

    def __init__(self):
        super().__init__()
        folder = self.folder
        shutil.copytree(DEPLOY, folder, dirs_exist_ok=True)
        (folder / "action.d").mkdir()
        (folder / "action.d" / "nothing.conf").write_text("[Definition]\nactionban = true\n")
        (folder / "jail.conf").write_text("[DEFAULT]\nbanaction = nothing\n")
        (folder / "fail2ban.conf").write_text(
            f"[Definition]\nloglevel = INFO\nlogtarget = {folder}/log\nsyslogsocket = auto\n"
            f"socket = {folder}/socket\npidfile = {folder}/pid\ndbfile = None\nallowipv6 = yes\n"
        )
        self.client = shlex.join([BINARY, "-c", str(folder), "-s", f"{folder}/socket"])
        self._server = subprocess.Popen([*shlex.split(self.client), "-f", "start"])
        until(lambda: "sipwrapper" in self.run("status").stdout, every=0.2)

    def stop(self):
        self._server.terminate()
        self._server.wait(60)
