"""The live state of the switch and of the host."""

from typing import Any

from marshmallow import fields, post_dump

from schemas.base import Schema
from schemas.pbx.logs import CallPartiesSchema


class GatewayStateSchema(Schema):
    name = fields.String()
    state = fields.String(metadata={"description": "`switch_state`, with every failure as FAIL."})
    switch_state = fields.String()
    status = fields.String()


class RegistrationSchema(Schema):
    user = fields.String()
    ip = fields.String()
    port = fields.Integer()
    user_agent = fields.String()
    contact = fields.String()
    transport = fields.String()
    expires_in = fields.Integer()


class LiveCallSchema(CallPartiesSchema):
    state = fields.String(metadata={"enum": ["ringing", "early", "active"]})
    duration = fields.String(metadata={"example": "75:09"})
    seconds = fields.Integer()


class LiveCallsSchema(Schema):
    calls = fields.List(fields.Nested(LiveCallSchema))
    count = fields.Integer()


class HostCpuSchema(Schema):
    model = fields.String()
    cores = fields.Integer()
    threads = fields.Integer()
    usage = fields.Float()
    frequency = fields.String()
    temperature = fields.Float()

    @post_dump
    def drop_unmeasured(self, cpu: dict[str, Any], **_: Any) -> dict[str, Any]:
        return {name: value for name, value in cpu.items() if value is not None}


class HostMemorySchema(Schema):
    total = fields.Integer()
    used = fields.Integer()
    free = fields.Integer()
    usage = fields.Float()


class HostDiskSchema(HostMemorySchema):
    mount = fields.String()
    fs_type = fields.String()


class HostInterfaceSchema(Schema):
    interface = fields.String()
    rx_bytes = fields.Integer()
    tx_bytes = fields.Integer()
    rx_rate = fields.Integer()
    tx_rate = fields.Integer()


class HostSystemSchema(Schema):
    name = fields.String()
    version = fields.String()
    kernel = fields.String()
    hostname = fields.String()
    uptime = fields.Integer()
    arch = fields.String()


class HostBoardSchema(Schema):
    manufacturer = fields.String()
    model = fields.String()


class HostSchema(Schema):
    cpu = fields.Nested(HostCpuSchema)
    memory = fields.Nested(HostMemorySchema)
    disks = fields.List(fields.Nested(HostDiskSchema))
    network = fields.List(fields.Nested(HostInterfaceSchema))
    os = fields.Nested(HostSystemSchema)
    board = fields.Nested(HostBoardSchema)
