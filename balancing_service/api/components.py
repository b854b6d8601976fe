"""Pydantic models as OpenAPI components, under names that stay put when other models come and go."""

from functools import cache
from typing import Any

from drf_spectacular.drainage import warn
from drf_spectacular.extensions import OpenApiSerializerExtension
from drf_spectacular.plumbing import ResolvedComponent
from pydantic import BaseModel, ConfigDict
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode, JsonSchemaValue
from pydantic_core import core_schema

from ..engine.core.descriptions import describe_fields
from ..engine.core.models import InputModel, ResultModel

_SINCE_1_1 = {
    "Notice": ("values",),
    "BalanceResult": ("suspect_readings", "verification", "vibration", "modal_plan"),
    "RotorState": ("modes",),
    "NextStep": ("trial_force_n", "weights", "after_placement", "alternatives", "values"),
    "RecordingAnalysisState": ("sweep",),
    "SignalsRecordingResult": ("time_base",),
    "SignalsChannelReading": ("uncertainty", "overall_mm_s_rms", "stored_unit", "stored_unit_source"),
    "CrankEngineResult": ("balance_shafts", "main_bearings", "gas"),
    "ToleranceResult": ("sharing_values", "modes"),
}
_PREFIX = "#/components/schemas/"
_UNPREFIXED_SUBJECTS = ("core", "balancing")


def component_name(model: type[BaseModel], mode: JsonSchemaMode) -> str:
    """The class's name. A subject of the engine goes in front, since two subjects may each have a `Plane`."""
    name = model.__name__.lstrip("_")
    _, package, subject, *_ = (*model.__module__.split("."), "", "")
    if package == "engine" and subject not in _UNPREFIXED_SUBJECTS:
        prefix = subject.title().replace("_", "")
        name = name if name.startswith(prefix) else prefix + name
    # An input that is shown again has plain numbers where it also took text.
    is_echo = mode == "serialization" and issubclass(model, InputModel) and not issubclass(model, ResultModel)
    return f"Stored{name}" if is_echo else name


@cache
def changes_to(model: type[InputModel], record: type[InputModel]) -> type[InputModel]:
    """`model` as the body of a PATCH. A field of `record` that is left out keeps its value, so none is required."""

    def loosen(schema: dict[str, Any]) -> None:
        if required := [name for name in schema.pop("required", ()) if name not in record.model_fields]:
            schema["required"] = required
        for field in schema["properties"].values():
            field.pop("default", None)

    namespace = {
        "__module__": model.__module__,
        "__doc__": "The fields to change. Null empties an optional field; a list is replaced whole.",
        "model_config": ConfigDict(json_schema_extra=loosen),
    }
    return type(model.__name__.removesuffix("Input").removesuffix("Changes") + "Changes", (model,), namespace)


def name_inline_objects(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    """A post-processing hook. Client generators would call `Analysis.input` AnalysisInput, which is another model."""
    schemas = result["components"]["schemas"]
    for model, schema in schemas.items():
        for name, field in schema.get("properties", {}).items():
            word = name.title().replace("_", "")
            if model + word in schemas and (field.get("type") == "object" or "enum" in field):
                field["title"] = f"{word}Value"
    return result


def allow_older_results(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    """A post-processing hook. Archived results are served as they are, without the fields added since."""
    for model, names in _SINCE_1_1.items():
        schema = result["components"]["schemas"][model]
        schema["required"] = [name for name in schema["required"] if name not in names]
        for name in names:
            schema["properties"][name]["description"] += " Absent from results of engine 1.0.0."
    return result


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        described = super().model_schema(schema)
        describe_fields(schema["cls"], described)  # Under `SkipValidation`, a model is not asked itself.
        described["title"] = component_name(schema["cls"], self.mode)
        if self.mode == "serialization":
            described.pop("additionalProperties", None)  # Replies may gain fields.
        return described


def _renamed(schema: Any, names: dict[str, str]) -> Any:
    if isinstance(schema, dict):
        return {key: _renamed(value, names) for key, value in schema.items()}
    if isinstance(schema, list):
        return [_renamed(item, names) for item in schema]
    return names.get(schema, schema) if isinstance(schema, str) else schema


def _mode(direction: str) -> JsonSchemaMode:
    return "validation" if direction == "request" else "serialization"


class PydanticComponents(OpenApiSerializerExtension):
    """Replaces drf-spectacular's reader, which describes requests as replies and lets equal names overwrite."""

    target_class = "pydantic.BaseModel"
    match_subclasses = True
    priority = 1

    def get_name(self, auto_schema: Any, direction: Any) -> str:
        return component_name(self.target, _mode(direction))

    def get_identity(self, auto_schema: Any, direction: Any) -> Any:
        return self.get_name(auto_schema, direction)

    def map_serializer(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        schema = self.target.model_json_schema(
            ref_template=_PREFIX + "{model}", schema_generator=_Generator, mode=_mode(direction)
        )
        parts = schema.pop("$defs", {})
        names = {_PREFIX + key: _PREFIX + part.get("title", key) for key, part in parts.items()}
        for key, part in _renamed(parts, names).items():
            name = part.get("title", key)
            component = ResolvedComponent(name, ResolvedComponent.SCHEMA, schema=part, object=name)
            if component in auto_schema.registry and auto_schema.registry[component].schema not in (None, part):
                warn(f"Two different models are both called {name}. Rename one.")
            auto_schema.registry.register_on_missing(component)
        return _renamed(schema, names)
