"""Validation that stops early. Left alone, pydantic builds an error for every fault, and 3 MB of JSON hold millions."""

from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import SchemaValidator

Model = TypeVar("Model", bound=BaseModel)

_COLLECTIONS = ("list", "tuple", "set", "frozenset", "dict")
_FEW_VALUES = 5000

_hasty: dict[type, SchemaValidator] = {}


def validated(model: type[Model], data: object) -> Model:
    """Like `model_validate`. For large data, the error covers only the first faulty item of each list."""
    try:
        return (_hasty.get(model) or _hasty_validator(model)).validate_python(data)
    except ValidationError:
        if not _is_small(data):
            raise
    return model.model_validate(data)


def _hasty_validator(model: type[BaseModel]) -> SchemaValidator:
    model.model_rebuild()
    # A nested model's own validator, which would be used again, does not stop.
    _hasty[model] = SchemaValidator(_failing_fast(model.__pydantic_core_schema__), _use_prebuilt=False)  # type: ignore[call-arg, unused-ignore]
    return _hasty[model]


def _failing_fast(schema: Any) -> Any:
    if type(schema) in (list, tuple):
        return type(schema)(map(_failing_fast, schema))
    if type(schema) is not dict:
        return schema
    copy = {name: _failing_fast(part) for name, part in schema.items()}
    return copy | {"fail_fast": True} if schema.get("type") in _COLLECTIONS else copy


def _is_small(data: object) -> bool:
    unseen, count = [data], 0
    while unseen:
        if isinstance(value := unseen.pop(), dict | list | tuple):
            if (count := count + len(value)) > _FEW_VALUES:
                return False
            unseen += value.values() if isinstance(value, dict) else value
    return True
