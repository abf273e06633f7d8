"""The one place that gives columns their roles and numbers their kind, for files and objects alike."""
