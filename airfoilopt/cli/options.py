"""Several commands share these arguments and options."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

from airfoilopt.errors import InputError
from airfoilopt.numbers import parse_number, parse_whole
from airfoilopt.study.built_in import BUILT_IN_STUDIES

PICTURE_ENDINGS = (".png", ".svg", ".pdf")
STUDY_HELP = f"A TOML or Xoptfoil2 file, or one of {', '.join(BUILT_IN_STUDIES)}."


def NumberOption(*flags: str, unit: str = "", whole: bool = False, **settings: Any) -> Any:
    """Return typer's Option for a number as people type it: 400k, 150,000, 80%, or 9in for mm."""

    def read(given: str | float) -> float:
        try:
            return parse_whole(str(given)) if whole else parse_number(str(given), unit)
        except InputError as error:
            raise BadParameter(str(error)) from None

    settings.setdefault("metavar", "N" if whole else unit.upper() or "X")
    return Option(*flags, parser=read, **settings)


WholeOption, AngleOption = partial(NumberOption, whole=True), partial(NumberOption, unit="deg")

AirfoilName = Annotated[
    str,
    Argument(
        metavar="AIRFOIL",
        help="A coordinate file, a NACA designation, or a name in AeroSandbox's database.",
    ),
]
RunFolder = Annotated[Path, Argument(metavar="DIR", help="A run folder.", readable=False)]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]
Force = Annotated[bool, Option("--force", help="Replace files that exist already.")]
Workers = Annotated[int | None, WholeOption(help="Processes at once.", show_default="every core")]
SolverName = Annotated[
    str | None,
    Option(
        "--solver",
        metavar="auto|xfoil|neuralfoil",
        help="auto takes XFOIL if it works, else NeuralFoil.",
        show_default="the study's, or auto",
    ),
]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change any key of the study, as aircraft.mass=1.8."),
]
Hinge = Annotated[float | None, NumberOption(help="The flap's hinge along the chord, as 0.8.")]
Unit = Annotated[
    str | None, Option(metavar="m|dm|cm|mm|in|ft", help="Of a wing's file that names none.")
]
Surface = Annotated[
    str | None, Option(metavar="NAME", help="Of a wing's file.", show_default="the main wing")
]
Plane = Annotated[
    str | None, Option(metavar="NAME", help="Of a wing's file.", show_default="the first")
]
Mass = Annotated[
    float | None, NumberOption(unit="kg", help="The aircraft's in flight, or as 1360g.")
]


def picture_format(option: str, path: Path) -> str:
    if path.suffix.lower() not in PICTURE_ENDINGS:
        raise InputError(f"{option}: the file's name must end in {', '.join(PICTURE_ENDINGS)}")
    return path.suffix.lower()[1:]
