"""A forest as the order in which its trees cross the edges of a mesh. Read `planar_map` first.

The data structure   `planar_map` has the records, `journal` undoes edits, and `checker` tests the invariants.
Editing it           `darts`, `paths` and `junctions`; `access` says which triangles a colour may enter.
Shortening it        `funnel` pulls one path taut, `junction_placement` places one junction, and `relax` drives both.
                     `retightening` does the funnel's work on one changed stretch of a path.
From coordinates     `trace`, by way of `segment_walk` and a `draft`.
To coordinates       `embed`, with `strand_spacing`; `answer` holds the outcome.
Working in parallel  `tiles`.
"""
