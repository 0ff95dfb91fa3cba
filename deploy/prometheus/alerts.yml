groups:
  - name: sipwrapper
    rules:
      - alert: SipWrapperProcessMissing
        expr: sipwrapper_processes == 0 or sipwrapper_broker_up == 0
        for: 2m
        annotations:
          summary: A worker, the clock or the broker is missing.
      - alert: SipWrapperQueueStalled
        expr: sipwrapper_queue_oldest_seconds > 300
        for: 5m
        annotations:
          summary: Jobs have waited for minutes in the queue {{ $labels.queue }}.
      - alert: SipWrapperJobsFailing
        expr: increase(sipwrapper_job_attempts_total{outcome=~"internal_error|worker_lost"}[15m]) > 2
        annotations:
          summary: Jobs of the kind {{ $labels.kind }} crash.
      - alert: SipWrapperGraceRunningOut
        expr: sipwrapper_license_grace_seconds < 4 * 86400
        annotations:
          summary: The hub has not confirmed a license for three days.
      - alert: SipWrapperSwitchOutOfStep
        expr: sipwrapper_config_state{state=~"drifted|failed|unreachable"} == 1
        for: 5m
        annotations:
          summary: The switch's configuration is {{ $labels.state }}.
      - alert: SipWrapperAuditLogDamaged
        expr: sipwrapper_audit_findings > 0
        annotations:
          summary: The audit log was tampered with.
