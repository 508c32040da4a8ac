"""Slow work, in worker processes that all visitors share."""
