"""Frozen, validated settings. Forms and help texts are generated from their fields."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from restorer.errors import SettingError

T = TypeVar("T")


def setting(
    default: Any,
    title: str,
    description: str,
    *,
    minimum: float | None = None,
    maximum: float | None = None,
    slider: tuple[float, float] | None = None,
    decimals: int = 1,
    unit: str = "",
) -> Any:
    """Declare a field. `slider` is its usual range; a typed value may lie outside that."""
    return Field(
        default,
        title=title,
        description=description,
        ge=minimum,
        le=maximum,
        json_schema_extra={"slider": slider and list(slider), "decimals": decimals, "unit": unit},
    )


class Settings(BaseModel):
    """Base of all settings. A bad value raises `SettingError`, which names the field."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True, defer_build=True
    )

    def __init__(self, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise SettingError(_first_fault(error)) from None

    @field_validator("*", mode="before")
    @classmethod
    def _auto_is_none(cls, value: object, field: Any) -> object:
        is_optional = cls.model_fields[field.field_name].default is None
        return None if is_optional and isinstance(value, str) and value in ("auto", "") else value

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some fields changed."""
        return type(self)(**(dict(self) | changes))


def as_text(value: object) -> str:
    """A setting's value as it is typed."""
    if isinstance(value, bool):
        return str(value).lower()
    return "auto" if value is None else str(value).removesuffix(".0" * isinstance(value, float))


def look_up(table: Mapping[str, T], name: str, kind: str) -> T:
    """Return the entry called `name`, or say which names there are."""
    try:
        return table[str(name).strip().lower()]
    except KeyError:
        raise SettingError(f"Unknown {kind} {name!r}; choose from {', '.join(table)}.") from None


def with_parameters(parts: Sequence[Settings], parameters: Mapping[str, Any] | None) -> list[Any]:
    """Set each parameter in every part that has it, or as `OWNER.NAME` in that one alone."""
    parameters = parameters or {}
    keys = [
        {key: field for field, _ in part for key in (field, f"{getattr(part, 'name', '')}.{field}")}
        for part in parts
    ]
    for name in parameters:
        if not any(name in known for known in keys):
            fields = ", ".join(dict.fromkeys(field for known in keys for field in known.values()))
            choice = f"choose from {fields}" if fields else "there are none"
            raise SettingError(f"Unknown parameter {name!r}; {choice}.")
    return [
        part.replace(
            **{field: parameters[key] for key, field in known.items() if key in parameters}
        )
        for part, known in zip(parts, keys, strict=True)
    ]


_REQUIREMENTS = {
    "greater_than_equal": "at least {ge:.12g}",
    "less_than_equal": "at most {le:.12g}",
    "float_parsing": "a number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "int_type": "a whole number",
    "bool_parsing": "true or false",
    "literal_error": "{expected}",
}


def _first_fault(error: ValidationError) -> str:
    fault = error.errors()[0]
    context = fault.get("ctx", {})
    name = fault["loc"][0] if fault["loc"] else "settings"
    if "error" in context:
        return f"Bad {name}: {context['error']}"
    # Pydantic drops leading zeros, and so takes the range 0-4 for the number -4.
    is_range = fault["type"] == "greater_than_equal" and re.match(r"0+-", str(fault["input"]))
    kind = "int_parsing" if is_range else fault["type"]
    if kind in _REQUIREMENTS:
        requirement = _REQUIREMENTS[kind].format(**context)
        return f"The value of {name} must be {requirement}, not {fault['input']!r}."
    return f"Bad {name}: {fault['msg'].lower()}."
