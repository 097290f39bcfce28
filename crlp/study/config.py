"""Reads config.yaml, checks it against its schema and works out the settings of each run."""

import difflib
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

from crlp.formats.errors import FormatError
from crlp.formats.text import FilePath, read_text
from crlp.runtime import require

Settings: TypeAlias = dict[str, Any]

# What each target means, also to a file that is older than the target or than one of these keys.
_MEANINGS: dict[str, Settings] = {
    "smoke": {},
    "large": {"measure": {"timing": "whole"}},
    "folding": {"measure": {"timing": "whole"}},
    "practice": {
        "methods": ["refinement"],
        "solvers": ["highs"],
        "baselines": ["default", "ipm", "hipo", "pdlp"],
        "form": "general",
        "measure": {"cut_baselines": True, "timing": "whole"},
    },
    "hierarchy": {
        "instances": ["sts27", "stable-frucht"],
        "levels": [0, 1, 2],
        "methods": ["none", "bliss", "refinement"],
        "solvers": ["highs"],
        "baselines": [],
        "form": "general",
    },
}
PRESETS = tuple(_MEANINGS)

_NULLS = ("null", "none", "~", "")
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def load_runs(path: FilePath, overrides: Mapping[str, Any] | None = None) -> dict[str, Settings]:
    """The settings of the main run, which comes first, and of each preset.

    Later sources win: the schema's defaults, the file, the preset, then `overrides`.
    """
    schema = require("yaml").safe_load(Path(__file__).with_name("config.schema.yaml").read_bytes())
    written = _checked(_parse(path), schema, str(path))
    given = _checked(_with_nulls(overrides or {}, schema, schema), schema, "--config")
    base = _merge(_defaults(schema), written)
    presets = _merge(base, given)["presets"]
    main = _merge(base, given)
    runs = {
        name: _merge(base, _MEANINGS[name], presets.get(name, {}), given)
        for name in PRESETS
        if name != main["run"]  # a run of the user's may be called practice or hierarchy
    }
    return {main["run"]: main, **runs}


def _parse(path: FilePath) -> Any:
    yaml = require("yaml")

    def mapping(loader: Any, node: Any) -> Any:
        keys = [key.value for key, _ in node.value]
        for place, (key, _) in enumerate(node.value):
            if key.value in keys[:place]:
                line = key.start_mark.line + 1
                raise FormatError(f"{path}: line {line}: the key {key.value!r} appears twice")
        return loader.construct_mapping(node)

    loader: Any = type("Loader", (yaml.SafeLoader,), {})
    loader.add_constructor("tag:yaml.org,2002:map", mapping)
    text = read_text(path)
    if found := re.search(r"[:,\[-] *[“”‘’„]", re.sub(r"(?m)(^|\s)#.*", r"\1", text)):
        line = found.string.count("\n", 0, found.start()) + 1
        raise FormatError(f"{path}: line {line}: write straight quotation marks, not curly ones")
    # YAML forbids tabs where editors put them; outside quotation marks they mean spaces.
    text = re.sub(r"""("[^"\n]*"|'[^'\n]*')|\t""", lambda m: m[1] or "  ", text)
    try:
        content = yaml.load(text, loader)
    except yaml.YAMLError as error:
        raise FormatError(f"{path}: {str(error).replace('<unicode string>', str(path))}") from None
    if content is None:
        raise FormatError(f"{path}: the file is empty")
    return content


def _checked(values: Any, schema: Settings, origin: str) -> Settings:
    values = _typed(values, schema, schema)
    jsonschema = require("jsonschema")
    for error in jsonschema.Draft202012Validator(schema).iter_errors(values):
        where = ".".join(map(str, error.absolute_path))
        reason = error.message
        if error.validator == "additionalProperties":
            known = error.schema["properties"]
            key = next(str(key) for key in error.instance if key not in known)
            close = difflib.get_close_matches(key.lower(), known, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(known)}"
            reason = f"unknown key {key!r}; {hint}"
        elif error.validator == "pattern":
            reason = f"{error.instance!r} is not {error.schema['description']}"
        elif re.fullmatch(r"-?\d+,\d+", str(error.instance)):
            reason = f"{error.instance!r} has a decimal comma; write a point"
        raise FormatError(f"{origin}: {where + ': ' if where else ''}{reason}")
    return values


def _with_nulls(value: Any, schema: Settings, root: Settings) -> Any:
    """Snakemake passes a null in --config as text. Where a key may have no value, it means that."""
    schema = root if "$ref" in schema else schema
    if isinstance(value, Mapping):
        known = schema.get("properties", {})
        return {key: _with_nulls(item, known.get(key, {}), root) for key, item in value.items()}
    may_be_absent = schema.get("type") in ("array", ["string", "null"])
    is_choice = value in schema.get("items", {}).get("enum", ())  # such as the method `none`
    is_null = isinstance(value, str) and value.lower() in _NULLS
    return None if may_be_absent and is_null and not is_choice else value


def _typed(value: Any, schema: Settings, root: Settings) -> Any:
    """Snakemake passes nested --config values as text, and YAML takes 1e3 for text too."""
    schema = root if "$ref" in schema else schema
    kind = schema.get("type")
    if isinstance(value, Mapping):
        known = schema.get("properties", {})
        return {key: _typed(item, known.get(key, {}), root) for key, item in value.items()}
    if kind == "array":
        items = value if isinstance(value, list) else [] if value is None else [value]
        return [_typed(item, schema["items"], root) for item in items]
    if kind in ("number", "integer") and isinstance(value, str | float):
        try:
            number = float(value)
        except ValueError:
            return value
        if not math.isfinite(number):
            return str(value)
        return int(number) if number.is_integer() else number
    if kind == "boolean" and isinstance(value, str):
        return _BOOLEANS.get(value.lower(), value)
    if kind in ("string", ["string", "null"]) and type(value) is int:
        return str(value)
    return value


def _defaults(schema: Settings) -> Settings:
    return {
        key: entry["default"] if "default" in entry else _defaults(entry)
        for key, entry in schema["properties"].items()
        if "$ref" not in entry
    }


def _merge(*layers: Mapping[str, Any]) -> Settings:
    merged: Settings = {}
    for layer in layers:
        for key, value in layer.items():
            merged[key] = _merge(merged.get(key, {}), value) if isinstance(value, dict) else value
    return merged
