"""Extensions, users, gateways and routes."""
