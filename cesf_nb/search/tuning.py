"""The fitted constants of the search, by the phase that reads them. None affects validity or the bound's proof.

*Work* is counted in steps of the kernels. docs/contributing.md tells how to measure a change to a constant.
"""

# ---- The budget (budget.py) and limits that hold in all phases

# Work that a core does in a second, roughly. A timed search uses it only to lay its plans.
WORK_RATE = 4e7
# The default budget is one second's work for 1,000 terminals, and grows as this power of their number.
WORK_GROWTH = 0.6
# It stays between these for each terminal: large inputs need the first, and small ones gain nothing beyond the second.
MIN_WORK_PER_TERMINAL = 3e3
MAX_WORK_PER_TERMINAL = 6e4
# A wall adds to the budget like this share of a terminal.
WALL_WORK_SHARE = 0.25
# The most work that a kernel does before it returns to the monitor: about 30 ms.
SLICE_WORK = 1_000_000
# The memory limit. A pass takes four darts of 32 bytes, and a terminal about eight.
MAX_DARTS = 64_000_000

# ---- The phases of one search (phases.py)

# With an eps, runs on these shares of the budget come before and after the tight bound, as they often prove enough.
FIRST_SHORT_RUN = 0.03
SECOND_SHORT_RUN = 0.15
# Mixing is 0 where the greedy forest is at most the first times the spanning trees, and 1 from the sum of both on.
UNMIXED_RATIO = 1.1
MIXING_RANGE = 0.4
# Below this mixing, annealing the first forest beats the levels, unless three or more colours have the work below.
MIN_MIXING_FOR_LEVELS = 0.25
AMPLE_WORK_PER_TERMINAL = 2e4
# The levels get this share of the budget. On a large mixed input the last run changes little, so they get more.
LEVEL_SHARE = 0.5
LARGE_LEVEL_SHARE = 0.75
LARGE_INPUT = 2000
# The search goes on with the levels' forest if that is at most this many times as long as the first forest.
LEVEL_LEEWAY = 1.02
# Junctions move until the relative gain is this small. From ROUGH_FINISH terminals on, the last digits cost too much.
FINISH_TOLERANCE = 1e-11
ROUGH_FINISH_TOLERANCE = 1e-6
ROUGH_FINISH = 10_000

# ---- The greedy start (starts/greedy.py, starts/kruskal.py)

# A start's junctions move until the relative gain is this small. Annealing does the rest.
START_TOLERANCE = 1e-3
# Each sweep takes edges up to this many times the cost of the last, which is near enough to Kruskal's order.
SWEEP_GROWTH = 1.25
# An edge is put off if its route would cost more than this many times its key.
MAX_ROUTE_STRETCH = 1.5
# Its key then grows by this factor, since another edge may do the job for less.
KEY_GROWTH = 2.0
# It stays a candidate with this chance, as most fail again. An edge of the spanning tree always stays.
RETRY_CHANCE = 0.4
# Where the mean tree has DENSE_TREE terminals, a spanning edge goes early if it is LONG_EDGE times its neighbours.
DENSE_TREE = 4000
LONG_EDGE = 3.0
# The greedy start's budget for each vertex: at first, and in a second try where the lanes are poor.
GREEDY_WORK = 3_000
MAX_GREEDY_WORK = 20_000
# Work that it gets besides, however small the input.
BASE_GREEDY_WORK = 3e6

# ---- Choosing between greedy and lanes (starts/first_forest.py)

# Lanes are tried if the greedy forest is more than this many times as long as the spanning trees.
POOR_GREEDY_RATIO = 1.3
# Greedy gets a second try if the lanes are more than this many times as long as those, and as what it had joined.
POOR_LANES_RATIO = 4
# Greedy is not tried if, of the LONGEST_EDGES of the spanning trees, each crosses TANGLED_CROSSINGS others on average.
LONGEST_EDGES = 200
TANGLED_CROSSINGS = 0.7
# It is tried all the same if the mean tree has fewer terminals than this, since routes get round such trees easily.
SPARSE_TREE = 20

# ---- Lanes (starts/guides.py, starts/guide_selection.py, starts/lane_order.py)

# The guides that compete are annealed through so many terminals, in turn. Few suit strays, and many suit the rest.
GUIDE_SIZES = 150, 600, 70, 300
# At the start of that annealing, a guide's new steps may be longer than the old ones by up to this share.
GUIDE_HEAT = 0.45
# Its sweeps while it cools, and after that.
GUIDE_SWEEPS = 40
COLD_GUIDE_SWEEPS = 4
# The most rounds in which a guide's crossings are removed.
UNCROSSING_ROUNDS = 30
# A guide grows by this factor from one mesh to the next, and a new terminal looks at so many others for its place.
GUIDE_GROWTH = 4
GUIDE_NEIGHBORS = 14
# Guides compete by the length of their lanes over so many terminals.
GUIDE_TRIAL_SIZE = 800
# A first forest tries one guide for each TERMINALS_PER_GUIDE, up to MAX_GUIDES.
TERMINALS_PER_GUIDE = 1500
MAX_GUIDES = 8
# Lanes are ordered only up to so many colours, since that takes their square in time and memory.
MAX_ORDERED_COLORS = 400
# Random restarts of that ordering for each vertex over that square, and moves of each colour in one restart.
ORDERING_RESTARTS = 2
SIFTS_PER_COLOR = 6

# ---- Levels (levels.py, beam_selection.py, refinement.py, ranking.py)

# Relative noise on the distances that rank the terminals, so that dense places come in sooner.
RANKING_NOISE = 1.0
# So many terminals all but fix how the trees wind. Smaller levels get less work, and larger ones no more.
DECISIVE_SIZE = 400
# From so many colours on, the order of the strands in a bundle matters. Among fewer, lanes never win a level.
MANY_COLORS = 4
# A smaller level's work falls as this power of its size.
FEW_COLORS_WEIGHT_POWER = 0.7
MANY_COLORS_WEIGHT_POWER = 0.2
# Each level is larger than the last by one of these factors, by its size.
SMALL_LEVEL_GROWTH = 1.13
MEDIUM_LEVEL_GROWTH = 1.6
LARGE_LEVEL_GROWTH = 2.5
MEDIUM_LEVEL = 600
LARGE_LEVEL = 10_000
# The budget that pays for the smallest of those steps. With less, the steps are larger.
SMALL_STEPS_WORK = 7e7
# A level's heat, as a multiple of the usual: while the winding can still change, and later.
COARSE_LEVEL_HEAT = 1.6
FINE_LEVEL_HEAT = 0.7
# Work per terminal, up to DECISIVE_SIZE of them, that buys one more forest in the beam. Wider beams gain nothing.
WORK_PER_BEAM_FOREST = 3e4
MAX_BEAM = 32
# On fewer terminals, longer runs gain more than a wider beam, so the budget counts up to MAX_NARROWING times less.
FULL_BEAM_SIZE = 4500
MAX_NARROWING = 5.0
# Up to so many walls cost a level next to nothing.
FREE_WALLS = 1000
# The forests beyond the first may cost this many times a level's annealing to refine.
BEAM_REFINE_ALLOWANCE = 24.0
# New lanes join the beam between these sizes, whenever the level has grown by LANE_LEVEL_GROWTH.
MIN_LANE_LEVEL = 25
MAX_LANE_LEVEL = 1200
LANE_LEVEL_GROWTH = 1.3
# Among more walls they do not, as each forest holds a copy of the mesh.
MAX_WALLS_FOR_LANES = 15_000
# So many forests stay in the beam as long as lanes may join it, if the budget is ample.
FINALISTS = 4
# In logarithms of the size: how far ahead the forests of a beam are compared, and on how much of their past growth.
LOOKAHEAD = 0.6
TREND_MEMORY = 0.4
# No forest is expected to grow by less than this share of what the shortest one does.
MIN_RELATIVE_SLOPE = 0.6
# Refining all levels up to some forest takes as long as this much work for each of its darts.
REFINE_COST_PER_DART = 190.0
# The levels are skipped if refining would cost more than this times the budget, or this share of the time left.
MAX_REFINE_BUDGETS = 4.0
MAX_REFINE_TIME_SHARE = 0.85
# As multiples of the budget: the most for refining and annealing together, and the least for annealing.
MAX_TOTAL_BUDGETS = 1.7
MIN_ANNEALING_BUDGETS = 0.4
# Refining that costs less than this is finished even after Ctrl-C or the time limit.
QUICK_REFINE_WORK = 2e7
# In a forest with more darts than these for each path and besides, pushed strands are tightened only at the end.
THICK_DARTS_PER_PATH = 20
THICK_BASE_DARTS = 400_000

# ---- Obstacles and boxes (driver.py, obstacles/)

# Attempts to join the terminals that lie on walls. The shortest result is kept.
PIN_ATTEMPTS = 60
# On more of them than this, a greedy forest that succeeds is kept without other attempts.
MAX_PINS_TO_IMPROVE = 500
# Steps of the search for a planar order of the pins, over all attempts: some seconds.
PIN_ORDER_WORK = 4e8
# The share of a default budget for levels that must give the first forest.
RESCUE_SHARE = 0.2
# The run after the boxes have come in gets this share of a time limit, or of a budget in addition to it.
BOX_SHARE = 0.4
# The most triangles that the exact shortest path between two terminals looks through: some seconds.
MAX_VISIBILITY_WORK = 3e8

# ---- Cooling (cooling.py, budget.py). Heat is a temperature in units of the spacing between terminals.

# The heat at which a run starts, on a fully mixed input with 1,000 work for each terminal.
HEAT = 1.4
# A longer run has the time to melt more, so the heat grows as this power of its work.
HEAT_GROWTH = 0.2
# Any more only destroys the start.
MAX_HEAT = 3.5
# The share of the heat that suits an unmixed input, whose start is nearly right.
UNMIXED_HEAT_SHARE = 0.15
# The share of its heat that is left near the end of a run.
FINAL_HEAT_SHARE = 0.05
# The share of a run in which the rest goes, so that it ends at a local optimum.
QUENCH_SHARE = 0.1
# The fewest temperatures in a run, so that it cools evenly.
COOLING_STEPS = 64

# ---- Moves (annealing.py, moves/, routing/)

# How often each of the `MOVES` is tried. Hops are cheap, so they get the most.
MOVE_SHARES = 0.5, 0.15, 0.2, 0.15
# The most relative noise on the cost of a route. Without any, a cut would only be undone.
ROUTE_NOISE = 0.3
# The most paths that one reroute takes out. More are seldom all joined again for less.
MAX_REROUTED_PATHS = 3
# To give up early, a move takes each join to come to cost this share of the mean length that it cut.
EXPECTED_JOIN_SHARE = 0.8
# It takes relaxing to gain up to this share of that length.
RELAX_GAIN_SHARE = 0.5
# After a move, junctions move until the relative gain is this small. Heat swamps anything less.
MOVE_TOLERANCE = 5e-3
# The most junctions that move after one join, so that its cost is bounded.
MAX_RELAXED_JUNCTIONS = 30
# The most paths along the tree from a cut to the start of its bridge.
MAX_BRIDGE_WALK = 20.0
# A bridge pays up to this share of the cut path's length for each path that it crosses.
MAX_BRIDGE_TOLL = 0.03
# The most strands that a terminal hops. Each grows a little, so a thicker bundle never pays.
MAX_HOPPED_STRANDS = 40
# The share of a junction's gain that is left, on average, when terminals are in its way.
JUNCTION_GAIN_SHARE = 0.8

# ---- Threads and tiles (control/)

# From so many terminals on, a layout is annealed in tiles. On a work budget this must not depend on the threads.
MIN_TILED = 20_000
MIN_TILED_IF_TIMED = 6_000
MIN_TILED_IF_TIMED_ALONE = 100_000
# Terminals in a tile. Its borders are then a small part of it, and it fits the cache.
TILE_SIZE = 5000
# The most work for each terminal before the tiles' borders move: two or three moves.
TILE_WORK = 1200
# The fewest rounds of tiles in a run, as each round has one temperature.
MIN_TILE_ROUNDS = 6
# The share of the work that goes to the whole layout, for moves that change how tiles connect.
UNTILED_SHARE = 0.04
# How often the threads of a small timed run meet, to go on from the shortest of their forests.
THREAD_MEETINGS = 8
# A layout with more darts is not copied as the best so far. It is annealed so gently that its last state will do.
MAX_COPIED_DARTS = 2_000_000
# Seconds for each dart that are kept back from a time limit, for tightening and embedding.
FINISH_SECONDS_PER_DART = 1.2e-6

# ---- Bounds (bound_stage.py, exact_stage.py)

# Terminals in a second, without and with a proof. They serve the progress, and tell what a timed run attempts.
SEPARATE_TREES_RATE = 7000
TIGHT_BOUND_RATE = 1200
# A bound may take this share of the time that is left. The search needs the rest.
BOUND_SHARE = 0.6
# Up to so many terminals, `solve` gives the tight bound unasked. It then costs about as much as the search.
MAX_BOUNDED_UNASKED = 1000
# Up to so many terminals, the tight bound costs no more than a search of default effort.
MAX_CHEAP_PROOF = 3000
# Separate trees that are this close to their bound are returned without a search.
TRUSTED_RATIO = 1.001
# A colour that meets no other gets its separate tree from this size on. The search finds smaller ones by itself.
MIN_ISOLATED_SIZE = 12
# Tries at swapping in separate trees, each with a sweep of the forest.
SWAP_ATTEMPTS = 8
# The exact solver's budget: some seconds, which two colours of 12 points seldom need. Then its work in a second.
EXACT_WORK = 6e9
EXACT_RATE = 1e9
# On more points than the first, the exact solver is not asked to raise a bound by more than the second factor.
HOPELESS_POINTS = 40
HOPELESS_GAP = 1.1

# ---- The dynamic program (paper/ptas)

# States in a second. It only sizes the tables of a timed run.
STATE_RATE = 3e6
# The share of the search's budget for the annealing that feeds the program.
RECOMBINATION_SHARE = 0.3
# What a run of the program costs for each terminal.
RECOMBINATION_WORK_PER_TERMINAL = 1500
# The most rounds of annealing and the program. Later ones find nothing new.
MAX_RECOMBINATION_ROUNDS = 24
# The heats of those rounds, in turn, so that both large and small changes come up.
RECOMBINATION_HEATS = 0.6, 0.3, 0.15
