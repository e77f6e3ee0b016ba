"""The modules in which pickles of the first release look for their classes."""

import sys

from cesf_nb.api import results

sys.modules[f"{__name__}.answer"] = sys.modules[f"{__name__}.stage"] = results
