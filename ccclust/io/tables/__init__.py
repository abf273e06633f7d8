"""Tables and arrays as a source holds them, before it is known what they mean."""
