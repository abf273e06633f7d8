"""What the parsed source means. Options, formats and headings decide, and values only what they prove."""
