"""The public items of the workspace's libraries, read from rustdoc's JSON."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = Any
# The crate, the modules and the name. An item's `origin` is the path at which it is defined.
ItemPath = tuple[str, ...]

FORMAT_VERSION = 57


def tagged(node: Json) -> tuple[str, Json]:
    """The variant of one of rustdoc's enums, and what it holds."""
    return (node, None) if isinstance(node, str) else next(iter(node.items()))


class Crate:
    def __init__(self, file: Path) -> None:
        document = json.loads(file.read_text())
        if document["format_version"] != FORMAT_VERSION:
            raise SystemExit(f"{file} is not in version {FORMAT_VERSION} of rustdoc's format")
        self.items: dict[int, Json] = {int(key): item for key, item in document["index"].items()}
        self.origins: dict[int, ItemPath] = {
            int(key): tuple(entry["path"]) for key, entry in document["paths"].items()
        }
        self.root: Json = self.items[document["root"]]
        self.name: str = self.root["name"]

    def listed(self, ids: list[int]) -> Iterator[tuple[Json, str, Json]]:
        """Each of these items, with its kind and its contents."""
        return ((self.items[each], *tagged(self.items[each]["inner"])) for each in ids)

    def exports(self, module: Json, path: ItemPath) -> Iterator[tuple[ItemPath, ItemPath]]:
        """Each path below `module` that a user can write, and the origin of what it names."""
        for item, kind, inner in self.listed(module["inner"]["module"]["items"]):
            if kind == "use" and inner["is_glob"]:
                yield from self.exports(self.items[inner["id"]], path)
                continue
            name, key = (
                (inner["name"], inner["id"]) if kind == "use" else (item["name"], item["id"])
            )
            if key in self.items and "module" in self.items[key]["inner"]:
                yield from self.exports(self.items[key], (*path, name))
            else:
                yield (*path, name), self.origins[key]


@dataclass(frozen=True)
class Definition:
    crate: Crate
    item: Json
    # The shortest public path in the crate that defines it.
    path: ItemPath


class Workspace:
    def __init__(self, crates: list[Crate]) -> None:
        self.crates = {crate.name: crate for crate in crates}
        self.exports = {
            crate.name: sorted(crate.exports(crate.root, (crate.name,))) for crate in crates
        }
        self.definitions: dict[ItemPath, Definition] = {}
        for crate in crates:
            own = {crate.origins.get(key): item for key, item in crate.items.items()}
            for path, origin in sorted(self.exports[crate.name], key=lambda each: len(each[0])):
                if origin[0] == crate.name:
                    self.definitions.setdefault(origin, Definition(crate, own[origin], path))
