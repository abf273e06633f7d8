"""Parquet files."""

from ..tables.table import Table
from .frames import frame_table
from .guards import check_size, library, reading


def parquet(data: bytes) -> Table:
    arrow, files = library("pyarrow", "Parquet"), library("pyarrow.parquet", "Parquet", "pyarrow")
    with reading("Parquet"):
        about = files.read_metadata(arrow.BufferReader(data))
        groups = [about.row_group(at) for at in range(about.num_row_groups)]
        columns = [about.schema.column(at) for at in range(about.num_columns)]
        values = sum(
            max(column.length, 8) * group.column(at).num_values for group in groups for at, column in enumerate(columns)
        )
        check_size(max(values, sum(group.total_byte_size for group in groups)))
        # As a dictionary, a text that many rows share is held once.
        texts = [column.path for column in columns if column.physical_type == "BYTE_ARRAY"]
        frame = files.ParquetFile(arrow.BufferReader(data), read_dictionary=texts).read().to_pandas()
    return frame_table(frame)
