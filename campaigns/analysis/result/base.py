"""The base of every part of a result."""

import math
from typing import Annotated

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, GetPydanticSchema
from pydantic_core import core_schema


class Frozen(BaseModel):
    """Immutable, and never holding NaN or infinity."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, from_attributes=True)


def _finite_or_none(value: object) -> object:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _number_schema(source: object, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
    """JSON holds no NaN, so a stored result is parsed without a call to Python for each figure."""
    plain = handler(source)
    computed = core_schema.no_info_before_validator_function(_finite_or_none, plain)
    return core_schema.json_or_python_schema(plain, computed)


Number = Annotated[float | None, GetPydanticSchema(_number_schema)]
"""A figure, or None where it could not be computed. NaN becomes None."""
