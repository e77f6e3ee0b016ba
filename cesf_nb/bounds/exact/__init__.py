"""A branch and bound that proves the optimum of small inputs. docs/bounds.md has the argument."""
