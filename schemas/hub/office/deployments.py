"""Deployments and their statistics."""

from marshmallow import fields

from core.hub.deployments.statistics import Health
from core.hub.deployments.tables import Phase
from schemas.base import Schema, Whole
from schemas.hub.office.base import ListingSchema, Name, OwnedSchema, Time, page_of, sort_by


class DeploymentEditSchema(Schema):
    name = Name()
    template_name = Name()
    template_display_name = Name(allow_none=True)
    state = fields.Enum(Phase, by_value=True)
    cpu = Whole(metadata={"description": "Cores."})
    memory = Whole(metadata={"description": "GiB."})
    storage = Whole(metadata={"description": "GiB."})
    license_key = Name(allow_none=True, load_only=True)
    server_id = Name(allow_none=True)


class DeploymentDraftSchema(DeploymentEditSchema):
    name = Name(required=True)
    template_name = Name(required=True)


class DeploymentSchema(DeploymentEditSchema, OwnedSchema):
    license_id = fields.Integer(allow_none=True)
    health = fields.Enum(Health, by_value=True)
    last_heartbeat_at = Time(allow_none=True)


class DeploymentQuerySchema(ListingSchema):
    template_name = Name()
    sort = sort_by("name")


class DeploymentScopeSchema(Schema):
    tenant_id = Name(63)


class DeploymentStatisticsSchema(Schema):
    total_instances = fields.Integer()
    states = fields.Dict(values=fields.Integer())
    health = fields.Dict(values=fields.Integer())


class TemplateUseSchema(Schema):
    template_name = fields.String()
    display_name = fields.String()
    instances = fields.Integer()


class TemplateStatisticsSchema(Schema):
    templates = fields.List(fields.Nested(TemplateUseSchema))
    total_templates = fields.Integer()
    total_instances = fields.Integer()


class ResourceTotalsSchema(Schema):
    total_cpu = fields.Integer()
    total_memory = fields.Integer()
    total_storage = fields.Integer()


DeploymentPageSchema = page_of(DeploymentSchema)
