"""The Python half of the dashboard. Its other half is app/static, and docs/architecture.md shows
how they talk."""
