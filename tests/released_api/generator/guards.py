"""For each kind of item, lines of Rust that compile only while it is as it was released."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from exports import Crate, ItemPath, Json, Workspace, tagged
from spelling import Generics, Imports, Spelling, UnnameableError, angled, parameter_names

AUTO_TRAITS = ["RefUnwindSafe", "Send", "Sync", "Unpin", "UnwindSafe"]
# Stable Rust cannot name the first three, and a bound of `Drop` gives a user nothing.
UNUSABLE_TRAITS = {"Freeze", "StructuralPartialEq", "UnsafeUnpin", "Drop"}
NO_GENERICS = Generics()


def is_exhaustive(item: Json) -> bool:
    return "non_exhaustive" not in item["attrs"]


def tuple_of(entries: list[str]) -> str:
    return f"({', '.join(entries)}{',' * (len(entries) == 1)})"


class Guards:
    """The guards of one crate."""

    def __init__(self, workspace: Workspace, crate: Crate) -> None:
        self.workspace, self.crate = workspace, crate
        self.imports = Imports(workspace)
        self.labels: Counter[str] = Counter()

    def lines(self) -> list[str]:
        exports = self.workspace.exports[self.crate.name]
        names = [self.imports.name(path) for path, _ in exports]
        body: list[str] = []
        for name, (path, origin) in zip(names, exports, strict=True):
            body += self.item(name, path, origin)
        body += self.trait_impls()
        return ["use crate::checks::*;", *self.imports.lines(), "", *body]

    def check(self, about: str, generics: Generics, signature: str, body: str) -> str:
        """A function that is never called, with a name of its own that says what it is `about`."""
        label = "_".join(re.findall(r"[A-Z]?[a-z0-9]+|[A-Z]+", about)).lower()
        self.labels[label] += 1
        label = f"_{label}" + (f"_{self.labels[label]}" if self.labels[label] > 1 else "")
        return f"fn {label}{generics.declared}{signature}{generics.where} {{ {body} }}"

    def item(self, name: str, path: ItemPath, origin: ItemPath) -> Iterator[str]:
        if (definition := self.workspace.definitions.get(origin)) is None:
            # Another library's item, for which the import is the whole guard.
            return
        spell = Spelling(definition.crate, self.imports)
        kind, inner = tagged(definition.item["inner"])
        if kind == "function":
            yield self.function(spell, name, inner)
        elif kind == "constant":
            yield f"const _: {spell.type(inner['type'])} = {name};"
        elif kind == "trait":
            yield from self.trait(spell, name, inner)
        elif kind in ("struct", "enum", "type_alias"):
            arguments = angled(parameter_names(inner["generics"]))
            spell = replace(spell, this=name + arguments)
            generics = spell.generics(inner["generics"])
            if kind == "type_alias" or path != definition.path:
                is_alias = kind == "type_alias"
                same = (
                    spell.type(inner["type"])
                    if is_alias
                    else "::".join(definition.path) + arguments
                )
                same = f"({same})" if same.startswith("dyn ") else same
                yield self.check(
                    name, generics, f"(it: &{spell.this})", f"(it,).is::<(&{same},)>()"
                )
            else:
                yield from self.shape(spell, name, definition.item, generics)
                yield from self.members(spell, name, inner["impls"])
        elif kind != "macro":
            raise NotImplementedError(f"{name}, an item of the kind {kind}")

    def function(
        self, spell: Spelling, path: str, function: Json, outer: Generics = NO_GENERICS
    ) -> str:
        """A plain function is coerced to a pointer. Others are called, so tighter bounds fail."""
        generics = outer + spell.generics(function["generics"])
        inputs, output = function["sig"]["inputs"], function["sig"]["output"]
        types, returned = [spell.type(each) for _, each in inputs], spell.returned(output)
        borrowed = inputs[0][1].get("borrowed_ref") if inputs and inputs[0][0] == "self" else None
        lifetimes = []
        if borrowed and len(re.findall(r"&|'", "".join(types))) > 1:
            # Away from its `impl`, nothing says that the result borrows from `self`.
            tied = replace(spell, elided=borrowed["lifetime"] or "'this")
            if tied.returned(output) != returned:
                types[0], returned = tied.type(inputs[0][1]), tied.returned(output)
                lifetimes = [] if borrowed["lifetime"] else ["'this"]
        is_const: bool = function["header"]["is_const"]
        if not (generics.parameters or is_const or "impl " in "".join([*types, returned])):
            binder = f"for{angled(lifetimes)} " if lifetimes else ""
            return f"const _: {binder}fn({', '.join(types)}){returned} = {path};"
        names = [chr(ord("a") + number) for number in range(len(types))]
        given = angled(parameter_names(function["generics"], with_lifetimes=False))
        signature = f"({', '.join(map('{}: {}'.format, names, types))}){returned}"
        call = f"{path}{'::' * bool(given)}{given}({', '.join(names)})"
        return "const " * is_const + self.check(
            path, Generics(lifetimes) + generics, signature, call
        )

    def shape(self, spell: Spelling, name: str, item: Json, generics: Generics) -> Iterator[str]:
        """A match that has `..` or `_` only where a user's match needs one too."""
        kind, inner = tagged(item["inner"])
        if kind == "struct":
            arms = [self.arm(spell, name, item)]
            if "{ .. }" in arms[0]:
                return
        else:
            variants = spell.crate.listed(inner["variants"])
            arms = [self.arm(spell, f"{name}::{each['name']}", each) for each, _, _ in variants]
            arms += ["_ => ()"] * (inner["has_stripped_variants"] or not is_exhaustive(item))
        gap = "\n    " if len(arms) > 1 and any(".is::" in arm for arm in arms) else " "
        body = f"match it {{{gap}{f',{gap}'.join(arms)} }}"
        yield self.check(name, generics, f"(it: &{spell.this})", body)

    def arm(self, spell: Spelling, path: str, item: Json) -> str:
        kind, inner = tagged(tagged(item["inner"])[1]["kind"])
        is_named = isinstance(inner, dict)
        ids = inner["fields"] if is_named else inner or []
        is_open = (
            not is_exhaustive(item) or None in ids or (is_named and inner["has_stripped_fields"])
        )
        fields = list(spell.crate.listed([each for each in ids if each is not None]))
        names = [("" if is_named else "field_") + field["name"] for field, _, _ in fields]
        if is_named or is_open:
            entries = names if is_named else [f"{n.removeprefix('field_')}: {n}" for n in names]
            path += f" {{ {', '.join(entries + ['..'] * is_open)} }}"
        elif kind == "tuple":
            path += f"({', '.join(names)})"
        types = tuple_of([f"&{spell.type(each)}" for _, _, each in fields])
        return f"{path} => " + (f"{tuple_of(names)}.is::<{types}>()" if fields else "()")

    def in_impl(self, spell: Spelling, block: Json) -> tuple[Spelling, Generics]:
        """The spelling inside an `impl`, whose `'_` is a parameter like any other."""
        this = replace(spell, elided="'it").type(block["for"])
        inside = replace(spell, this=this)
        return inside, Generics(["'it"] * bool(re.search(r"'it\b", this))) + inside.generics(
            block["generics"]
        )

    def members(self, spell: Spelling, name: str, impls: list[int]) -> Iterator[str]:
        for _, _, block in spell.crate.listed(impls):
            if block["trait"] is None:
                inside, generics = self.in_impl(spell, block)
                owner = name if inside.this == name else f"<{inside.this}>"
                yield from self.uses(inside, owner, block["items"], generics)

    def uses(
        self, spell: Spelling, owner: str, items: list[int], generics: Generics
    ) -> Iterator[str]:
        for item, kind, inner in spell.crate.listed(items):
            path = f"{owner}::{item['name']}"
            if kind == "function":
                yield self.function(spell, path, inner, generics)
            elif kind == "assoc_const" and generics.parameters:
                returned = replace(spell, elided="'static").returned(inner["type"])
                yield self.check(path, generics, f"(){returned}", path)
            elif kind == "assoc_const":
                yield f"const _: {spell.type(inner['type'])} = {path};"
            elif inner["bounds"]:
                signature = f"(it: {path}) -> impl {spell.bounds(inner['bounds'])}"
                yield self.check(path, generics, signature, "it")

    def trait(self, spell: Spelling, name: str, trait: Json) -> Iterator[str]:
        bound = name + angled(parameter_names(trait["generics"]))
        caller = replace(spell, this="This")
        generics = caller.generics(trait["generics"])
        implementer = generics + Generics([f"This: {bound}"])
        yield from self.uses(caller, f"<This as {bound}>", trait["items"], implementer)
        supertraits = [each for each in trait["bounds"] if caller.can_name(each)]
        if supertraits:
            signature = f"(it: This) -> impl {caller.bounds(supertraits)}"
            yield self.check(f"{name} supertraits", implementer, signature, "it")
        members = list(spell.crate.listed(trait["items"]))
        if trait["is_dyn_compatible"]:
            types = [item["name"] for item, kind, _ in members if kind == "assoc_type"]
            given = parameter_names(trait["generics"]) + [f"{each} = Any{each}" for each in types]
            free = generics + Generics([f"Any{each}" for each in types])
            yield self.check(f"dyn {name}", free, f"(_: &dyn {name}{angled(given)})", "")
        if supertraits != trait["bounds"]:
            # It is sealed, so no user implements it.
            return
        required = [each for each in members if not any(map(each[2].get, ["has_body", "value"]))]
        yield self.implementation(spell, bound, trait, required)
        if required != members:
            yield self.implementation(spell, bound, trait, members)

    def implementation(
        self, spell: Spelling, bound: str, trait: Json, members: list[tuple[Json, str, Json]]
    ) -> str:
        """A user's type that has these `members`, and is assumed to have the supertraits."""
        lines, held = [], ["Any"]
        generics = spell.generics(trait["generics"]) + Generics(["Any"])
        for item, kind, inner in members:
            name = item["name"]
            if kind == "assoc_type":
                held.append(f"Any{name}")
                generics += Generics([f"Any{name}: {spell.bounds(inner['bounds'])}"])
                lines.append(f"type {name} = Any{name};")
            elif kind == "assoc_const":
                lines.append(f"const {name}: {spell.type(inner['type'])} = unimplemented!();")
            else:
                own, output = spell.generics(inner["generics"]), inner["sig"]["output"]
                inputs = ", ".join(
                    f"{'self' if called == 'self' else '_'}: {spell.type(each)}"
                    for called, each in inner["sig"]["inputs"]
                )
                signature = f"{own.declared}({inputs}){spell.returned(output)}{own.where}"
                lines.append(f"fn {name}{signature} {{ unimplemented!() }}")
        if trait["bounds"]:
            generics += Generics([], [f"Self: {spell.bounds(trait['bounds'])}"])
        user = f"User{angled(held)}"
        head = f"struct {user}({', '.join(held)}); impl{generics.declared} {bound} for {user}"
        return "\n    ".join([f"const _: () = {{ {head}{generics.where} {{", *lines]) + " } };"

    def trait_impls(self) -> Iterator[str]:
        """Each type is returned as an `impl` of all the traits that it has under like bounds."""
        spell = Spelling(self.crate, self.imports)
        groups: dict[tuple[str, str, str], tuple[Generics, set[str]]] = {}
        for _, kind, block in self.crate.listed(sorted(self.crate.items)):
            if (
                kind != "impl"
                or not block["trait"]
                or block["blanket_impl"]
                or block["is_negative"]
            ):
                continue
            if self.crate.origins[block["trait"]["id"]][-1] in UNUSABLE_TRAITS:
                continue
            try:
                inside, generics = self.in_impl(spell, block)
                bound = replace(inside, elided="'from").path(block["trait"])
            except UnnameableError:
                # Rustdoc lists the impls of a type that is exported only as hidden.
                continue
            if block["is_synthetic"]:
                # An auto trait's impl leaves out the bounds of the type's own parameters.
                declaration = self.crate.items[block["for"]["resolved_path"]["id"]]["inner"]
                own = inside.generics(tagged(declaration)[1]["generics"])
                generics = own + Generics([], generics.predicates)
            generics = Generics(["'from"] * ("'from" in bound)) + generics
            outputs = ", ".join(
                f"{item['name']} = {inside.type(inner['type'])}"
                for item, member, inner in self.crate.listed(block["items"])
                if member == "assoc_type"
            )
            if outputs:
                bound = f"{bound[:-1]}, {outputs}>" if bound[-1] == ">" else f"{bound}<{outputs}>"
            key = (inside.this, generics.declared, generics.where)
            groups.setdefault(key, (generics, set()))[1].add(bound)
        for (this, _, _), (generics, bounds) in sorted(groups.items()):
            if bounds.issuperset(AUTO_TRAITS):
                bounds = bounds.difference(AUTO_TRAITS) | {"Plain"}
            signature = f"(it: {this}) -> impl {' + '.join(sorted(bounds))}"
            yield self.check(f"{this} traits", generics, signature, "it")
