# The study. docs/workflow.md explains each key. To change one for a single run:
#   snakemake --cores 4 --config run=mine models=[my-models]

run: study # the folder under results/

# Rows of the appendix table (`appendix` is all 57), or members of a family, such as cod-12-3.
instances: [appendix]
gridworld:
  sizes: [5, 10, 15, 20, 30, 40, 50]
  discount: 0.9
  intended: 0.8
  goal_reward: 100
  step_reward: -1
smokers:
  graphs: [frucht, mckay] # or files that hold an edge list
  cancer_weight: 1.5
  friends_weight: 1.1
models: [] # LP and MPS files, or folders of them
levels: [] # of the Sherali-Adams hierarchy, to measure in place of the instances and models

methods: [none, orbits, bliss, refinement] # N, Sr, Sr by bliss, Cr; also iterated, scaled, adaptive
# The first gives the paper's table and figures. highs_ipm is HiGHS's interior-point method.
solvers: [cvxopt, highs, highs_ipm] # or any that CVXPY knows
baselines: [] # HiGHS alone on the unreduced model: default, simplex, ipm, hipo, pdlp, hipdlp
form: inequality # as the paper counts, or general

measure:
  timing: paper # the reduction and one call of the solver; whole adds the check and any repairs
  repeats: 5
  least_seconds: 0.15 # quick measurements repeat for this long
  repeat_seconds: 2 # no further repeat starts after this long
  time_limit: 40 # seconds for one repeat
  memory_limit_mb: 4096
  exclusive: false # true runs each timed job alone
  retries: 2 # further rounds of a disturbed measurement
  retry_seconds: 3 # none starts after this long
  cut_baselines: false # true stops a baseline once another has been clearly faster

margot:
  index: http://wpweb2.tepper.cmu.edu/fmargot/lpsym.html
  copies: https://raw.githubusercontent.com # serves public copies of eight files; null for none
  folder: null # a folder or an archive of the original files
  demand: false # true fails where an original cannot be had
  cache: results/downloads
  timeout: 30 # seconds for one answer
  silence: 7 # seconds without a word, after which a host is given up
  retries: 2
  max_mb: 128

# What `practice` fetches where `models` is empty, within the limits above.
miplib:
  address: https://miplib.zib.de/WebData/instances/{name}.mps.gz
  cache: results/downloads/miplib
  names: [air05, chromaticindex512-7, cod105, comp07-2idx, eil33-2, fiball, glass-sc, graph20-20-1rand,
    mas74, mzzv11, neos-1171448, neos-1354092, neos-1582420, neos-950242, neos-960392, nexp-150-20-8-5,
    nw04, qap10, seymour1, wachplan]

benchmark:
  models: [] # folders of models from practice
  convex: [] # folders of .qps and .dat-s files, if `models` are not to serve
  exact: [] # folders of linear programs to solve exactly, likewise
  scale: 1 # of the number of nonzeros; below 1 for a quick try

# The targets of the same names. Each starts from the keys above.
presets:
  smoke:
    instances: [cod83, codbt24, sts27, ofsub9]
    gridworld: { sizes: [5, 10] }
    smokers: { graphs: [mckay] }
    models: []
    methods: [none, orbits, refinement]
    solvers: [cvxopt]
    measure: { repeats: 1, least_seconds: 0 }
  large:
    instances:
      - cod-13-3
      - cod-16-3
      - cod-19-3
      - cov-14-6-3
      - cov-17-7-3
      - cov-20-8-3
      - smokers-grid-40
      - smokers-grid-126
      - smokers-grid-400
    gridworld: { sizes: [80, 160, 250, 800] }
    smokers: { graphs: [] }
    models: []
    methods: [refinement]
    solvers: [highs]
    baselines: [ipm, hipo, hipdlp, pdlp, simplex]
    form: general
    measure: { timing: whole, time_limit: 90, memory_limit_mb: 10240, cut_baselines: true }
  folding:
    gridworld: { sizes: [] }
    smokers: { graphs: [] }
    methods: [none, refinement, iterated, scaled, adaptive]
    solvers: [highs]
    form: general
    measure: { timing: whole }
  practice:
    methods: [refinement]
    solvers: [highs]
    baselines: [default, ipm, hipo, pdlp]
    form: general
    measure: { timing: whole, repeats: 3, repeat_seconds: 0.5, time_limit: 10, cut_baselines: true }
  hierarchy:
    instances: [sts27, sts45, cod-6-3, colouring-petersen, stable-frucht]
    levels: [0, 1, 2, 3]
    methods: [none, bliss, refinement]
    solvers: [highs]
    form: general
    measure: { repeats: 3, time_limit: 30 }
