"""Joins small JavaScript modules into one script, so that the app needs no build step.

A module may use ``import { a, b } from "./relative.js";`` and ``export`` before ``function``,
``class`` or ``const``. The entry module has an ``export default``. Strings may not hold ``/**``,
and lose their indentation if they span lines.
"""

import re
from functools import cache
from pathlib import Path

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "(\.[^"]+)";', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async function|function|class|const) (\w+))", re.MULTILINE)
_DEFAULT = re.compile(r"^export default ", re.MULTILINE)
# Type annotations, comments and indentation are a third of the code, and a phone needs none.
_UNNEEDED = re.compile(r"/\*\*.*?\*/|^ *// [^\n]*\n|^ +", re.MULTILINE | re.DOTALL)
_LEFT_OVER = re.compile(r"^(?:import|export)\b.*", re.MULTILINE)


@cache
def bundle(entry: Path) -> str:
    """A JavaScript expression whose value is the default export of `entry`."""
    numbers: dict[Path, int] = {}
    modules: list[str] = []

    def include(path: Path, importers: tuple[Path, ...]) -> str:
        if path in importers:
            raise ValueError(f"{path.name} imports itself, through {importers[-1].name}.")
        if path not in numbers:

            def link(found: re.Match[str]) -> str:
                module = include((path.parent / found[2]).resolve(), (*importers, path))
                return f"const {found[1].replace(' as ', ': ')} = {module};"

            source = _IMPORT.sub(link, path.read_text(encoding="utf-8"))
            numbers[path] = len(numbers)
            modules.append(f"const module{numbers[path]} = {_enclose(source, path)};")
        return f"module{numbers[path]}"

    result = include(entry.resolve(), ())
    return "\n".join(['(() => {\n"use strict";', *modules, f"return {result}.main;\n}})()"])


def _enclose(source: str, path: Path) -> str:
    names = [name for _, name in _EXPORT.findall(source)]
    source, defaults = _DEFAULT.subn("const defaultExport = ", _EXPORT.sub(r"\1", source))
    if unsupported := _LEFT_OVER.search(source):
        raise ValueError(f"{path.name} has a statement that cannot be bundled: {unsupported[0]}")
    exports = ", ".join([*names, "main: defaultExport"] if defaults else names)
    source = _UNNEEDED.sub("", source)
    return f"(() => {{\n{source}\nreturn {{ {exports} }};\n}})()"
