"""From the raw table of any format to points and labels: finding the header, choosing columns, parsing cells."""
