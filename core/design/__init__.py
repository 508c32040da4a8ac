"""What every method builds on: statistics, the ridge solve, filters and flop counts."""
