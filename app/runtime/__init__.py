"""Shares the machine between visitors: worker processes, their jobs, and turns."""
