"""Settings of the job engine."""

from core.setting import Setting, number, whole

LEASE_SECONDS = Setting(
    "SIPWRAPPER_JOB_LEASE_SECONDS",
    number(1, 3600),
    15.0,
    "How long a silent worker keeps a job before it is given to another.",
)
WAIT_SECONDS = Setting(
    "SIPWRAPPER_JOB_WAIT_SECONDS",
    number(0, 300),
    25.0,
    "How long a request waits for its job before it answers 504 `job_pending`.",
)
SHUTDOWN_SECONDS = Setting(
    "SIPWRAPPER_SHUTDOWN_SECONDS",
    number(0, 3600),
    10.0,
    "How long a stopping worker lets its jobs finish before it hands them back.",
)
RETENTION_DAYS = Setting(
    "SIPWRAPPER_JOB_RETENTION_DAYS",
    whole(1, 3650),
    7,
    "How long finished jobs, their files and their idempotency keys are kept.",
)
