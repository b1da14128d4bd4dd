composer:
  Bounds: ()
  Acquisition: ()
  Constraints: ()
  Model: ()
  Search: ()
  Control: ()
  Crossover: ()
  Insertion: ()
  Mapping: ()
  Members: ()
  Rate: ()
  Source: ()
  Strategy: ()
  Migrants: for annotations
  Allocator: ()
  Archive: ()
  Batch: for annotations
  Binary: (name, size=None)
  Categorical: (name, choices, *, size=None)
  ComposerError: exception
  Encoder: ()
  Integer: (name, lower, upper, *, log=False, step=None, size=None)
  LocalSearch: ()
  Mating: ()
  Method: (*, encoder='random_key', allocator='equal', mating='tournament', reproduction='sbx', transfer='none',
    surrogate='none', selection='rank_crowding', local_search='none', archive='population', warmup='none', batch_size=None, name=None)
  Offspring: for annotations
  Optimizer: (problem, method=None, *, evaluations=None, population=None, seed=None, initial=None, journal=None, history=0,
    patience=None)
  Population: for annotations
  Run: for annotations
  Permutation: (name, items, *, size=None)
  Problem: (tasks, name=None, evaluations=None, population=None)
  Program: (command, *, time_limit=None, templates=(), output=None, folder='calls', keep=False, here='.')
  Real: (name, lower, upper, *, log=False, step=None, size=None)
  Reproduction: ()
  Result: (*, tasks, evaluations, seed, seconds, stopped, history=(), exchange=None, milestones=(), predictor=None)
  Selection: ()
  Surrogate: ()
  Task: (function=None, lower=None, upper=None, vectorized=False, constraints=None, *, name=None, variables=None, variable_names=None,
    objectives=None, maximize=None, equalities=None, tolerance=0.0001, front=None, reference_point=None, parameters=None,
    noisy=False, known=None, source_only=False, repair=None, assumed=None, input_constraints=None)
  Transfer: ()
  Warmup: (*, share=0.25, allocator=None, mating=None, reproduction=None, transfer=None, selection=None, local_search=None,
    warmup=None)
  available: (kind)
  check_component: (part)
  from_pymoo: (problem, *, permutation=None, **options)
  get_method: (name=None, overrides=())
  get_problem: (name_or_path, **parameters)
  load: (folder, experiment=None)
  minimize: (problem, method=None, *, evaluations=None, population=None, seed=None, initial=None, workers=1, executor=None,
    journal=None, on_error='raise', time_limit=None, callback=None, history=0, patience=None, asynchronous=False, recheck=None)
  register: (slot, name)
  run_study: (experiment, output=None, overrides=(), processes=1)
  save_method: (method, path)
composer.indicators:
  NAMES: [igd, igd_cec, igd_plus, hv]
  higher_is_better: (name)
  hv: (f, front)
  hv_from: (f, reference_point, maximize=None)
  igd: (f, front)
  igd_cec: (f, front)
  igd_plus: (f, front)
  score: (name, f, front, maximize=None)
composer.report:
  write_report: (folder, *, experiment=None, output=None, **options)
hooks:
  surrogate:
    candidate_count: (self, run, state)
    choose: (self, run, state, batch, wanted)
    learn: (self, run, state, batch)
    population: (self, problem, evaluations)
    predictor: (self, problem, measured)
    start: (self, run)
    trace: (self, run, state)
  encoder:
    from_shared: (self, run, state, task, shared)
    carry_over: (self, run, source, task, genes)
    first_genes: (self, run, task, count)
    inherit: (self, run, state, batch)
    to_shared: (self, run, state, task, genes)
    learn: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
  allocator:
    allocate: (self, run, state)
    learn: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
  mating:
    learn: (self, run, state, batch)
    pick: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
  reproduction:
    learn: (self, run, state, batch)
    reproduce: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
  transfer:
    finish: (self, run, state)
    learn: (self, run, state, batch)
    migrate: (self, run, state)
    redirect: (self, run, state, batch)
    start: (self, run)
    swap_parents: (self, run, state, batch)
    trace: (self, run, state)
  selection:
    learn: (self, run, state, batch)
    select: (self, run, state, population, children)
    start: (self, run)
    trace: (self, run, state)
  local_search:
    learn: (self, run, state, batch)
    refine: (self, run, state)
    start: (self, run)
    trace: (self, run, state)
  archive:
    best: (self, run, state, population)
    keep: (self, run, state, population, seen)
    learn: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
  warmup:
    learn: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
components:
  surrogate:
    gp: Gp(*, share=True, candidates=60, per_round=None, refinement=10, optimism=1.0, most_points=1000)
    none: NoSurrogate()
  encoder:
    latin_hypercube: LatinHypercube()
    random_key: RandomKey()
    region: Region(*, scale_factor=0.5)
    aligned: Aligned(*, translate=True, match=True, period=5)
    value: Value()
  allocator:
    equal: Equal()
    utility: Utility(*, share=0.2, entrants=10, period=30, threshold=0.001, across_tasks=True)
  mating:
    competition: Competition()
    elite: Elite(*, membranes=3)
    neighbourhood: Neighbourhood(*, neighbours=10, local_rate=0.8)
    random: Random()
    rank_best: RankBest()
    ranked: Ranked()
    tournament: Tournament(*, entrants=2, decided_by='rank')
  reproduction:
    carried_de: CarriedDe(*, least_factor=0.2, most_factor=1.2, least_rate=0.0, most_rate=1.0, reset_rate=0.2,
      pull_transferred=False)
    de: De(*, scale_factor=0.5, crossover_rate=0.9, mutations=1.0, mutation_index=20.0)
    jade: Jade(*, adaptive=True, learning_rate=0.1, least_factor=0.1, most_factor=2.0, least_rate=0.1, most_rate=0.9)
    line_de: LineDe(*, least_factor=0.1, most_factor=2.0, least_rate=0.1, most_rate=0.9)
    membrane_de: MembraneDe(*, scale_factor=0.6, pull_factor=0.5, crossover_rate=0.9, crossover_index=20.0, child_of='base',
      swap_crossed=True, gene_by_gene=False)
    opposition: Opposition(*, opposite_rate=0.5, crossover_index=2.0, mutation_index=5.0)
    pcm_es: PcmEs(*, precision=3, crossover_rate=0.9, crossover_index=20.0, near_mate=1.0, foreign_near_base=False)
    portfolio: Portfolio(*, parts=('jade', 'sbx', 'de'), equal_share=0.3, memory=20.0, by_kind=True)
    sade: Sade(*, scale_factor=0.6, pull_factor=0.5, memory=30, mutations=1.0, mutation_index=20.0)
    sbx: Sbx(*, crossover_rate=0.9, crossover_index=20.0, swap_uncrossed=False, clones=True, mutations=1.0, mutation_index=20.0,
      form='deb')
    swarm_de: SwarmDe(*, reset_rate=0.1)
  transfer:
    aligned_mate: AlignedMate(*, reset_rate=0.1, learning_rate=0.5)
    assortative: Assortative(*, transfer_rate=0.9)
    chain: Chain(*, parts=('tlc', 'routing'))
    composed: Composed()
    direction: Direction(*, first_rate=0.2, sources=10, entrants=10, inertia=0.4, delay=0.1)
    divergence: Divergence(*, transfer_rate=0.1, shrink=0.8, fading=0.8, store_rate=0.2, store_size=3)
    dual_neighbourhood: DualNeighbourhood(*, transfer_rate=0.2, neighbours=5)
    elite_offset: EliteOffset(*, transfer_rate=0.5, clusters=5, rounds=50, period=10, mutation_index=20.0)
    gaussian_product: GaussianProduct(*, period=5, best=40, mutation_index=15.0)
    imcv: Imcv(*, transfer_rate=0.5, most_rate=0.5, adaptive=True)
    kernel_map: KernelMap(*, period=5, migrants=20, segments=10)
    learned_assortative: LearnedAssortative(*, uniform_share=0.1, noise=0.01, partners=2)
    linear_map: LinearMap(*, period=10, migrants=10, ridge=1e-05)
    manifold: Manifold(*, clusters=5, rounds=100, learning_rate=0.7, delay=0.02, mutation_index=20.0)
    mean_ratio: MeanRatio(*, transfer_rate=0.3, best=2)
    none: NoTransfer()
    pcss: Pcss(*, period=25, step=0.01, floor=0.1, order='roulette', better='balance', always_evaluate=False)
    pooled_clusters: PooledClusters(*, first_rate=0.1, sources=5, clusters=10, rounds=30, period=10)
    prediction: Prediction(*, migrants=8, predict=True, classes=6, learning_rate=0.7, adaptive_strength=True, damping=2.0,
      perturbation=True, stretch_rate=0.5)
    routing: Routing(*, transfer_rate=0.1)
    selective: Selective(*, most_rate=0.15, least_rate=0.01, memory=10.0, align=True)
    subspace: Subspace(*, transfer_rate=0.3, dimension_share=0.5, most_axes=25)
    symbiosis: Symbiosis(*, least_place=0.25, most_place=0.5)
    tlc: Tlc(*, transfer_rate=0.05)
    winners: Winners(*, reset_rate=0.1, guide_rate=0.3, mutation_index=20.0)
  selection:
    nsga3: Nsga3()
    one_to_one: OneToOne(*, normalize=True)
    one_to_one_crowding: OneToOneCrowding(*, pruned=True)
    rank_crowding: RankCrowding(*, pruned=False)
    spea2: Spea2()
    subpopulations: Subpopulations(*, parts=('rank_crowding', 'spea2'), period=70, memory=30.0)
    tchebycheff: Tchebycheff(*, replacements=2, weighting='divide', normalize=True, early_replacements=0, last_generations=100)
  local_search:
    none: NoLocalSearch()
    region: RegionSearch(*, period=10, points=3, rounds=10, gene_rate=0.002, shrink=0.5)
  archive:
    all: All()
    even: Even(*, capacity=6, least_gain=0.003)
    nondominated: Nondominated(*, capacity=2)
    population: LastPopulation()
  warmup:
    none: NoWarmup()
    stage: Warmup(*, share=0.25, allocator=None, mating=None, reproduction=None, transfer=None, selection=None,
      local_search=None, warmup=None)
settings:
  recheck: null
  surrogate: null
  encoder: null
  allocator: null
  mating: null
  reproduction: null
  transfer: null
  selection: null
  local_search: null
  archive: null
  warmup: null
  method: mosaic
  problem: cihs
  experiment: null
  evaluations: null
  population: null
  seed: 1
  runs: 1
  output: null
  imports: []
  picture: true
  workers: 1
  journal: null
  time_limit: null
  patience: null
  asynchronous: false
  on_error: raise
  initial: null
  jobs: null
  score: igd
report flags: [--alpha, --baseline, --crossed, --experiment, --figures, --help, --holm, --indicators, --no-holm,
  --output, --published, --summary, --tables, --test]
methods: [emea, emt_et, emt_momiea, emt_mpm, emt_mskt, emt_pd, frugal, mfea_d, mfea_d_dra, mfea_ghs, mm_de, mmto_eta,
  mo_emato_mkt, mo_matde, mo_mcea, mo_mfea, mo_mfea2, mo_mtea_pae, mo_mtea_sao, mo_sbo, moead_de, moead_dra, momfea_sade, mosaic,
  mtde_mkta, mtea_d_dn, mtea_d_tsd, mtea_dck, nsga2]
problems: [cihs, cims, cils, pihs, pims, pils, nihs, nims, nils, cplx1, cplx2, cplx3, cplx4, cplx5, cplx6, cplx7,
  cplx8, cplx9, cplx10, matp1, matp2, matp3, matp4, matp5, matp6, mtop1, mtop2, mtop3, mtop4, mtop5, mtop6, mtop7,
  mtop8, mtop9, mtop10, cec2021_1, cec2021_2, cec2021_3, cec2021_4, cec2021_5, cec2021_6, cec2021_7, cec2021_8, cec2021_9,
  cec2021_10, sopm1, sopm2, sensors1, sensors2]
experiments: [constraints, crossed, emt_momiea_ablation, emt_momiea_cec2017, emt_momiea_cplx, emt_momiea_matp, emt_mpm_ablation,
  emt_mpm_cec2017, emt_mpm_classes, emt_mpm_cplx, mappings_by_sources, mfea_d_dra_ablation, mfea_d_dra_allocation, mfea_d_dra_cec2017,
  mfea_d_dra_rmp, mm_de_ablation, mm_de_cec2017, mo_mcea_ablation, mo_mcea_period, mo_mcea_three_tasks, mo_mcea_two_tasks,
  mosaic_ablation, mosaic_cec2017, mosaic_comparison, mosaic_matp, mosaic_small_budget, offset]
attributes:
  Task: [name, lower, upper, dimension, evaluate, front, reference_point, variable_names, objective_names]
  Problem: [tasks, name, evaluations, population]
  Method: [encoder, allocator, mating, reproduction, transfer, selection, local_search, archive, warmup, batch_size,
    name]
  Progress: [evaluations, budget, seconds, result]
  Study: [folder, runs, frame, experiments, damaged]
  Result: [tasks, evaluations, seed, seconds, stopped, history, failed, exchange, to_html, predict, importance]
  TaskResult: [name, x, f, violation, feasible, evaluations, failed, variable_names, objective_names, maximize,
    categories, frame, pick, records, flat_records]
  Snapshot: [evaluations, fronts, traces]
  StoredRun: [variant, problem, seed, evaluations, seconds, stopped, version, config, path, tasks, history]
composer.blocks: [ALL_PARENTS, Alternatives, BASE, BySuccess, Clustered, Clusters, Composite, FIRST_DONOR, Generations, InnerStates,
  MATE, SECOND_DONOR, SuccessShares, THIRD_DONOR, choice, controlled, count, credit, cross_binomially, defines, dot, forwarding,
  in_order, kernel, mutate, mutated, mutation_index_field, mutations_field, number, one_thread, optional, part, parts, pick_field,
  probability, reached_front, require_order, shared, switch, text, tried, turned, value_of]
inner hooks:
  control:
    draw: (self, run, state, batch)
    learn: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
  reproduction.bounds:
    learn: (self, run, state, batch)
    repair: (self, run, state, batch, mutants)
    start: (self, run)
    trace: (self, run, state)
  reproduction.crossover:
    cross: (self, run, state, batch, mutants, rates)
    learn: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
  reproduction.strategy:
    learn: (self, run, state, batch)
    mutants: (self, run, state, batch, factors)
    start: (self, run)
    trace: (self, run, state)
  selection.constraints:
    learn: (self, run, state, batch)
    relax: (self, run, state, children)
    start: (self, run)
    trace: (self, run, state)
  surrogate.acquisition:
    learn: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
    value: (self, run, state, target, mean, sd)
  surrogate.model:
    learn: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
    fit: (self, run, state, x, y)
    predict: (self, run, state, fitted, x)
  surrogate.search:
    learn: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
    improve: (self, run, state, pool)
  transfer.insertion:
    choose: (self, run, state, batch, rates)
    columns: (self, run)
    learn: (self, run, state, batch)
    redirect: (self, run, state, batch, migrants)
    start: (self, run)
    swap_parents: (self, run, state, batch, migrants)
    trace: (self, run, state)
  transfer.mapping:
    learn: (self, run, state, batch)
    map: (self, run, state, migrants)
    start: (self, run)
    trace: (self, run, state)
  transfer.members:
    choose: (self, run, state, migrants)
    learn: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
  transfer.rate:
    draw: (self, run, state, batch)
    learn: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
  transfer.source:
    choose: (self, run, state, tasks)
    learn: (self, run, state, batch)
    start: (self, run)
    trace: (self, run, state)
inner parts:
  control=by_transfer: ByTransfer(own=0.1, transferred=0.9)
  control=exponential: Exponential(until=1.0, first=0.9, last=0.1)
  control=jade: Jade(low=0.0, high=1.0, distribution=normal, learning_rate=0.1)
  control=linear: Linear(first=0.9, last=0.1, until=1.0)
  control=polynomial: Polynomial(first=0.9, last=0.1, until=1.0, power=2.0)
  control=pool: Pool(low=0.0, high=1.0, equal_share=0.0, memory=10.0, power=2.0, learning_rate=1.0, delay=0.0, size=5)
  control=self_adaptive: SelfAdaptive(low=0.0, high=1.0, reset_rate=0.1, spread=0.1, noise=normal, column=null)
  control=uniform: Uniform(low=0.0, high=1.0)
  reproduction.bounds=clip: Clip()
  reproduction.bounds=midpoint: Midpoint()
  reproduction.bounds=reflect: Reflect()
  reproduction.bounds=resample: Resample()
  reproduction.crossover=binomial: Binomial(partner=base)
  reproduction.crossover=exponential: Exponential(partner=base)
  reproduction.crossover=sbx: Sbx(crossover_index=20.0, child_of=base, swap_crossed=true, gene_by_gene=false)
  reproduction.strategy=best_1: Best1()
  reproduction.strategy=current_1: Current1()
  reproduction.strategy=current_to_best_1: CurrentToBest1()
  reproduction.strategy=current_to_pbest_1: CurrentToPbest1()
  reproduction.strategy=current_to_rand_1: CurrentToRand1(pull_factor=0.5)
  reproduction.strategy=equal_shares: EqualShares(parts=[best_1,rand_1,current_to_rand_1])
  reproduction.strategy=line: Line()
  reproduction.strategy=portfolio: Portfolio(parts=[best_1,rand_1,current_to_rand_1], equal_share=0.0, memory=10.0, power=2.0,
    learning_rate=1.0, delay=0.0, pick=null)
  reproduction.strategy=rand_1: Rand1()
  selection.constraints=epsilon: Epsilon(level=polynomial)
  selection.constraints=feasibility_first: FeasibilityFirst()
  selection.constraints=penalty: Penalty(weight=exponential)
  surrogate.acquisition=ehvi: Ehvi(exploration=1.0)
  surrogate.acquisition=parego: Parego(exploration=1.0)
  surrogate.model=forest: Forest(trees=30)
  surrogate.model=gp: GaussianProcess()
  surrogate.search=candidates: Candidates()
  surrogate.search=gradient: Gradient(steps=10, random_points=150, radius=0.35, label_rate=0.4)
  transfer.insertion=any_parent: AnyParent()
  transfer.insertion=assortative: Assortative(refused=mutate, either_way=false)
  transfer.insertion=crossed_with_rival: CrossedWithRival(own_share=uniform)
  transfer.insertion=mate: Mate()
  transfer.insertion=mate_genes: MateGenes(first_rate=0.5, max_rate=0.5, adaptive=true)
  transfer.insertion=mixed_parents: MixedParents()
  transfer.insertion=offspring: Offspring()
  transfer.insertion=offspring_and_mates: OffspringAndMates()
  transfer.insertion=parents: Parents()
  transfer.insertion=send: Send()
  transfer.insertion=stand_in: StandIn()
  transfer.insertion=step: Step()
  transfer.mapping=centre: Centre(clusters=5, rounds=100)
  transfer.mapping=gaussian_product: GaussianProduct(best=40, mutation_index=15.0)
  transfer.mapping=linear: Linear(ridge=1e-05)
  transfer.mapping=local_pca: LocalPca(clusters=5, rounds=100, mutation_index=20.0)
  transfer.mapping=mean_ratio: MeanRatio(best=2)
  transfer.mapping=none: Identity()
  transfer.mapping=path: Path(classes=6, learning_rate=0.7, adaptive_strength=true, damping=2.0, perturbation=true)
  transfer.mapping=polynomial: Polynomial(snapshots=0)
  transfer.mapping=portfolio: Portfolio(equal_share=0.0, memory=10.0, power=2.0, learning_rate=1.0, delay=0.0, parts=[none,shift_scale],
    pick=null)
  transfer.mapping=shift_scale: ShiftScale(learning_rate=1.0)
  transfer.mapping=stretch: Stretch(stretch_rate=0.5, after=none)
  transfer.mapping=subspace: Subspace(dimension_share=0.5, max_axes=25)
  transfer.members=best: Best(among=10)
  transfer.members=by_cluster: ByCluster(clusters=5, rounds=100)
  transfer.members=front: Front()
  transfer.members=mating: Mating()
  transfer.members=near_helpful: NearHelpful()
  transfer.members=offspring: Offspring()
  transfer.members=random: Random()
  transfer.rate=likelihood: Likelihood(uniform_share=0.1, noise=0.01, partners=2)
  transfer.rate=periodic: Periodic(period=10, migrants=10, first=null, cycle=1, pause=0)
  transfer.rate=proportional: Proportional(equal_share=0.0, memory=10.0, power=2.0, learning_rate=1.0, delay=0.0, odds=1.0)
  transfer.rate=success: Success(equal_share=0.0, memory=10.0, power=2.0, learning_rate=1.0, delay=0.0, min_rate=0.01, max_rate=0.15)
  transfer.rate=symbiosis: Symbiosis(good_share=0.25, bad_share=0.5)
  transfer.rate=whole_generations: WholeGenerations(probability=0.1)
  transfer.source=divergence: Divergence(shrink=0.8, fading=0.8, store_rate=0.2, store_size=3)
  transfer.source=fixed: Fixed()
  transfer.source=per_generation: PerGeneration()
  transfer.source=random: Random()
  transfer.source=success: Success(equal_share=0.0, memory=10.0, power=2.0, learning_rate=1.0, delay=0.0)
  transfer.source=symbiosis: Symbiosis(good_share=0.25, bad_share=0.5)
  transfer.source=while_helpful: WhileHelpful()
optional parameters:
  mating=random: within_subpopulations
  reproduction=carried_de: strategy scale_factor crossover_rate crossover bounds mutations mutation_index
  reproduction=de: strategy crossover bounds
  reproduction=jade: strategy scale_factor crossover_rate crossover bounds mutations mutation_index
  reproduction=line_de: strategy scale_factor crossover_rate crossover bounds mutations mutation_index
  reproduction=membrane_de: strategy crossover bounds mutations mutation_index
  reproduction=portfolio: pick
  reproduction=sade: strategy crossover_rate crossover bounds
  reproduction=swarm_de: scale_factor crossover_rate
  selection=nsga3: constraints
  selection=one_to_one: constraints
  selection=one_to_one_crowding: constraints
  selection=rank_crowding: constraints
  selection=spea2: constraints
  selection=subpopulations: constraints
  selection=tchebycheff: constraints
  surrogate=gp: model acquisition search
  transfer=aligned_mate: rate source members mapping insertion
  transfer=assortative: rate source members mapping insertion
  transfer=composed: rate source members mapping insertion
  transfer=divergence: rate source members mapping insertion
  transfer=gaussian_product: rate source members mapping insertion
  transfer=imcv: rate source members mapping insertion
  transfer=kernel_map: rate source members mapping insertion also
  transfer=learned_assortative: rate source members mapping insertion
  transfer=linear_map: rate source members mapping insertion
  transfer=manifold: rate source members mapping insertion
  transfer=mean_ratio: rate source members mapping insertion
  transfer=prediction: rate source members mapping insertion
  transfer=routing: rate source members mapping insertion
  transfer=selective: rate source members mapping insertion
  transfer=subspace: rate source members mapping insertion
  transfer=symbiosis: rate source members mapping insertion
  transfer=tlc: rate source members mapping insertion
