"""Forgiving form fields, and forms that show the engine's refusals beside the field at fault."""

from .base import PageForm, PageFormMixin
from .fields import Polar, QuantityField, VectorField
from .widgets import ChoiceCards

__all__ = ["ChoiceCards", "PageForm", "PageFormMixin", "Polar", "QuantityField", "VectorField"]
