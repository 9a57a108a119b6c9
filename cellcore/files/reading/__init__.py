"""Reads a shop from the files that people have, in whatever form they have them."""

from cellcore.files.reading.options import Options, Question
from cellcore.files.reading.reader import Reading, read_files, read_path, shop_from_frames

__all__ = ["Options", "Question", "Reading", "read_files", "read_path", "shop_from_frames"]
