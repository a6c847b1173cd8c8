"""Rustdoc's types, bounds and generics as Rust source."""

from dataclasses import dataclass, field

from exports import Crate, ItemPath, Json, Workspace, tagged

PRELUDE = set(
    "AsMut AsRef Box Clone Copy Default DoubleEndedIterator Eq ExactSizeIterator Extend Fn FnMut "
    "FnOnce From FromIterator Into IntoIterator Iterator Option Ord PartialEq PartialOrd Send "
    "Sized String Sync TryFrom Unpin Vec".split()
)
ANONYMOUS = "'_"
# Libraries whose items users reach through another.
FACADES = {"core": "std", "alloc": "std", "serde_core": "serde"}


class UnnameableError(Exception):
    """A type that appears in a public signature, but has no public path."""


class Imports:
    """The `use` lines of one file. A name that is taken is written with its whole path."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.paths: dict[str, ItemPath] = {}

    def name(self, path: ItemPath) -> str:
        return path[-1] if self.paths.setdefault(path[-1], path) == path else "::".join(path)

    def name_of(self, origin: ItemPath) -> str:
        library, name = FACADES.get(origin[0], origin[0]), origin[-1]
        if origin in self.workspace.definitions:
            return self.name(self.workspace.definitions[origin].path)
        if library in self.workspace.crates:
            raise UnnameableError("::".join(origin))
        if library == "std" and (name in PRELUDE or origin[1] == "result"):
            return name
        if library == "std":
            path = (library, *origin[1 : 3 if origin[2] == "atomic" else 2], name)
        else:
            path = (library, origin[1], name) if library == "serde" else (library, name)
        return "::".join(path) if name in ("Error", "Result") else self.name(path)

    def lines(self) -> list[str]:
        modules: dict[ItemPath, list[str]] = {}
        for path in sorted(self.paths.values()):
            modules.setdefault(path[:-1], []).append(path[-1])
        return [
            f"use {'::'.join(path)}::{{{', '.join(names)}}};" for path, names in modules.items()
        ]


def angled(entries: list[str]) -> str:
    return f"<{', '.join(entries)}>" if entries else ""


@dataclass(frozen=True)
class Generics:
    parameters: list[str] = field(default_factory=list)
    predicates: list[str] = field(default_factory=list)

    def __add__(self, other: "Generics") -> "Generics":
        return Generics(self.parameters + other.parameters, self.predicates + other.predicates)

    @property
    def declared(self) -> str:
        return angled(sorted(self.parameters, key=lambda each: not each.startswith("'")))

    @property
    def where(self) -> str:
        return f" where {', '.join(self.predicates)}" if self.predicates else ""


@dataclass(frozen=True)
class Spelling:
    crate: Crate
    imports: Imports
    # What to write for `Self`, and for a lifetime that the source leaves out.
    this: str = "Self"
    elided: str = ANONYMOUS

    def type(self, node: Json) -> str:
        kind, inner = tagged(node)
        match kind:
            case "resolved_path":
                return self.path(inner)
            case "generic":
                return self.this if inner == "Self" else str(inner)
            case "primitive":
                return "!" if inner == "never" else str(inner)
            case "tuple":
                return f"({', '.join(map(self.type, inner))}{',' * (len(inner) == 1)})"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "borrowed_ref":
                lifetime, target = self.lifetime(inner["lifetime"]), self.type(inner["type"])
                if tagged(inner["type"])[0] in ("dyn_trait", "impl_trait") and " + " in target:
                    target = f"({target})"
                return (
                    f"&{lifetime} ".replace("'_ ", "") + "mut " * bool(inner["is_mutable"]) + target
                )
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                traits = [self.binder(each) + self.path(each["trait"]) for each in inner["traits"]]
                lifetimes = [self.lifetime(inner["lifetime"])] if inner["lifetime"] else []
                return "dyn " + " + ".join(traits + lifetimes)
            case "function_pointer":
                inputs = [each for _, each in inner["sig"]["inputs"]]
                return f"{self.binder(inner)}fn{self.call(inputs, inner['sig']['output'])}"
            case "qualified_path":
                owner, trait = self.type(inner["self_type"]), inner["trait"]
                if trait and trait["path"]:
                    owner = f"<{owner} as {self.path(trait)}>"
                return f"{owner}::{inner['name']}{self.arguments(inner['args'])}"
        raise NotImplementedError(f"a type of the kind {kind}")

    def lifetime(self, name: str | None) -> str:
        return self.elided if name in (None, ANONYMOUS) else str(name)

    def path(self, node: Json) -> str:
        return self.imports.name_of(self.crate.origins[node["id"]]) + self.arguments(node["args"])

    def call(self, inputs: list[Json], output: Json) -> str:
        """The brackets of a `Fn` or `fn`, in which lifetimes are elided afresh."""
        inside = Spelling(self.crate, self.imports, self.this)
        return f"({', '.join(map(inside.type, inputs))}){inside.returned(output)}"

    def returned(self, output: Json) -> str:
        return f" -> {self.type(output)}" if output else ""

    def arguments(self, node: Json) -> str:
        if node is None:
            return ""
        kind, inner = tagged(node)
        if kind == "parenthesized":
            return self.call(inner["inputs"], inner["output"])
        entries = [self.argument(each) for each in inner["args"]]
        for constraint in inner["constraints"]:
            kind, bound = tagged(constraint["binding"])
            text = f" = {self.argument(bound)}" if kind == "equality" else f": {self.bounds(bound)}"
            entries.append(constraint["name"] + text)
        return angled(entries)

    def argument(self, node: Json) -> str:
        kind, inner = tagged(node)
        if kind == "lifetime":
            return self.lifetime(inner)
        return self.type(inner) if kind == "type" else str(inner["expr"])

    def binder(self, node: Json) -> str:
        names = [each["name"] for each in node["generic_params"]]
        return f"for{angled(names)} " if names else ""

    def bounds(self, nodes: list[Json]) -> str:
        return " + ".join(map(self.bound, nodes))

    def bound(self, node: Json) -> str:
        kind, inner = tagged(node)
        if kind == "outlives":
            return self.lifetime(inner)
        if kind == "use":
            names = [tagged(each)[1] for each in inner]
            return f"use<{', '.join(self.elided if each == ANONYMOUS else each for each in names)}>"
        return (
            self.binder(inner)
            + "?" * bool(inner["modifier"] == "maybe")
            + self.path(inner["trait"])
        )

    def can_name(self, bound: Json) -> bool:
        try:
            self.bound(bound)
        except UnnameableError:
            return False
        return True

    def generics(self, node: Json) -> Generics:
        parameters, predicates = [], []
        for parameter in node["params"]:
            name, (kind, inner) = parameter["name"], tagged(parameter["kind"])
            if kind == "const":
                parameters.append(f"const {name}: {self.type(inner['type'])}")
            elif not inner.get("is_synthetic"):
                bounds = (
                    self.bounds(inner["bounds"])
                    if kind == "type"
                    else " + ".join(inner["outlives"])
                )
                parameters.append(f"{name}: {bounds}" if bounds else name)
        for kind, inner in map(tagged, node["where_predicates"]):
            if kind == "lifetime_predicate":
                predicates.append(f"{inner['lifetime']}: {' + '.join(inner['outlives'])}")
            else:
                bounded = self.binder(inner) + self.type(inner["type"])
                predicates.append(f"{bounded}: {self.bounds(inner['bounds'])}")
        return Generics(parameters, predicates)


def parameter_names(generics: Json, with_lifetimes: bool = True) -> list[str]:
    """The parameters that a user can give by name, which those of an `impl Trait` are not."""
    kinds = ((each["name"], *tagged(each["kind"])) for each in generics["params"])
    return [
        name
        for name, kind, inner in kinds
        if not inner.get("is_synthetic") and (with_lifetimes or kind != "lifetime")
    ]
