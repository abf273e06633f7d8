"""A file or an object to a matrix or a series: `parse` knows formats, and `infer` meanings. `pipeline` runs both."""
