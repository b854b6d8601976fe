"""The API's contract in brief, and the changes to it that would break a client. `scripts/renew-openapi` stores it."""

import json
import sys
from pathlib import Path

SNAPSHOT = Path(__file__).with_name("openapi-snapshot.json")

_LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
_PLAIN = ("type", "format", "enum", "required", "default", "pattern", "x-unit", *_LOWER_BOUNDS, *_UPPER_BOUNDS)


def contract_of(document):
    """Operations and models without their prose and examples."""
    operations = {
        f"{method.upper()} {path}": _operation(operation)
        for path, item in (document["paths"] | document.get("webhooks", {})).items()
        for method, operation in item.items()
    }
    return {"operations": operations, "models": _shapes(document["components"]["schemas"])}


def as_text(contract):
    """JSON with one line for each operation and model, so that a diff reads well."""

    def lines(entries):
        return ",\n".join(f'"{name}":{json.dumps(entries[name], separators=(",", ":"))}' for name in sorted(entries))

    return f'{{"operations":{{\n{lines(contract["operations"])}\n}},"models":{{\n{lines(contract["models"])}\n}}}}\n'


def _operation(operation):
    parameters = {f"{given['in']}:{given['name']}": given for given in operation.get("parameters", ())}
    body = operation.get("requestBody", {})
    return {
        "id": operation["operationId"],
        "parameters": {
            "type": "object",
            "properties": {name: _shape(given["schema"]) for name, given in parameters.items()},
            "required": [name for name, given in parameters.items() if given.get("required")],
        },
        "needs_body": body.get("required", False),
        "request": _bodies(body),
        "replies": {status: _bodies(reply) for status, reply in operation["responses"].items() if status[0] == "2"},
    }


def _bodies(message):
    return {media_type: _shape(body.get("schema", {})) for media_type, body in message.get("content", {}).items()}


def _shapes(schemas):
    return {name: _shape(schema) for name, schema in schemas.items()}


def _shape(schema):
    shape = {key: schema[key] for key in _PLAIN if key in schema}
    if "$ref" in schema:
        shape["model"] = schema["$ref"].rpartition("/")[2]
    if "const" in schema:
        shape["enum"] = [schema["const"]]
    if "properties" in schema:
        shape["properties"] = _shapes(schema["properties"])
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            shape[key] = _shape(schema[key])
    if "prefixItems" in schema:
        shape["properties"] = _shapes({str(index): item for index, item in enumerate(schema["prefixItems"])})
    if options := schema.get("anyOf") or schema.get("oneOf") or schema.get("allOf"):
        shape["anyOf"] = [_shape(option) for option in options]
    return shape


def breaking_changes(old, new):
    """What a client of `old` would trip over in `new`. Additions are not among them."""
    comparison = _Comparison(old["models"], new["models"])
    return sorted(
        {
            change
            for name, operation in old["operations"].items()
            for change in comparison.of_operation(name, operation, new["operations"].get(name))
        }
    )


class _Comparison:
    def __init__(self, old_models, new_models):
        self.old_models, self.new_models, self.compared = old_models, new_models, set()

    def of_operation(self, name, old, new):
        if new is None:
            yield f"{name} was removed"
            return
        if old["id"] != new["id"]:
            yield f"{name} has a new operation id"
        if new["needs_body"] and not old["needs_body"]:
            yield f"{name} now needs a body"
        # What we send to a webhook's receiver is a request by name only.
        is_input = " /" in name
        yield from self.of_shape(name, old["parameters"], new["parameters"], is_input)
        yield from self._of_bodies(f"{name} request", old["request"], new["request"], is_input)
        for status, bodies in old["replies"].items():
            if status in new["replies"]:
                yield from self._of_bodies(f"{name} reply", bodies, new["replies"][status], is_input=False)
            else:
                yield f"{name} no longer answers {status}"

    def _of_bodies(self, place, old, new, is_input):
        for media_type, shape in old.items():
            if media_type in new:
                yield from self.of_shape(place, shape, new[media_type], is_input)
            else:
                yield f"{place} lost {media_type}"

    def of_shape(self, place, old, new, is_input):
        """An input may come to take more types; a reply may come to give fewer."""
        before, after = _options(old), _options(new)
        narrow, wide = (before, after) if is_input else (after, before)
        if "any" not in wide and any(
            kind not in wide and (kind != "integer" or "number" not in wide) for kind in narrow
        ):
            yield f"{place} changed its type from {' or '.join(before)} to {' or '.join(after)}"
        for key in ("x-unit", "default") if is_input else ("x-unit",):
            if key in old and old[key] != new.get(key):
                yield f"{place} changed its {key}"
        for kind in before.keys() & after.keys():
            if kind not in self.old_models:
                yield from self._of_option(place, before[kind], after[kind], is_input)
            elif (kind, is_input) not in self.compared:
                self.compared.add((kind, is_input))
                yield from self.of_shape(kind, self.old_models[kind], self.new_models[kind], is_input)

    def _of_option(self, place, old, new, is_input):
        if "enum" in old and "enum" in new:
            yield from (f"{place} lost the value {value}" for value in old["enum"] if value not in new["enum"])
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.of_shape(f"{place}.{name}", field, new["properties"][name], is_input)
            else:
                yield f"{place}.{name} was removed"
        for key in ("items", "additionalProperties"):
            if key in old or (is_input and key in new):
                yield from self.of_shape(f"{place}[]", old.get(key, {}), new.get(key, {}), is_input)
        was_required, is_required = set(old.get("required", ())), set(new.get("required", ()))
        if is_input:
            yield from (f"{place}.{name} is newly required" for name in is_required - was_required)
            yield from (f"{place} has a tighter {key}" for key in _tightened(old, new))
        else:
            optional = (was_required - is_required) & new.get("properties", {}).keys()
            yield from (f"{place}.{name} may now be missing" for name in optional)
            if "format" in old and old["format"] != new.get("format"):
                yield f"{place} changed its format"


def _options(shape):
    """A shape's alternatives, by type or model."""
    if "anyOf" in shape:
        options = {}
        for kind, option in (pair for part in shape["anyOf"] for pair in _options(part).items()):
            earlier = options.get(kind, {}).get("enum", [])
            options[kind] = option | ({"enum": earlier + option["enum"]} if "enum" in option else {})
        return options
    kinds = shape.get("model") or shape.get("type", "any")
    return dict.fromkeys(kinds if isinstance(kinds, list) else [kinds], shape)


def _tightened(old, new):
    for key in new.keys() & {*_LOWER_BOUNDS, *_UPPER_BOUNDS, "enum", "format", "pattern"}:
        if (
            key not in old
            or (key in _LOWER_BOUNDS and new[key] > old[key])
            or (key in _UPPER_BOUNDS and new[key] < old[key])
            or (key in ("format", "pattern") and new[key] != old[key])
        ):
            yield key


def renew(*, accept_breaking):
    from tests.api_client import openapi_document

    contract = contract_of(openapi_document())
    broken = breaking_changes(json.loads(SNAPSHOT.read_text("utf-8")), contract) if SNAPSHOT.exists() else []
    if broken and not accept_breaking:
        sys.exit("\n".join([*broken, "These would break clients. Undo them, or run again with --accept-breaking."]))
    SNAPSHOT.write_text(as_text(contract), "utf-8")


if __name__ == "__main__":
    import django

    django.setup()
    renew(accept_breaking="--accept-breaking" in sys.argv)
