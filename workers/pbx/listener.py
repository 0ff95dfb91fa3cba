"""The listener process: keeps a connection to the switch and follows its events."""

import logging

from adapters.freeswitch import EventStream, SwitchError
from core.jobs.presence import Presence
from core.pbx.apply.settings import ESL_URL
from core.service import Service
from workers.stopping import Stop, surviving

log = logging.getLogger(__name__)


def run(service: Service, stop: Stop) -> None:
    address = service.settings[ESL_URL]
    presence = Presence(service, "listener")
    log.info("Listening to %s", address or "nothing: no switch is attached")
    while True:
        with surviving("sign on"):
            presence.show()
        if address:
            try:
                with EventStream(address, ["CHANNEL_HANGUP_COMPLETE"]) as stream:
                    while not stop.wait():
                        if event := stream.read(0.5):
                            log.info("Call ended: %s", event.get("Unique-ID"))
                        with surviving("sign on"):
                            presence.show()
            except SwitchError as error:
                log.warning("%s", error)
        if stop.wait(2):
            break
    with surviving("sign off"):
        presence.leave()
