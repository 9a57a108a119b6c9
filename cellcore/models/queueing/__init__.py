"""Cells, routes and outsourcing when machines queue: Forghani and Fatemi Ghomi (2019)."""

from cellcore.models.model import Headline, Model, Routine
from cellcore.models.queueing.evaluate import evaluate
from cellcore.models.queueing.generate import OPTIONS, generate
from cellcore.models.queueing.problem import Problem
from cellcore.models.queueing.settings import SETTINGS

MODEL = Model(
    name="queueing",
    title="Queueing",
    question="Which cells and routes, and what should be outsourced, when jobs queue at the machines?",
    paper="Forghani and Fatemi Ghomi (2019)",
    sample="queueing_example",
    maximise=False,
    settings=SETTINGS,
    headlines=(
        Headline("objective", "Total cost", better="lower"),
        Headline("share_outsourced", "Outsourced", ".1%"),
        Headline("highest_utilisation", "Busiest machine", ".1%", subject="busiest_machine"),
        Headline("work_in_process", "Work in process", ",.1f", better="lower"),
    ),
    terms={
        "production": "Production",
        "outsourcing": "Outsourcing",
        "holding": "Holding",
        "idleness": "Idleness",
        "handling": "Handling",
    },
    prepare=Problem,
    evaluate=evaluate,
    methods={
        "auto": Routine(f"{__name__}.auto:auto", "a fast search on priced capacity, then the proof"),
        "paper": Routine(f"{__name__}.paper:paper", "the approximation model, then Models I and II in turn"),
    },
    complete=Routine(f"{__name__}.auto:complete", "the best routes and quantities for given cells"),
    linear_model=Routine(f"{__name__}.formulation:linear_model", "the approximation model"),
    sweep="service_rate",
    generate=generate,
    generator_options=OPTIONS,
    analyses={
        "queues": Routine(f"{__name__}.analyses:queues", "each machine's utilisation, L, Lq and W"),
        "sourcing": Routine(f"{__name__}.analyses:sourcing", "what is made by each route, and what is outsourced"),
        "worth": Routine(f"{__name__}.analyses:worth", "what one more unit of each service rate saves"),
        "simulation": Routine(f"{__name__}.simulation:simulate", "simulated queues beside the formulas"),
    },
)
