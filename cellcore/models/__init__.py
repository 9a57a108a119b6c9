"""The registry of models. A new model is one folder, one page and one line here."""

from cellcore.models import holonic, layout, matrix, queueing, replication
from cellcore.models.model import Model
from cellcore.names import Index

MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        matrix.MODEL,
        queueing.MODEL,
        replication.MODEL,
        holonic.MODEL,
        layout.MODEL,
    )
}  # fmt: skip


def find_model(name: str) -> Model:
    return list(MODELS.values())[Index("model", list(MODELS))[name]]
