"""Checks that the switch answers, runs the pbx's configuration, and is listened to."""

from adapters.freeswitch import Switch, SwitchError
from core.doctor import engine
from core.doctor.findings import Finding, State, failed, ok, warning
from core.pbx.apply import attached, rendering, reports
from core.pbx.apply.folder import Folder
from core.pbx.apply.settings import ESL_CLIENTS, ESL_URL, SIP_BIND
from core.pbx.render import names
from core.service import Service

_SWITCH_SECONDS = 10.0
_NO_SWITCH = Finding(State.SKIPPED, "No switch is attached.")
_FAILING = ("FAILED", "FAIL_WAIT", "TIMEOUT")


def check(service: Service) -> Finding:
    # FreeSWITCH refuses -conf without the other two.
    start = f"Start FreeSWITCH with `-conf {Folder.of(service).path} -log FOLDER -db FOLDER`"
    try:
        switch = attached(service, _SWITCH_SECONDS)
        if switch is None:
            return warning(
                "No switch is attached, so no call is carried.",
                f"Set {ESL_URL.name} and start the pbx again. {start}.",
            )
        with switch:
            return _judge(switch, start)
    except SwitchError as error:
        if "password" in str(error):
            remedy = f"{start}, or restart it: it reads {ESL_URL.name}'s password only then."
        elif "does not allow" in str(error):
            remedy = f"Add this host to {ESL_CLIENTS.name}, and start the pbx and the switch again."
        else:
            remedy = f"{start}, or correct the host and port in {ESL_URL.name}."
        return failed(str(error), remedy)


def _judge(switch: Switch, start: str) -> Finding:
    generation = rendering.loaded_generation(switch)
    if generation is None:
        return failed("The switch runs a configuration that is not the pbx's.", f"{start}.")
    if not switch.is_ready():
        return failed("The switch is starting or stopping.", "Wait a moment, and run this again.")
    if down := [name for name in names.PROFILES if not switch.profile(name)]:
        return failed(
            f"These SIP profiles are not running: {', '.join(down)}.",
            f"Free their ports, check {SIP_BIND.name} and that mod_sofia is installed, then "
            "POST /api/v1/config/apply. The switch's log has the cause.",
        )
    if failing := [it.name for it in switch.gateways() if it.state in _FAILING]:
        detail = f"These gateways cannot register: {', '.join(sorted(failing))}."
        return warning(detail, "Check their host, user name and password.")
    return ok(f"FreeSWITCH {switch.version()} runs generation {generation}.")


def configuration(service: Service) -> Finding:
    if service.settings[ESL_URL] is None:
        return _NO_SWITCH
    status = reports.status(service)
    if status.in_sync:
        return ok("The switch runs what is stored.")
    causes = [status.error["message"]] if status.error else status.findings[:3]
    detail = " ".join([f"The switch does not run what is stored ({status.state}).", *causes])
    judge = warning if status.state in ("pending", "waiting_for_calls") else failed
    return judge(detail, "See GET /api/v1/config/plan, then POST /api/v1/config/apply.")


def listener(service: Service) -> Finding:
    if service.settings[ESL_URL] is None:
        return _NO_SWITCH
    if count := engine.running(service, "listener"):
        return ok(f"{count} running.")
    return failed(
        "No listener runs, so calls and failed logins are not recorded.",
        "Start `sipwrapper up`, or `sipwrapper listener`.",
    )
