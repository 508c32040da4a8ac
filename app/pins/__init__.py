"""Scenes that are kept for comparison."""
