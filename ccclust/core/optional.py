"""The message for an optional library that is not installed."""


def missing(package: str, purpose: str) -> ImportError:
    return ImportError(f"{purpose} needs {package}, which is not installed. Install it with: pip install {package}")
