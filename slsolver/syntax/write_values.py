# TEMPORARY file
from typing import Any

from slsolver.syntax import write_replies
from slsolver.syntax.namespace import Namespace


def value(item: Any, sort: Any) -> str:
    return write_replies.value_text(item, sort, Namespace())


def sort_text(sort: Any) -> str:
    return write_replies.sort_text(sort, Namespace())
