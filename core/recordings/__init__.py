"""Filters trained on your own data."""
