"""Read exported CSV files back."""

import csv

import numpy as np


def read_rows(data):
    lines = [line for line in data.decode("utf-8-sig").splitlines() if not line.startswith("#")]
    return list(csv.DictReader(lines))


def read_table(data):
    """An exported CSV of numbers, as columns."""
    rows = read_rows(data)
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}
