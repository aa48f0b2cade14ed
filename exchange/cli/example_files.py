"""Lists the repository's files that `openbell examples` writes out.

setup.py runs this file to put them in the wheel, so it imports nothing of ours.
"""

from pathlib import Path
from typing import Final

BUNDLE: Final = "exchange/_examples"  # where a wheel has them
EXAMPLES: Final = (
    "config",
    "scripts/bots",
    "scripts/reference_client.py",
    "scripts/reference_client_quickfix.py",
)
COMPOSE_FILE: Final = "compose.yaml"
# With the examples and the code, these are all that the Docker image is built from.
BUILD_FILES: Final = (COMPOSE_FILE, "Dockerfile", "README.md", "pyproject.toml", "setup.py")
CODE: Final = ("exchange", "protocols", "openbell_pytest.py", "openbell_remote")
_BUILT: Final = (".pyc", ".pyd", ".so")


def files(root: Path, names: tuple[str, ...]) -> dict[str, Path]:
    """Return the source files with these names, or in these folders, by path from `root`."""
    found = {}
    for name in names:
        for path in sorted((root / name).rglob("*")) if (root / name).is_dir() else [root / name]:
            relative = path.relative_to(root).as_posix()
            is_source = path.suffix not in _BUILT and "/." not in relative
            if is_source and not path.is_dir() and not relative.startswith(BUNDLE):
                found[relative] = path
    return found
