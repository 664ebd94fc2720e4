"""What the tables have in common."""

from datetime import datetime
from typing import Annotated, Any
from uuid import UUID, uuid4

from sqlalchemy import JSON, BigInteger, DateTime, Identity, MetaData, Text, func
from sqlalchemy.orm import DeclarativeBase, mapped_column, registry

Serial = Annotated[int, mapped_column(Identity(), primary_key=True)]
RandomId = Annotated[UUID, mapped_column(primary_key=True, default=uuid4)]
Now = Annotated[datetime, mapped_column(server_default=func.now())]

JsonObject = dict[str, Any]
JsonList = list[Any]


class Base(DeclarativeBase):
    registry = registry(
        metadata=MetaData(
            naming_convention={
                "pk": "%(table_name)s_pk",
                "fk": "%(table_name)s_%(column_0_name)s_fk",
                "uq": "%(table_name)s_%(column_0_N_name)s_unique",
                "ix": "%(table_name)s_%(column_0_N_name)s_index",
            }
        ),
        type_annotation_map={
            int: BigInteger,
            str: Text,
            datetime: DateTime(timezone=True),
            JsonObject: JSON(none_as_null=True),
            JsonList: JSON(none_as_null=True),
        },
    )
