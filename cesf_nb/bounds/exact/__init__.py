"""A branch and bound that proves the optimum of small inputs. docs/bounds.md has the proof.

It solves a relaxation in which any two paths of different colours must cross an even number of times. `exact_solver` is
the entry point, and runs these steps in the arrays of `exact_workspace`:

1. `subset_table` finds the shortest tree over each subset of a colour. All pruning rests on those lengths.
2. `branch_listing` lists the branches of the full Steiner trees that a short tree may use, with `branch_shapes`.
3. `tree_diagram` combines them into a compact form of all short trees of the colour.
4. `branch_and_bound` branches on `conflicts` between the colours' trees, and makes children by `parity_restriction`.
5. `perturbation` turns the best forest, whose trees touch, into a valid one.

`color_groups` cuts a larger input into groups of colours that are small enough for all this.
"""
