"""Withholding users' names from visitors, in the query that reads them.

So no table, sentence, file or error that is made from the rows can hold one.
"""

from typing import Any

from sqlalchemy import ColumnElement, Text, TypeDecorator, bindparam, case, func, type_coerce

from geocat.common.files import stand_in_name


class UserName(TypeDecorator[str]):
    """Text that is selected as `stand_in_name()`, if there is one."""

    impl = Text
    cache_ok = True

    @property
    def python_type(self) -> type:
        return str

    def column_expression(self, column: ColumnElement[Any]) -> ColumnElement[Any]:
        stored = type_coerce(column, Text)
        stand_in = bindparam("stand_in_name", callable_=stand_in_name, type_=Text)
        return case((stored.is_not(None), func.coalesce(stand_in, stored)))
