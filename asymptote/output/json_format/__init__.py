"""Results as the JSON of docs/reference.md, one module for each kind."""

from typing import Any

FORMAT = 1
Json = dict[str, Any]
