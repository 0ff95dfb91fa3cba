"""Collecting overdue invoices: campaigns, their executions, and the notices that they send."""
