"""The scene that components share, and what solves it."""
