"""Settings, checked before anything runs."""
