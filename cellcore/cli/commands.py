"""One function for each command. Each returns the exit status."""

from argparse import Namespace
from pathlib import Path

from cellcore import api
from cellcore.cli.progress import ProgressLine
from cellcore.cli.server import serve
from cellcore.cli.summary import result_summary, shop_summary, table_summary
from cellcore.errors import InputError
from cellcore.files.designs import as_json
from cellcore.files.disk import check_writable, write_whole
from cellcore.models import find_model
from cellcore.names import count
from cellcore.result import Result
from cellcore.shop import Shop


def app(options: Namespace) -> int:
    return serve(options.host, options.port)


def solve(options: Namespace) -> int:
    out = options.out and Path(options.out)
    if out:
        if out.suffix.lower() != ".json":
            raise InputError(f"Cannot save a result as '{out.name}'. Use a name that ends in .json.")
        check_writable(out)
    shop = _shop(options)
    with ProgressLine(quiet=options.json) as line:
        result = api.solve(
            options.model,
            shop,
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
    shop = _shop(options)
    with ProgressLine(quiet=options.json) as line:
        settings, seconds = dict(options.set), options.seconds
        result = api.evaluate(options.model, shop, options.design, settings, seconds=seconds, progress=line.show_result)
    return _print(result, options)


def analyse(options: Namespace) -> int:
    model, shop, settings = find_model(options.model), _shop(options), dict(options.set)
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


def check(options: Namespace) -> int:
    shop = _shop(options)
    if options.out:
        api.save(shop, options.out)
    names = {"parts": list(shop.every_part), "machines": list(shop.machines)}
    counts = {"routes": len(shop.routes), "operations": shop.size("operations")}
    print(as_json({**names, **counts, "notes": list(shop.notes)}) if options.json else shop_summary(shop))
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


def _shop(options: Namespace) -> Shop:
    flags = ("transpose", "decimal", "dates", "encoding", "sheet", "split_sequences")
    return api.load(options.shop, columns=dict(options.column), **{flag: getattr(options, flag) for flag in flags})


def _print(result: Result, options: Namespace) -> int:
    print(as_json(result.to_dict()) if options.json else result_summary(result))
    return 0 if result.solved else 1
