"""What customers subscribe to, from provisioning to termination."""
