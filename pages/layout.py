from cellcore.models import MODELS
from cellcore.ui import shell
from cellcore.ui.model_page import model_page
from cellcore.ui.sidebar import Controls
from cellcore.ui.tabs import layout

shell.enter()
model_page(
    MODELS["layout"],
    Controls(
        main=["max_cells", "max_cell_size", "inter_cell_cost", "intra_cell_cost", "demand"],
        folded={"Weights and batches": ["exception_weight", "void_weight", "batch_size"]},
        more=layout.random_shop,
    ),
    picture=layout.picture,
    tools=layout.preference,
    tabs={
        "Blocks and routes": layout.blocks,
        "Four objectives": layout.objectives,
        "Methods": layout.methods,
    },
)
