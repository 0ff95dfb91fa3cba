"""HTTP: app factories, authentication, error shapes and blueprints."""
