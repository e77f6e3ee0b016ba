"""The full Steiner trees (FSTs) of one colour. In an FST, every terminal is a leaf. A shortest tree is a union of FSTs.

**Generation** lists every FST that may be part of a shortest tree. `fst_generation` is the main loop. It calls
`fst_construction` to merge `branches`, and that calls the tests in `fst_pruning`, which use `kd_tree` and
`bottleneck_distance`. `fst_workspace` has the records that they share.

**Concatenation** chooses FSTs that together join all terminals. `concatenation_bound` proves how short such a choice
can be, `greedy_concatenation` makes one, and `tree_assembly` draws it. They see FSTs as `terminal_paths`.
"""
