"""One function for each command. Each returns the exit status."""

from argparse import Namespace
from pathlib import Path

from cellcore import api
from cellcore.cli.progress import ProgressLine
from cellcore.cli.server import serve
from cellcore.cli.summary import result_summary, table_summary
from cellcore.errors import InputError
from cellcore.files.designs import as_json
from cellcore.files.disk import check_writable, write_whole
from cellcore.models import find_model
from cellcore.names import count
from cellcore.result import Result


def app(options: Namespace) -> int:
    return serve(options.host, options.port)


def solve(options: Namespace) -> int:
    out = options.out and Path(options.out)
    if out:
        if out.suffix.lower() != ".json":
            raise InputError(f"Cannot save a result as '{out.name}'. Use a name that ends in .json.")
        check_writable(out)
    with ProgressLine(quiet=options.json) as line:
        result = api.solve(
            options.model,
            options.shop,
            dict(options.set),
            method=options.method,
            seconds=options.seconds,
            seed=options.seed,
            progress=line.show_result,
        )
    if out:
        write_whole(out, as_json(result.to_dict()).encode())
    return _print(result, options)


def evaluate(options: Namespace) -> int:
    with ProgressLine(quiet=options.json) as line:
        settings, seconds = dict(options.set), options.seconds
        result = api.evaluate(
            options.model, options.shop, options.design, settings, seconds=seconds, progress=line.show_result
        )
    return _print(result, options)


def analyse(options: Namespace) -> int:
    model, shop, settings = find_model(options.model), api.load(options.shop), dict(options.set)
    analysis, seconds, design = (
        model.analysis(options.analysis),
        float(api.SECONDS.parse(options.seconds)),
        options.design,
    )
    with ProgressLine(quiet=options.json) as line:
        if design is None:
            design = api.solve(
                model.name, shop, settings, seconds=seconds / 5, seed=options.seed, progress=line.show_result
            )
            if not design.solved:
                line.clear()
                return _print(design, options)
            seconds = max(seconds - design.seconds, seconds / 2)
        table = api.analyse(
            model.name,
            shop,
            analysis,
            design,
            settings,
            seconds=seconds,
            seed=options.seed,
            progress=line.show_table,
        )
    print(as_json({"rows": list(table.rows), "notes": list(table.notes)}) if options.json else table_summary(table))
    return 0


def generate(options: Namespace) -> int:
    chosen = {
        "parts": options.parts,
        "machines": options.machines,
        "seed": options.seed,
        "cohesion": options.cohesion,
    }
    shop = api.generate(options.model, **{**chosen, **{name.strip().lower(): value for name, value in options.set}})
    api.save(shop, options.out)
    print(f"Wrote {options.out}: {count(len(shop.parts), 'part')} on {count(len(shop.machines), 'machine')}.")
    return 0


def _print(result: Result, options: Namespace) -> int:
    print(as_json(result.to_dict()) if options.json else result_summary(result))
    return 0 if result.solved else 1
