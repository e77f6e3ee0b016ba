"""The fitted constants of the search and its drivers. None affects validity or the bound's proof.

They were fitted to uniform and clustered inputs; docs/contributing.md tells how to measure a change.
"""

# The budget. Work is counted in steps of the kernels, of which a core does 30 to 40 million in a second.
WORK_RATE = 4e7  # in a second, roughly; a timed search uses it only to lay its plans
MOST_WORK_EACH, LEAST_WORK_EACH = 6e4, 3e3  # for each terminal: small inputs gain no more, large ones need this
WORK_GROWTH = 0.6  # 1,000 terminals get a second, and the budget grows as this power of their number
MAX_DARTS = 64_000_000  # the memory limit: a pass takes four darts of 32 bytes, and a terminal about eight
SLICE_WORK = 1_000_000  # the most work between two looks at the monitor: about 30 ms
PROOF_RUNS = 0.03, 0.15  # with an eps, runs on these shares come first, as they often prove enough
ROUGH_FINISH = 10_000  # from so many terminals on, the last digits of the length are not worth their time

# The greedy start.
START_TOLERANCE = 1e-3  # the relative gain down to which a start's junctions move; annealing does the rest
SWEEP_RISE = 1.25  # of the cost from one sweep to the next: near enough to Kruskal's order
PATIENCE = 1.5  # a candidate's route may cost this many times its key
DELAY = 2.0  # or else its key grows by this factor, since another may do the job for less
KEPT = 0.4  # and it has this chance to stay unless it is firm, as most fail again
LONG_EDGE = 3.0  # times the mesh edges at one of its ends: from there on, a firm candidate goes early
DENSE_TREE = 4000  # but only if the mean tree has so many terminals, and is a long way round
GREEDY_WORK, MOST_GREEDY_WORK = 3_000, 20_000  # for each terminal: at first, and where lanes are poor

# Lanes.
MIXED = 1.3  # a greedy forest this much longer than the spanning trees has lanes to beat
LONGEST_EDGES, TANGLED = 200, 0.7  # of the spanning trees; if each crosses so many others, greedy has no chance
SPARSE_TREE = 20  # unless the mean tree has fewer terminals, and is easily got round
GUIDE_HEAT = 0.45  # at first, a guide's new steps may be longer than the old by up to this share
COLD_SWEEPS, UNCROSSINGS = 4, 30  # last rounds, which settle the guide and make it simple
GUIDE_SWEEPS = 40  # of that annealing; more gain nothing on so few terminals
ANNEALED = 150, 600, 70, 300  # terminals through which guides are annealed, in turn: few suit strays, many do not
GUIDE_GROWTH, GUIDE_REACH = 4, 14  # from one mesh to the next as a guide grows; and terminals that a new one looks at
JUDGED = 800  # terminals on whose lanes the guides compete
GUIDE_TRIES = 8, 1500  # the most guides for a first forest, and the terminals that pay for each
MOST_ARRANGED = 400  # colours, since ordering their lanes takes their square in time and memory
ARRANGING, SIFTS = 2, 6  # tries at that order, for each terminal over that square; and moves of a colour in each

# Levels.
SMOOTH, RUGGED = 1.1, 0.4  # greedy length over spanning trees: up to the first is smooth, so much more rugged
SMOOTH_ENOUGH, AMPLE_WORK = 0.25, 2e4  # so smooth an input, on less work a terminal, does better from its greedy start
LEVEL_SHARES = 0.5, 0.75  # of the budget: usually, and for large rugged input, whose last run changes little
LEVEL_LEEWAY = 1.02  # times the first forest's length, up to which the levels' forest is the one to go on with
RANKING_NOISE = 1.0  # on the distances that order the terminals, so that dense places come in sooner
DECISIVE = 400  # terminals that all but fix the winding; smaller levels get less work, larger ones no more
GROWTHS, GROWTH_STEPS = (1.13, 1.6, 2.5), (600, 10_000)  # from level to level, and the sizes at which that changes
LEVEL_HEATS = 1.6, 0.7  # times the usual: while the winding can still change, and later
RUNNER_WORK, MOST_RUNNERS = 3e4, 32  # for each decisive terminal, pays for one more forest; and the most that gain
MOTLEY = 4  # colours, from which on the order in bundles matters; among fewer, lanes never win a level
EARLY = 0.7, 0.2  # a smaller level's work falls as this power of its size: among few colours, and if motley
LANE_LEVELS, LANE_GROWTH = (25, 1200), 1.3  # terminals between which new lanes join the levels, each time so many more
BROAD = 4500, 5.0  # on fewer terminals, a budget buys fewer forests and levels, by up to this factor
SMALL_STEPS = 7e7  # the budget that pays for the least growth
FINALISTS = 4  # forests that go on as long as lanes may join, if the budget is ample
SLOWEST = 0.6  # times the growth of the shortest forest: the least that is expected of any
OUTLOOK, MEMORY = 0.6, 0.4  # in logarithms of the terminals: how far ahead forests are compared, and on how much growth
REFINE_COST_PER_DART = 190.0  # for each dart of a forest, the work that takes as long as making all levels up to it
MOST_CARRYING = 4.0, 0.85  # beyond which the levels are skipped: times the budget, or times the time that is left
WITH_CARRYING = 1.7, 0.4  # times the budget: the most for levels and annealing together, and the least for annealing
RUNNER_CARRYING = 24.0  # times a level's work: what the forests beyond the first may have cost to carry
QUICK_CARRYING = 2e7  # so little is finished even after Ctrl-C or the time limit
ROUGH_PUSHES, ROUGH_DARTS = 20, 400_000  # darts for each path, and besides: pushed strands are then tightened later

# Walls.
ORDERS = 60  # attempts to join the pinned terminals, of which the shortest is kept
MOST_PINS_TO_IMPROVE = 500  # on more pinned terminals, a greedy forest that succeeds is kept without other attempts
PLANNING_WORK = 4e8  # steps of the search for planar rotations, over all attempts: some seconds
RESCUE_SHARE = 0.2  # of a default budget, for levels that must give the first forest
BOX_SHARE = 0.4  # of a time limit, or in addition to a budget, for the run after the boxes have come in
MOST_SIGHT = 3e8  # triangles that the exact way between two terminals looks through: some seconds
FREE_WALLS = 1000  # so few cost a level next to nothing
CORNER_WORK = 0.25  # the budget for a wall, as a share of that for a terminal

# Cooling. Heat is in spacings between terminals.
HEAT = 1.4  # for a rugged input and a run with 1,000 work for each terminal
MOST_HEAT = 3.5  # any more only destroys the start
HEAT_GROWTH = 0.2  # a longer run has the time to melt more: this power of its work
SMOOTH_HEAT = 0.15  # the share that suits a smooth input, whose start is nearly right
COOLING_STEPS = 64  # the fewest temperatures in a run, so that it cools evenly
FALL = 0.05  # the share of its heat that is left near the end of a run
QUENCH = 0.1  # the share of a run in which the rest goes, so that it ends at a local optimum

# Moves.
MOVE_SHARES = 0.5, 0.15, 0.2, 0.15  # of the `MOVES`. Hops are cheap, so they get the most
MOST_REROUTED = 3  # paths in one move; more are seldom all joined again for less
ROUTE_NOISE = 0.3  # the most relative noise on the cost of a route, or a cut would only be undone
EXPECTED_JOIN = 0.8  # of the mean cut length: what each join to come is taken to cost, to give up early
SLACK = 0.5  # of the mean cut length: what relaxing may yet gain
MOVE_TOLERANCE = 5e-3  # the relative gain down to which junctions move; heat swamps anything less
MAX_RELAXED_JUNCTIONS = 30  # junctions that move after one join, so that its cost is bounded
FARTHEST_BRIDGE = 20.0  # paths along the tree, from a cut to the start of its bridge
TOLL = 0.03  # of the cut path's length: the most that a bridge pays for each path across it
MOST_HOPPED = 40  # strands; each grows a little, so a thicker bundle never pays
JUNCTION_YIELD = 0.8  # the share of a junction's gain that is left, on average, when terminals are in its way

# Cores.
MIN_TILED = 20_000  # from so many terminals on, a work budget goes by tiles on any threads, so they do not matter
TILED_IF_TIMED, TILED_IF_ALONE = 6_000, 100_000  # under a time limit: with several workers, and with one
STRETCHES = 8  # how often threads that each make a small timed run go on from the best
TILE_SIZE = 5000  # terminals: its borders are a small part of it, and it fits the cache
TILE_WORK = 1200  # the most for each terminal before the borders move: two or three moves
FEWEST_ROUNDS = 6  # of tiles, as each has one temperature
WHOLE_SHARE = 0.04  # of the work goes to the whole layout, for moves that change how tiles connect
MOST_COPIED = 2_000_000  # darts; a larger layout is annealed so gently that its last state is about its best
FINISHING = 1.2e-6  # seconds for each dart, kept back from a time limit for tightening and embedding

# Bounds and the dynamic program.
QUICK_RATE, TIGHT_BOUND_RATE = 7000, 1200  # terminals in a second, for the progress and for what a timed run attempts
BOUND_SHARE = 0.6  # of the time that is left; the search needs the rest
MAX_BOUNDED_UNASKED = 1000  # terminals up to which the tight bound costs about as much as the search
FEW_FOR_PROOF = 3000  # terminals whose full Steiner trees cost no more than a search of default effort
FEWEST_LONE = 12  # the search finds the shortest tree over fewer terminals by itself
EXACT_WORK = 6e9  # the exact solver's budget: some seconds, which two colours of 12 points seldom need
EXACT_RATE = 1e9  # its work in a second, for the progress and for what a timed run attempts
EXCHANGES = 8  # tries at swapping in separate trees, each with a sweep of the forest
HOPELESS = 40, 1.1  # on more points, the exact solver is not asked to raise a bound by more than this factor
STATE_RATE = 3e6  # states in a second; it only sizes the tables and the pool of a timed run
STAGE_SHARE = 0.3  # of the search's budget, for the annealing that feeds the program
STAGE_RUN_WORK = 1500  # what a run of the program costs for each terminal
STAGE_ROUNDS = 24  # the most; later ones find nothing new
STAGE_HEATS = 0.6, 0.3, 0.15  # in turn, so that both large and small changes come up
