"""The commands behind the tables of the manual. Run each as `python -m bench.reports.NAME`."""
