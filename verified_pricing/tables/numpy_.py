"""Reads .npy and .npz files, without ever unpickling."""

from __future__ import annotations

import io
import math
import zipfile
from typing import IO

from numpy.lib import format as npy

from .arrays import Variables
from .table import Table

MAGIC = b"\x93NUMPY"


def read_npy(data: bytes) -> Table:
    variables = Variables()
    file = io.BytesIO(data)
    if _admit(variables, "", file, len(data)):
        file.seek(0)
        variables.add("", npy.read_array(file, allow_pickle=False))
    return variables.table()


def read_npz(archive: zipfile.ZipFile) -> Table:
    variables = Variables()
    admitted = []
    for member in archive.infolist():
        name = member.filename.removesuffix(".npy")
        with archive.open(member) as file:
            if file.read(len(MAGIC)) != MAGIC:
                variables.skip(name, "not an array")
            elif _admit(variables, name, file, member.file_size):
                admitted.append((name, member))
    for name, member in admitted:
        with archive.open(member) as file:
            variables.add(name, npy.read_array(file, allow_pickle=False))
    return variables.table()


def _admit(variables: Variables, name: str, file: IO[bytes], size: int) -> bool:
    """Whether the array may be loaded, from its header alone."""
    file.seek(0)
    head = io.BytesIO(file.read(1 << 16))
    version = npy.read_magic(head)
    shape, _, dtype = npy.read_array_header_1_0(head) if version == (1, 0) else npy.read_array_header_2_0(head)
    if dtype.hasobject:
        variables.skip(name, "pickled Python objects, which are never loaded")
        return False
    declared = math.prod(shape) * dtype.itemsize
    variables.budget.add_array((*shape, len(dtype.names or "1")), declared)
    if declared > size:
        raise ValueError("an array is shorter than its header says")
    return True
