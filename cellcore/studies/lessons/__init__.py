"""Short exercises for each model's page, on its paper's example."""

from cellcore.studies.lessons import holonic, layout, matrix, queueing, replication
from cellcore.studies.lessons.lesson import Lesson

LESSONS: dict[str, tuple[Lesson, ...]] = {
    module.__name__.rpartition(".")[2]: module.LESSONS for module in (matrix, queueing, replication, holonic, layout)
}
