"""Where the published numbers and the golden cases are."""

from pathlib import Path


def data_folder(name: str) -> Path:
    """Inside the package when it is installed, and at the top of a checkout otherwise."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "data" / name
    return installed if installed.is_dir() else package.parents[1] / "data" / name
