"""Speed and memory, each as a ratio within one run. Run them alone: python -m benchmarks.NAME"""

from kronbeam.app.jobs.pool import core_count


def heading(title: str) -> None:
    print(f"\n{title} ({core_count()} cores)")


def line(label: str, figure: str) -> None:
    print(f"  {label:<52}{figure}", flush=True)
