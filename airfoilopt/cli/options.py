"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

RunFolder = Annotated[Path, Argument(metavar="DIR", help="A run folder.", readable=False)]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Force = Annotated[bool, Option("--force", help="Replace files that exist already.")]
Workers = Annotated[
    int | None, Option(metavar="N", help="Processes at once.", show_default="every core")
]
SolverName = Annotated[
    str | None,
    Option(
        "--solver",
        metavar="auto|xfoil|neuralfoil",
        help="auto takes XFOIL if it works, else NeuralFoil.",
        show_default="auto",
    ),
]
