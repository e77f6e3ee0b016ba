"""The method "ptas": the paper's approximation scheme (Sections 3 and 4), a dynamic program over a shifted quadtree.

From the top down:

    scheme            the driver, the resolution, and runs over one shift after another
    recombination     beyond the paper: runs whose portals come from known forests
    runs              one checked run, and the `Report` of all of them
    dynamic_program   the steps of one run, which are:
      quadtree          the cells, the facets between leaves, and the perturbation
      known_passes      where the known forests of a `forest_list` cross the facets
      portals           the sequences of passes that may go through each facet
      leaf_states       the states of each leaf, with lengths from `base_case` and `ring_steiner`
      leaf_excess       a lower bound that ranks those states
      state_table       the states of larger cells, whose non-crossing `partitions` are glued from their children's
      reconstruction    the forest of the best states
"""
