"""Prints a Rust module that compiles only while the libraries keep their present public API.

Usage: pin_api.py TARGET/doc/segproc*.json, on rustdoc's JSON. See docs/compatibility.md.
"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from rustdoc import Crate, Json, Printer, Unnameable, angled, parameters, tagged

# Stable Rust cannot name these as bounds.
UNSTABLE_TRAITS = ("::Freeze", "::StructuralPartialEq", "::TrivialClone", "::UnsafeUnpin")


@dataclass(frozen=True)
class Scope:
    """The generic parameters and `where` conditions in force."""

    declarations: list[str] = field(default_factory=list)
    conditions: list[str] = field(default_factory=list)

    def within(self, printer: Printer, generics: Json) -> "Scope":
        return Scope(
            self.declarations + printer.declarations(generics),
            self.conditions + printer.conditions(generics),
        )

    def clause(self) -> str:
        return f" where {', '.join(self.conditions)}" if self.conditions else ""

    def function(self, signature: str, body: str, name: str = "pin") -> str:
        return f"fn {name}{angled(self.declarations)}{signature}{self.clause()} {{ {body} }}"


def names(generics: Json) -> list[str]:
    return [parameter["name"] for parameter in parameters(generics)]


def is_exhaustive(item: Json) -> bool:
    return "non_exhaustive" not in item["attrs"]


def call(printer: Printer, scope: Scope, callee: str, function: Json) -> str:
    """A function of the same signature that calls `callee`."""
    scope = scope.within(printer, function["generics"])
    inputs = function["sig"]["inputs"]
    types = [printer.type(each) for _, each in inputs]
    # In a method, the result's elided lifetimes are those of `self`.
    if inputs and inputs[0][0] == "self" and types[0].startswith("&") and types[0][1] != "'":
        scope = replace(scope, declarations=["'this", *scope.declarations])
        printer = replace(printer, elided="'this")
        types[0] = printer.type(inputs[0][1])
    declared = ", ".join(f"a{place}: {each}" for place, each in enumerate(types))
    passed = ", ".join(f"a{place}" for place in range(len(types)))
    explicit = angled([name for name in names(function["generics"]) if not name.startswith("'")])
    wrapper = scope.function(
        f"({declared}){printer.returns(function['sig']['output'])}",
        f"{callee}{f'::{explicit}' if explicit else ''}({passed})",
    )
    return f"const {wrapper}" if function["header"]["is_const"] else wrapper


def members(printer: Printer, scope: Scope, prefix: str, items: list[int]) -> Iterator[str]:
    """Uses each method and constant of an `impl` block or a trait."""
    for item in (printer.crate.items[each] for each in items):
        kind, inner = tagged(item["inner"])
        path = f"{prefix}::{item['name']}"
        if kind == "function":
            yield call(printer, scope, path, inner)
        elif kind == "assoc_const":
            constant_type = replace(printer, elided="'static").type(inner["type"])
            yield scope.function(f"() -> {constant_type}", path)


def fields(printer: Printer, owner: str, scope: Scope, path: str, item: Json) -> Iterator[str]:
    """Reads the public fields of a struct or variant, and builds it where a user could."""
    shape, contents = tagged(tagged(item["inner"])[1]["kind"])
    if isinstance(contents, dict):
        listed = contents["fields"]
        is_whole = not contents["has_stripped_fields"]
    else:
        listed = contents or []
        is_whole = None not in listed
    public = [printer.crate.items[each] for each in listed if each is not None]
    types = [printer.type(each["inner"]["struct_field"]) for each in public]
    bound = "".join(f"{each['name']}: a{place}, " for place, each in enumerate(public))
    if is_whole and is_exhaustive(item):
        declared = ", ".join(f"a{place}: {each}" for place, each in enumerate(types))
        passed = ", ".join(f"a{place}" for place in range(len(types)))
        written = (
            "" if contents is None else f"({passed})" if shape == "tuple" else f" {{ {bound}}}"
        )
        yield scope.function(f"({declared}) -> {owner}", path + written)
    elif public or "variant" in item["inner"]:
        reads = "".join(f"let _: &{each} = a{place}; " for place, each in enumerate(types))
        yield scope.function(f"(a: &{owner})", f"if let {path} {{ {bound}.. }} = a {{ {reads}}}")


def implementation(printer: Printer, path: str, trait: Json) -> str:
    """Implements a trait as a user would, with its required methods alone."""
    scope = Scope(["Own"]).within(printer, trait["generics"])
    if trait["bounds"]:
        scope.conditions.append(f"Self: {printer.bounds(trait['bounds'])}")
    required = []
    for item in (printer.crate.items[each] for each in trait["items"]):
        kind, inner = tagged(item["inner"])
        if kind == "assoc_const":
            if inner["value"] is None:
                required.append(f"const {item['name']}: {printer.type(inner['type'])} = panic!();")
        elif kind != "function":
            raise NotImplementedError(f"{path} has a member of the kind {kind}")
        elif not inner["has_body"]:
            declared = ", ".join(
                f"{'self' if name == 'self' else '_'}: {printer.type(each)}"
                for name, each in inner["sig"]["inputs"]
            )
            signature = f"({declared}){printer.returns(inner['sig']['output'])}"
            own = Scope().within(printer, inner["generics"])
            required.append(own.function(signature, "loop {}", item["name"]))
    head = f"impl{angled(scope.declarations)} {path}{angled(names(trait['generics']))}"
    return f"struct User<Own>(Own); {head} for User<Own>{scope.clause()} {{ {' '.join(required)} }}"


def named_item(printer: Printer, path: str, item: Json) -> Iterator[str]:
    """Uses an item that has a path of its own."""
    kind, inner = tagged(item["inner"])
    if kind == "function":
        yield call(printer, Scope(), path, inner)
    elif kind == "constant":
        yield f"const PIN: {printer.type(inner['type'])} = {path};"
    if kind not in ("struct", "enum", "trait", "type_alias"):
        return
    scope = Scope().within(printer, inner["generics"])
    full = path + angled(names(inner["generics"]))
    if kind == "struct":
        yield from fields(replace(printer, owner=full), full, scope, path, item)
    elif kind == "type_alias":
        with suppress(Unnameable):
            yield scope.function(f"(a: {full}) -> {printer.type(inner['type'])}", "a")
    elif kind == "enum":
        variants = [printer.crate.items[each] for each in inner["variants"]]
        for variant in variants:
            variant_path = f"{path}::{variant['name']}"
            yield from fields(replace(printer, owner=full), full, scope, variant_path, variant)
        if is_exhaustive(item):
            arms = " | ".join(f"{path}::{variant['name']} {{ .. }}" for variant in variants)
            yield scope.function(f"(a: {full})", f"match a {{ {arms} => () }}")
    else:
        user = replace(scope, declarations=[*scope.declarations, f"This: {full}"])
        yield from members(
            replace(printer, owner="This"), user, f"<This as {full}>", inner["items"]
        )
        # A sealed trait has a supertrait that cannot be named.
        with suppress(Unnameable):
            yield implementation(printer, path, inner)
        if inner["is_dyn_compatible"]:
            yield scope.function(f"(a: &dyn {full})", "")


def trait_bound(printer: Printer, block: Json) -> str:
    """The trait that a block implements, with its associated types."""
    arguments = printer.arguments(block["trait"]["args"])[1:-1]
    listed = [arguments] if arguments else []
    for item in (printer.crate.items[each] for each in block["items"]):
        if associated := item["inner"].get("assoc_type"):
            listed.append(f"{item['name']} = {printer.type(associated['type'])}")
    bound = printer.name(block["trait"]["id"]) + angled(listed)
    return f"for<{printer.elided}> {bound}" if printer.elided in bound else bound


def impl_blocks(printer: Printer) -> Iterator[str]:
    """Calls each inherent method, and demands each implemented trait, the automatic ones too."""
    demanded: dict[str, set[str]] = defaultdict(set)
    for item in printer.crate.items.values():
        block = item["inner"].get("impl")
        if not block or block["blanket_impl"] or block["is_negative"]:
            continue
        try:
            owner = replace(printer, elided="'own").type(block["for"])
            own = replace(printer, owner=owner)
            scope = Scope().within(own, block["generics"])
            if "'own" in owner:
                scope.declarations.append("'own")
            bound = block["trait"] and trait_bound(replace(own, elided="'any"), block)
        except Unnameable:
            continue
        if not bound:
            yield from members(own, scope, f"<{owner}>", block["items"])
        elif not bound.endswith(UNSTABLE_TRAITS):
            demanded[scope.function(f"(a: {owner}) -> impl BOUNDS", "a")].add(bound)
    for function, bounds in demanded.items():
        yield function.replace("BOUNDS", " + ".join(sorted(bounds)))


def library(printer: Printer) -> Iterator[str]:
    crate = printer.crate
    for item, paths in crate.paths.items():
        yield from (f"use {path};" for path in paths)
        if item in crate.items:
            yield from named_item(printer, min(paths, key=len), crate.items[item])
    yield from impl_blocks(printer)


def main() -> None:
    libraries = {crate.name: crate for crate in (Crate(Path(file)) for file in sys.argv[1:])}
    print("//! Written by xtask/release/pin_api.py. Each line uses one public item of the release.")
    for name in sorted(libraries):
        print(f"\n// {name}")
        for pin in sorted(library(Printer(libraries[name], libraries))):
            print(f"const _: () = {{ {pin} }};")


if __name__ == "__main__":
    main()
