"""The docstring under a field is its description, in OpenAPI and on the calculators' pages.

Pydantic's own `use_attribute_docstrings` reads the source at import, which was a third of a command's start.
"""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise

from pydantic import BaseModel, GetJsonSchemaHandler
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema


class Described(BaseModel):
    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        schema = handler(core_schema)
        describe_fields(cls, handler.resolve_ref_schema(schema))
        return schema


def describe_fields(model: type[BaseModel], schema: JsonSchemaValue) -> None:
    for name, field in model.model_fields.items():
        if (key := field.alias or name) in schema.get("properties", ()) and (text := description_of(model, name)):
            schema["properties"][key]["description"] = text


def description_of(model: type[BaseModel], name: str) -> str:
    """From the class that declares the field last. Empty if that gives none."""
    declaring = next(each for each in model.__mro__ if name in inspect.get_annotations(each))
    written = _docstrings_in(declaring.__module__).get((declaring.__name__, name), "")
    return model.model_fields[name].description or written


@cache
def _docstrings_in(module: str) -> dict[tuple[str, str], str]:
    """By the names of class and field."""
    try:
        tree = ast.parse(inspect.getsource(sys.modules[module]))
    except (KeyError, OSError, TypeError):  # A model that was typed at a prompt.
        return {}
    found = {}
    for model in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        for pair in pairwise(model.body):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[model.name, name] = inspect.cleandoc(text)
    return found
