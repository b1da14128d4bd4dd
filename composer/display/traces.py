"""What each built-in trace means, in words."""

import attrs


@attrs.frozen
class Trace:
    """`unit` labels the values. `entries` says what a second axis counts, where there is one:
    "task", "variable", "subproblem", the kind of a portfolio's parts, or the names themselves.
    """

    name: str
    title: str
    unit: str
    meaning: str = ""
    entries: str | tuple[str, ...] = "item"


_KNOWN = (
    Trace(
        "evaluation_share",
        "Where the evaluations went",
        "share of evaluations",
        "Each task's share of the evaluations since the moment before.",
    ),
    Trace(
        "transfer_share",
        "How many offspring drew on another task",
        "share of offspring",
    ),
    Trace(
        "own_success",
        "Survival of a task's own offspring",
        "share that survived",
    ),
    Trace(
        "transfer_success",
        "Survival of offspring that drew on another task",
        "share that survived",
    ),
    Trace(
        "task_likeness",
        "How alike the model found the tasks",
        "correlation",
        "Near 1, one task's evaluations tell the model much about the other; near 0, nothing.",
        "task",
    ),
    Trace(
        "prediction_quality",
        "How well the model predicted",
        "rank correlation",
        "Predictions for the latest points against their evaluations: 1 is perfect, 0 is chance.",
    ),
    Trace(
        "bred_share",
        "How many points the method bred",
        "share of points",
        "The model's search found the others, for which no operator or transfer is credited.",
    ),
    Trace(
        "source_share",
        "How many parents each other task lent",
        "share of offspring",
        "The share of a task's offspring that get their parents from another task.",
        "task",
    ),
    Trace(
        "aligned_share",
        "How many offspring had aligned parents",
        "share of offspring",
        "Aligned parents are shifted and scaled from their own population to the task's.",
    ),
    Trace(
        "mating_probability",
        "Probability of mating with another task",
        "probability (rmp)",
    ),
    Trace(
        "criterion_probability",
        "Probability that a task judges the population",
        "probability",
    ),
    Trace(
        "imcv",
        "Probability of taking each variable from the other task",
        "probability (IMCV)",
        entries="variable",
    ),
    Trace(
        "operator_share",
        "Which operator made the offspring",
        "share of offspring",
        entries="operator",
    ),
    Trace(
        "strategy_share",
        "Which DE strategy made the offspring",
        "share of offspring",
        entries="strategy",
    ),
    Trace(
        "mapping_share", "Which mapping moved the migrants", "share of migrants", entries="mapping"
    ),
    Trace("source_probability", "Which task the migrants came from", "probability", entries="task"),
    Trace(
        "subpopulation_share",
        "The subpopulations' sizes",
        "share of members",
        entries="subpopulation",
    ),
    Trace(
        "label_move_share",
        "Which move changed bits and categories",
        "share of offspring",
        entries=("borrow", "cross", "change", "exchange"),
    ),
    Trace(
        "order_move_share",
        "Which move changed a permutation",
        "share of offspring",
        entries=("join", "graft", "reorder", "reverse", "shift", "swap"),
    ),
    Trace("mean_transfer_rate", "The rate of transfer", "mean rate"),
    Trace(
        "transfer_rate",
        "The learned rate of copying from each task",
        "rate (R)",
        entries="task",
    ),
    Trace("snapshot_share", "Migrants that pass through the snapshots' map", "share of migrants"),
    Trace("mapped_share", "Offspring with a mapped foreign parent", "share of offspring"),
    Trace("centre_share", "Offspring with a foreign centre as a parent", "share of offspring"),
    Trace("mean_scale_factor", "DE's scale factor", "mean F"),
    Trace("mean_crossover_rate", "The crossover rate", "mean CR"),
    Trace(
        "children_per_subproblem",
        "Offspring given to each subproblem",
        "offspring so far",
        entries="subproblem",
    ),
)
KNOWN = {trace.name: trace for trace in _KNOWN}


def described(name: str) -> Trace:
    """A trace of a user's component is titled by its name."""
    words = name.replace("_", " ").strip() or "unnamed"
    return KNOWN.get(name) or Trace(name, words[0].upper() + words[1:], words)
