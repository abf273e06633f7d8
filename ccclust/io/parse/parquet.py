"""Parquet files."""

from typing import IO

from .frames import frame_table
from .guards import check_size, library, reading
from .table import Table


def parse(file: IO[bytes]) -> Table:
    import pandas as pd

    arrow = library("pyarrow", "Parquet")
    files = library("pyarrow.parquet", "Parquet", "pyarrow")
    with reading("Parquet"):
        data = file.read()
        about = files.read_metadata(arrow.BufferReader(data))
        groups = [about.row_group(at) for at in range(about.num_row_groups)]
        columns = [about.schema.column(at) for at in range(about.num_columns)]
        sizes = (max(one.length, 8) * group.column(at).num_values for group in groups for at, one in enumerate(columns))
        check_size(max(sum(sizes), sum(group.total_byte_size for group in groups)))
        # As a dictionary, a text that many rows share is held once.
        texts = [column.path for column in columns if column.physical_type == "BYTE_ARRAY"]
        table = files.ParquetFile(arrow.BufferReader(data), read_dictionary=texts).read()
        exact = {arrow.int64(): pd.Int64Dtype(), arrow.uint64(): pd.UInt64Dtype()}  # or nulls would make them floats
        frame = table.to_pandas(types_mapper=exact.get)
    return frame_table(frame)
