"""Print the versions in the peer's environment."""

import platform
from importlib.metadata import version

packages = (f"{name} {version(name)}" for name in ("esi-utils-pager", "numpy", "scipy", "pandas"))
print(f"Python {platform.python_version()}", *packages, sep=", ")
