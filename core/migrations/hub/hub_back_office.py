"""Back office."""

import sqlalchemy as sa
from alembic import op

revision = "hub_back_office"
down_revision = "hub_tenants"


def upgrade() -> None:
    op.create_table(
        "counted_sessions",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("octets", sa.BigInteger(), nullable=False),
        sa.Column("until", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_counted_sessions")),
    )
    op.create_table(
        "dunning_campaigns",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("trigger_after_days", sa.Integer(), nullable=False),
        sa.Column("max_retries", sa.Integer(), nullable=False),
        sa.Column("retry_interval_days", sa.Integer(), nullable=False),
        sa.Column("actions", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("exclusion_rules", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("priority", sa.Integer(), nullable=False),
        sa.Column("is_active", sa.Boolean(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_dunning_campaigns")),
    )
    op.create_index(
        op.f("ix_dunning_campaigns_operator"), "dunning_campaigns", ["operator"], unique=False
    )
    op.create_table(
        "dunning_templates",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_dunning_templates")),
        sa.UniqueConstraint("operator", "name", name=op.f("uq_dunning_templates_operator_name")),
    )
    op.create_index(
        op.f("ix_dunning_templates_operator"), "dunning_templates", ["operator"], unique=False
    )
    op.create_table(
        "ip_pools",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("cidr", sa.Text(), nullable=True),
        sa.Column("reserved", sa.Integer(), nullable=False),
        sa.Column("netbox_prefix_id", sa.Integer(), nullable=True),
        sa.Column("netbox_range_id", sa.Integer(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_ip_pools")),
        sa.UniqueConstraint("operator", "name", name=op.f("uq_ip_pools_operator_name")),
    )
    op.create_index(op.f("ix_ip_pools_operator"), "ip_pools", ["operator"], unique=False)
    op.create_table(
        "usage_aggregates",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("subscription_id", sa.Text(), nullable=True),
        sa.Column("customer_id", sa.Text(), nullable=True),
        sa.Column("usage_type", sa.Text(), nullable=True),
        sa.Column("unit", sa.Text(), nullable=True),
        sa.Column("period_type", sa.Text(), nullable=False),
        sa.Column("period_start", sa.DateTime(timezone=True), nullable=False),
        sa.Column("period_end", sa.DateTime(timezone=True), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("total_quantity", sa.Text(), nullable=True),
        sa.Column("total_amount", sa.BigInteger(), nullable=False),
        sa.Column("record_count", sa.Integer(), nullable=False),
        sa.Column("usage_by_type", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_usage_aggregates")),
        sa.UniqueConstraint("operator", "key", name=op.f("uq_usage_aggregates_operator_key")),
    )
    op.create_index(
        op.f("ix_usage_aggregates_operator"), "usage_aggregates", ["operator"], unique=False
    )
    op.create_table(
        "usage_thresholds",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("subscription_id", sa.Text(), nullable=False),
        sa.Column("usage_type", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("quantity", sa.Text(), nullable=False),
        sa.Column("exceeded_months", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_usage_thresholds")),
    )
    op.create_index(
        op.f("ix_usage_thresholds_operator"), "usage_thresholds", ["operator"], unique=False
    )
    op.create_table(
        "invoices",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=True),
        sa.Column("subscription_id", sa.Text(), nullable=True),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("lines", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("total_amount", sa.BigInteger(), nullable=False),
        sa.Column("amount_paid", sa.BigInteger(), nullable=False),
        sa.Column(
            "status",
            sa.Enum("open", "paid", "void", name="standing", native_enum=False, length=40),
            nullable=False,
        ),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("paid_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("customer_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.CheckConstraint(
            "amount_paid BETWEEN 0 AND total_amount", name=op.f("ck_invoices_paid_within_total")
        ),
        sa.ForeignKeyConstraint(
            ["customer_id"], ["customers.uuid"], name=op.f("fk_invoices_customer_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_invoices")),
        sa.UniqueConstraint("operator", "number", name=op.f("uq_invoices_operator_number")),
        sa.UniqueConstraint("operator", "reference", name=op.f("uq_invoices_operator_reference")),
    )
    op.create_index(op.f("ix_invoices_customer_id"), "invoices", ["customer_id"], unique=False)
    op.create_index("ix_invoices_due", "invoices", ["operator", "status", "due_at"], unique=False)
    op.create_index(op.f("ix_invoices_operator"), "invoices", ["operator"], unique=False)
    op.create_table(
        "subscribers",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("service_id", sa.Text(), nullable=False),
        sa.Column("service_type", sa.Text(), nullable=False),
        sa.Column("subscription_id", sa.Text(), nullable=False),
        sa.Column("username", sa.Text(), nullable=False),
        sa.Column("held_name", sa.Text(), nullable=True),
        sa.Column("encrypted_password", sa.Text(), nullable=False),
        sa.Column(
            "status",
            sa.Enum(
                "pending",
                "active",
                "suspended",
                "terminated",
                name="access",
                native_enum=False,
                length=40,
            ),
            nullable=False,
        ),
        sa.Column("download_mbps", sa.Integer(), nullable=True),
        sa.Column("upload_mbps", sa.Integer(), nullable=True),
        sa.Column("price_per_gb", sa.Text(), nullable=False),
        sa.Column("pool_id", sa.Text(), nullable=True),
        sa.Column("address", sa.BigInteger(), nullable=True),
        sa.Column("radius_claimed", sa.Boolean(), nullable=False),
        sa.Column("radius_created", sa.Boolean(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("synced_revision", sa.Integer(), nullable=False),
        sa.Column("job_id", sa.Text(), nullable=True),
        sa.Column("counted_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("terminated_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("customer_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["customer_id"], ["customers.uuid"], name=op.f("fk_subscribers_customer_id")
        ),
        sa.ForeignKeyConstraint(["pool_id"], ["ip_pools.id"], name=op.f("fk_subscribers_pool_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_subscribers")),
        sa.UniqueConstraint("held_name", name=op.f("uq_subscribers_held_name")),
        sa.UniqueConstraint("pool_id", "address", name=op.f("uq_subscribers_pool_id_address")),
    )
    op.create_index(
        op.f("ix_subscribers_customer_id"), "subscribers", ["customer_id"], unique=False
    )
    op.create_index(op.f("ix_subscribers_operator"), "subscribers", ["operator"], unique=False)
    op.create_table(
        "usage_records",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("subscription_id", sa.Text(), nullable=False),
        sa.Column("usage_type", sa.Text(), nullable=False),
        sa.Column("quantity", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("unit_price", sa.Text(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("period_start", sa.DateTime(timezone=True), nullable=False),
        sa.Column("period_end", sa.DateTime(timezone=True), nullable=False),
        sa.Column("source_system", sa.Text(), nullable=False),
        sa.Column("source_record_id", sa.Text(), nullable=True),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column(
            "billed_status",
            sa.Enum("pending", "billed", name="billing", native_enum=False, length=40),
            nullable=False,
        ),
        sa.Column("invoice_id", sa.Text(), nullable=True),
        sa.Column("billed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("customer_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["customer_id"], ["customers.uuid"], name=op.f("fk_usage_records_customer_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_usage_records")),
        sa.UniqueConstraint(
            "operator",
            "source_system",
            "source_record_id",
            name=op.f("uq_usage_records_operator_source_system_source_record_id"),
        ),
    )
    op.create_index(
        op.f("ix_usage_records_customer_id"), "usage_records", ["customer_id"], unique=False
    )
    op.create_index(
        op.f("ix_usage_records_invoice_id"), "usage_records", ["invoice_id"], unique=False
    )
    op.create_index(op.f("ix_usage_records_operator"), "usage_records", ["operator"], unique=False)
    op.create_index(
        "ix_usage_records_subscription",
        "usage_records",
        ["operator", "subscription_id", "period_start"],
        unique=False,
    )
    op.create_table(
        "deployments",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("template_name", sa.Text(), nullable=False),
        sa.Column("template_display_name", sa.Text(), nullable=True),
        sa.Column(
            "state",
            sa.Enum(
                "active",
                "provisioning",
                "failed",
                "suspended",
                name="phase",
                native_enum=False,
                length=40,
            ),
            nullable=False,
        ),
        sa.Column("cpu", sa.Integer(), nullable=False),
        sa.Column("memory", sa.Integer(), nullable=False),
        sa.Column("storage", sa.Integer(), nullable=False),
        sa.Column("license_id", sa.Integer(), nullable=True),
        sa.Column("server_id", sa.Text(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["license_id"],
            ["licenses.id"],
            name=op.f("fk_deployments_license_id"),
            ondelete="SET NULL",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_deployments")),
    )
    op.create_index(op.f("ix_deployments_license_id"), "deployments", ["license_id"], unique=False)
    op.create_index(op.f("ix_deployments_operator"), "deployments", ["operator"], unique=False)
    op.create_table(
        "dunning_executions",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("campaign_id", sa.Text(), nullable=False),
        sa.Column("invoice_id", sa.Text(), nullable=False),
        sa.Column("subscription_id", sa.Text(), nullable=True),
        sa.Column(
            "status",
            sa.Enum(
                "pending",
                "in_progress",
                "exhausted",
                "completed",
                "canceled",
                name="progress",
                native_enum=False,
                length=40,
            ),
            nullable=False,
        ),
        sa.Column("actions", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("current_step", sa.Integer(), nullable=False),
        sa.Column("retry_count", sa.Integer(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("outstanding_amount", sa.BigInteger(), nullable=False),
        sa.Column("recovered_amount", sa.BigInteger(), nullable=False),
        sa.Column("next_action_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("ended_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("cancel_reason", sa.Text(), nullable=True),
        sa.Column("customer_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["campaign_id"],
            ["dunning_campaigns.id"],
            name=op.f("fk_dunning_executions_campaign_id"),
        ),
        sa.ForeignKeyConstraint(
            ["customer_id"], ["customers.uuid"], name=op.f("fk_dunning_executions_customer_id")
        ),
        sa.ForeignKeyConstraint(
            ["invoice_id"], ["invoices.id"], name=op.f("fk_dunning_executions_invoice_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_dunning_executions")),
    )
    op.create_index(
        op.f("ix_dunning_executions_campaign_id"),
        "dunning_executions",
        ["campaign_id"],
        unique=False,
    )
    op.create_index(
        op.f("ix_dunning_executions_customer_id"),
        "dunning_executions",
        ["customer_id"],
        unique=False,
    )
    op.create_index(
        op.f("ix_dunning_executions_invoice_id"), "dunning_executions", ["invoice_id"], unique=False
    )
    op.create_index(
        op.f("ix_dunning_executions_next_action_at"),
        "dunning_executions",
        ["next_action_at"],
        unique=False,
    )
    op.create_index(
        op.f("ix_dunning_executions_operator"), "dunning_executions", ["operator"], unique=False
    )
    op.create_index(
        "uq_dunning_executions_one_open",
        "dunning_executions",
        ["invoice_id"],
        unique=True,
        sqlite_where=sa.text("ended_at IS NULL"),
        postgresql_where=sa.text("ended_at IS NULL"),
    )
    op.create_table(
        "payments",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("invoice_id", sa.Text(), nullable=False),
        sa.Column("amount", sa.BigInteger(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("method", sa.Text(), nullable=False),
        sa.Column("reference", sa.Text(), nullable=True),
        sa.Column("customer_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["customer_id"], ["customers.uuid"], name=op.f("fk_payments_customer_id")
        ),
        sa.ForeignKeyConstraint(
            ["invoice_id"], ["invoices.id"], name=op.f("fk_payments_invoice_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_payments")),
        sa.UniqueConstraint(
            "invoice_id", "reference", name=op.f("uq_payments_invoice_id_reference")
        ),
    )
    op.create_index(op.f("ix_payments_customer_id"), "payments", ["customer_id"], unique=False)
    op.create_index(op.f("ix_payments_operator"), "payments", ["operator"], unique=False)
    op.create_table(
        "services",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("operator", sa.Text(), nullable=False),
        sa.Column("service_identifier", sa.Text(), nullable=False),
        sa.Column("service_type", sa.Text(), nullable=False),
        sa.Column("service_name", sa.Text(), nullable=False),
        sa.Column("plan_id", sa.Text(), nullable=True),
        sa.Column("subscription_id", sa.Text(), nullable=False),
        sa.Column("service_config", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("installation_address", sa.Text(), nullable=True),
        sa.Column("installation_scheduled_date", sa.DateTime(timezone=True), nullable=True),
        sa.Column(
            "status",
            sa.Enum(
                "provisioning",
                "pending",
                "active",
                "suspended",
                "terminated",
                "failed",
                name="stage",
                native_enum=False,
                length=40,
            ),
            nullable=False,
        ),
        sa.Column("failure_reason", sa.Text(), nullable=True),
        sa.Column(
            "suspension_kind",
            sa.Enum("manual", "fraud", "dunning", name="ground", native_enum=False, length=40),
            nullable=True,
        ),
        sa.Column("suspension_reason", sa.Text(), nullable=True),
        sa.Column("termination_reason", sa.Text(), nullable=True),
        sa.Column("unpaid_invoices", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("license_id", sa.Integer(), nullable=True),
        sa.Column("license_withheld", sa.Boolean(), nullable=False),
        sa.Column("subscriber_id", sa.Text(), nullable=True),
        sa.Column("provisioned_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("activated_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("suspended_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("resumed_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("terminated_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("customer_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["customer_id"], ["customers.uuid"], name=op.f("fk_services_customer_id")
        ),
        sa.ForeignKeyConstraint(
            ["license_id"], ["licenses.id"], name=op.f("fk_services_license_id")
        ),
        sa.ForeignKeyConstraint(
            ["subscriber_id"], ["subscribers.id"], name=op.f("fk_services_subscriber_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_services")),
        sa.UniqueConstraint(
            "operator", "service_identifier", name=op.f("uq_services_operator_service_identifier")
        ),
    )
    op.create_index(op.f("ix_services_customer_id"), "services", ["customer_id"], unique=False)
    op.create_index(op.f("ix_services_license_id"), "services", ["license_id"], unique=False)
    op.create_index(op.f("ix_services_operator"), "services", ["operator"], unique=False)
    op.create_table(
        "dunning_steps",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("execution_id", sa.Text(), nullable=False),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column(
            "type",
            sa.Enum("email", "sms", "suspend_service", name="deed", native_enum=False, length=40),
            nullable=False,
        ),
        sa.Column(
            "outcome",
            sa.Enum(
                "sent",
                "suspended",
                "failed",
                "not_configured",
                "skipped",
                name="outcome",
                native_enum=False,
                length=40,
            ),
            nullable=False,
        ),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["execution_id"], ["dunning_executions.id"], name=op.f("fk_dunning_steps_execution_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_dunning_steps")),
    )
    op.create_index(
        op.f("ix_dunning_steps_execution_id"), "dunning_steps", ["execution_id"], unique=False
    )
    op.create_table(
        "service_events",
        sa.Column("position", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("service_id", sa.Text(), nullable=False),
        sa.Column("event_type", sa.Text(), nullable=False),
        sa.Column("occurred_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("facts", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["service_id"], ["services.id"], name=op.f("fk_service_events_service_id")
        ),
        sa.PrimaryKeyConstraint("position", name=op.f("pk_service_events")),
    )
    op.create_index(
        op.f("ix_service_events_service_id"), "service_events", ["service_id"], unique=False
    )
