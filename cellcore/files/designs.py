"""Designs and results as JSON files."""

import json
from pathlib import Path
from typing import Any

from cellcore.design import Design
from cellcore.errors import InputError
from cellcore.files.disk import read_bytes
from cellcore.files.text import decode


def read_design(path: Path) -> Design:
    text, _ = decode(read_bytes(path), path.name)
    try:
        return Design.from_dict(json.loads(text))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path.name} is not JSON: {error.msg} at line {error.lineno}, column {error.colno}."
        ) from None
    except RecursionError:
        raise InputError(f"{path.name} is nested too deeply to be a design.") from None


def as_json(data: Any) -> str:
    return json.dumps(data, indent=1, allow_nan=False)
