"""A reader for each input format, which turns a file into a raw `Table`."""
