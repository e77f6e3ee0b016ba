"""Old names, until their importers have moved to `cesf_nb.crs.projections`."""

from cesf_nb.crs.projections import parse_crs as crs_from  # noqa: F401
