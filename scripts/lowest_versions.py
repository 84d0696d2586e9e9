"""Print the lowest version of each dependency that pyproject.toml allows, as pip's requirements.

`make test-lowest` runs tests on them. The tools in the extra `dev` are left free: they are not
what users install.
"""

import re
import sys
import tomllib
from pathlib import Path


def lowest(requirement: str) -> str:
    wanted = requirement.partition(";")[0]
    found = re.match(r"([\w.-]+).*?(?:>=|==|~=)\s*([\w.]+)", wanted)
    if not found:
        sys.exit(f"{requirement!r} has no lower bound; give it one in pyproject.toml")
    return f"{found[1]}=={found[2]}"


def main() -> None:
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    requirements = list(project["dependencies"])
    for extra, listed in project["optional-dependencies"].items():
        if extra != "dev":
            requirements += [each for each in listed if not each.startswith(project["name"])]
    print("\n".join(sorted(set(map(lowest, requirements)))))


if __name__ == "__main__":
    main()
