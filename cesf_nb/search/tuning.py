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

# ---- The phases of one search (phases.py, attempts.py)

# With an eps, runs on these shares of an attempt come before and after the tight bound, as they often prove enough.
FIRST_SHORT_RUN = 0.03
SECOND_SHORT_RUN = 0.15
# Below RESTART_SIZE terminals the default budget grows, up to that of DEFAULT_ATTEMPTS searches.
RESTART_SIZE = 60
DEFAULT_ATTEMPTS = 7.0
# One attempt gets this work for each terminal. From LONG_ATTEMPT_SIZE terminals on, that grows as their square.
ATTEMPT_WORK_PER_TERMINAL = 3e4
LONG_ATTEMPT_SIZE = 30
# Towards both sizes, a terminal counts only this much if there is one colour.
ONE_COLOR_DIFFICULTY = 0.3
# The last run gets at least this share of its attempt, even if the levels have overrun theirs.
MIN_LAST_RUN = 0.05
# The search goes on from a spiral instead of levels if the terminals times their evenly mixed colours are so many.
MIN_SPIRAL_SEARCH = 1000
# It then tries up to MAX_SPIRALS more on a share of the attempt.
MAX_SPIRALS = 60
SPIRAL_SHARE = 0.4
# The first spiral's work counts against the default budget, but leaves at least this share of it.
MIN_SHARE_AFTER_SPIRAL = 0.25
# Where levels are due, the default budget grows by this for each dart of the first forest's trees, up to a factor.
LEVEL_WORK_PER_DART = 800.0
MAX_LEVEL_BUDGET = 3.0
# They are left out if an attempt has less than this for each dart.
MIN_LEVEL_WORK_PER_DART = 40.0
# Mixing is 0 where the greedy forest is at most the first times the spanning trees, and 1 from the sum of both on.
UNMIXED_RATIO = 1.1
MIXING_RANGE = 0.4
# Below this mixing, annealing the first forest beats the levels, unless three or more colours have the work below.
MIN_MIXING_FOR_LEVELS = 0.25
AMPLE_WORK_PER_TERMINAL = 2e4
# The levels get this share of an attempt. On a large mixed input the last run changes little, so they get more.
LEVEL_SHARE = 0.6
LARGE_LEVEL_SHARE = 0.85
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
# That is asked only of more terminals than this.
MIN_TANGLED_SIZE = 800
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

# ---- The spiral (starts/spiral.py)

# It is tried from so many terminals on, and up to so many colours. Its arms have corners in the square of those.
MIN_SPIRAL_SIZE = 60
MAX_SPIRAL_COLORS = 400
# It takes about so many darts for each terminal and colour.
SPIRAL_DARTS = 3
# It is given up if it needs room for more darts than this times terminals * (colours + 3) ** 1.5. About 2 is usual.
SPIRAL_ROOM = 6.0
# It is tried where neighbours differ in colour at least this share as often as shuffled colours would.
MIN_SHUFFLED_FOR_SPIRAL = 0.6
# The distance between two turns of one arm, in spacings between terminals.
SPIRAL_PITCH = 5.2
# It grows by this share over the square of the number of colours.
FEW_COLORS_PITCH = 2.2
# Other spirals than the first have pitches that differ from that by up to this share.
PITCH_SPREAD = 0.15
# Colours are evenly mixed if they are at least so shuffled, and so even in size.
EVENLY_SHUFFLED = 0.93
EVEN_SIZES = 0.8
# A spiral fits the shape if its length is below this times (colours + 1) * the sum of the spacings, which is 0.28 on
# uniform points, and if the spacings are at least so even.
FITTING_SPIRAL = 0.32
EVEN_SPACINGS = 0.25
# On so many terminals of evenly mixed colours, no other start is tried if the spiral fits.
SURE_SPIRAL_SIZE = 1000

# ---- Levels (levels.py, beam_selection.py, refinement.py, ranking.py)

# Relative noise on the distances that rank the terminals, so that dense places come in sooner.
RANKING_NOISE = 1.0
# So many terminals all but fix how the trees wind. Smaller levels get less work.
DECISIVE_SIZE = 400
# From so many colours on, the order of the strands in a bundle matters. Among fewer, lanes never win a level.
MANY_COLORS = 4
# A larger level's work grows with its size, up to this factor.
MAX_LEVEL_WEIGHT = 1.5
# A smaller level's work falls as this power of its size.
FEW_COLORS_WEIGHT_POWER = 0.7
MANY_COLORS_WEIGHT_POWER = 0.2
# Each level is larger than the last by one of these factors, by its size.
SMALL_LEVEL_GROWTH = 1.13
MEDIUM_LEVEL_GROWTH = 1.6
LARGE_LEVEL_GROWTH = 2.5
MEDIUM_LEVEL = 600
LARGE_LEVEL = 10_000
# The last level may grow by this power of such a factor, so that no small step is left. In a hurry it is the second.
LAST_STEP = 1.4
HURRIED_LAST_STEP = 1.8
# The budget that pays for the smallest of those steps. With less, the steps are larger.
SMALL_STEPS_WORK = 5.6e7
# The warmth of a level's run: while the winding can still change, and later.
COARSE_LEVEL_WARMTH = 1.6
FINE_LEVEL_WARMTH = 0.7
# Work per terminal, up to DECISIVE_SIZE of them, that buys one more forest in the beam. Wider beams gain nothing.
WORK_PER_BEAM_FOREST = 5.5e4
MAX_BEAM = 32
# On fewer terminals, longer runs gain more than a wider beam, so the budget counts up to MAX_NARROWING times less.
FULL_BEAM_SIZE = 4500
MAX_NARROWING = 5.0
# Up to so many walls cost a level next to nothing.
FREE_WALLS = 1000
# Refining the forests beyond the first may take this many times a level's share, at the expense of later levels. A
# tighter limit would drop new lanes before they have shown how slowly they grow. Annealing gets at least its own share.
MAX_BEAM_COST = 1.5
MIN_ANNEALING_SHARE = 0.4
# New lanes join the beam between these sizes, whenever the level has grown by LANE_LEVEL_GROWTH.
MIN_LANE_LEVEL = 25
MAX_LANE_LEVEL = 1200
LANE_LEVEL_GROWTH = 1.3
# Spirals join it at the same sizes, unless the first is this many times as long as the shortest forest of the beam.
HOPELESS_SPIRAL = 1.12
# Among more walls no lanes do, as each forest holds a copy of the mesh.
MAX_WALLS_FOR_LANES = 15_000
# So many forests stay in the beam as long as lanes may join it, if the budget is ample.
FINALISTS = 4
# In logarithms of the size: how far ahead the forests of a beam are compared, and on how much of their past growth.
LOOKAHEAD = 0.6
TREND_MEMORY = 0.4
# No forest is expected to grow by less than this share of what the shortest one does.
MIN_RELATIVE_SLOPE = 0.6
# From MIN_SWEPT new terminals on, they are inserted in so many sweeps over the plane instead of strictly by rank.
INSERTION_SWEEPS = 6
MIN_SWEPT = 3000
# Embedding, meshing and tracing take as long as this much work for each dart.
TRACE_WORK_PER_DART = 14.0
# Until it has been measured, refining is taken to cost this for each dart. The guess weighs as much as so many darts.
GUESSED_WORK_PER_DART = 25.0
GUESSED_DARTS = 100_000.0
# The levels to come cost this many times the last one's darts at today's cost: after small steps, and after large ones.
REFINING_AFTER_SMALL = 8.0
REFINING_AFTER_LARGE = 3.0
# A time limit keeps back this many times more: the last levels miss the cache, and one forest has only one thread.
TIMED_REFINING_MARGIN = 1.6
# Even in a hurry, this share of what is left goes to annealing, since a little gains much.
MIN_SPARE = 0.1
# Levels up to a forest with fewer darts are finished even after Ctrl-C or the time limit.
QUICK_REFINE_DARTS = 100_000
# Among more colours, a new terminal pays less than the full detour of each strand that it pushes, in proportion. Its
# route is then more direct, which is quicker to find and leaves thick bundles shorter.
FULL_TOLL_COLORS = 7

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

# ---- Cooling (cooling.py). Heat is a temperature in units of the spacing between terminals.

# The heat at which a run starts, on a fully mixed input with 1,000 work for each terminal.
HEAT = 1.4
# A longer run has the time to melt more, so the heat grows as this power of its work.
HEAT_GROWTH = 0.2
# Any more only destroys the start.
MAX_HEAT = 3.5
# The warmth that suits a start which is nearly right: that of one colour, of unmixed colours, and a spiral.
ONE_COLOR_WARMTH = 0.04
MIN_WARMTH = 0.15
SPIRAL_WARMTH = 0.4
# The share of its heat that is left near the end of a run.
FINAL_HEAT_SHARE = 0.05
# The share of a run in which the rest goes, so that it ends at a local optimum.
QUENCH_SHARE = 0.1
# The fewest temperatures in a run, so that it cools evenly.
COOLING_STEPS = 64

# ---- Moves (annealing.py, moves/, routing/)

# How often each of the `MOVES` is tried. Hops are cheap, so they get the most.
MOVE_SHARES = 0.5, 0.15, 0.2, 0.15
# Where the mean mesh edge has more passes than this, hops get a growing share besides, up to MAX_EXTRA_HOPS.
THIN_PASSES_PER_EDGE = 0.9
MAX_EXTRA_HOPS = 0.95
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
# The share of the work that goes to the whole layout, for moves that change how tiles connect. It is that of so many
# terminals, but within these limits.
UNTILED_TERMINALS = 7000
MIN_UNTILED_SHARE = 0.04
MAX_UNTILED_SHARE = 0.35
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
