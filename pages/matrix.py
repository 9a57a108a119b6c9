from cellcore.models import MODELS
from cellcore.ui import shell
from cellcore.ui.examples import example_switch
from cellcore.ui.model_page import model_page
from cellcore.ui.sidebar import Controls
from cellcore.ui.tabs import matrix

shell.enter()
model_page(
    MODELS["matrix"],
    Controls(main=["max_cells", "max_cell_size", "allow_residual_cells"]),
    picture=matrix.picture,
    tools=example_switch,
    tabs={
        "Rank order clustering": matrix.rank_order,
        "Direct clustering": matrix.direct_clustering,
        "Similarity": matrix.clustering,
        "All methods": matrix.methods,
    },
)
