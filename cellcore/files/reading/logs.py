"""A production log: what really happened to each order, from which each part's route is inferred."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

from cellcore.columns import DEMAND, TIME
from cellcore.errors import InputError
from cellcore.files.reading import moments
from cellcore.files.reading.numbers import Records
from cellcore.files.reading.options import Options
from cellcore.names import count, key, natural
from cellcore.settings import as_text
from cellcore.tables import LINE, check_counts, is_blank

_MOST_COMPARED = 40  # distinct sequences of one part


class Order(NamedTuple):
    quantity: float
    machines: tuple[str, ...]  # as keys
    times: tuple[float | None, ...]  # for the whole order


def from_log(records: Records, table: str, options: Options) -> tuple[dict[str, Records], list[str]]:
    _check(records, table, options)
    spelling = {
        (kind, key(as_text(r[kind]))): as_text(r[kind]).strip()
        for r in reversed(records)
        for kind in ("part", "machine")
    }
    check_counts(*(sum(kind == wanted for kind, _ in spelling) for wanted in ("part", "machine")))
    rows: dict[tuple[str, str], Records] = defaultdict(list)
    for record in sorted(records, key=lambda record: record["when"]):
        rows[key(as_text(record["part"])), key(as_text(record["order"]))].append(record)
    orders: dict[str, list[Order]] = {part: [] for part in dict.fromkeys(key(as_text(r["part"])) for r in records)}
    varying = 0
    for (part, _), own in rows.items():
        visits = [
            (machine, [r["time"] for r in run]) for machine, run in groupby(own, lambda r: key(as_text(r["machine"])))
        ]
        times = tuple(None if all(t is None for t in run) else sum(filter(None, run)) for _, run in visits)
        quantities = {r["quantity"] for r in own} - {None}
        varying += len(quantities) > 1
        orders[part].append(Order(max(quantities, default=1.0), tuple(machine for machine, _ in visits), times))

    tables: dict[str, Records] = {"operations": [], "parts": []}
    differing = 0
    for part, own_orders in orders.items():
        sequences = Counter(order.machines for order in own_orders)
        chosen = (
            [sequence for sequence, _ in sequences.most_common()] if options.split_sequences else [_typical(sequences)]
        )
        differing += len(own_orders) - sum(sequences[sequence] for sequence in chosen)
        for number, sequence in enumerate(chosen, start=1):
            name = spelling["part", part] + f" #{number}" * (len(chosen) > 1)
            alike = [order for order in own_orders if order.machines == sequence]
            tables["parts"].append(
                {"part": name, "demand": sum(o.quantity for o in (alike if options.split_sequences else own_orders))}
            )
            for step, machine in enumerate(sequence):
                timed = [(time, order.quantity) for order in alike if (time := order.times[step]) is not None]
                per_unit = round(sum(t for t, _ in timed) / (sum(q for _, q in timed) or 1), 6) if timed else None
                tables["operations"].append({"part": name, "machine": spelling["machine", machine], "time": per_unit})
    if all(operation["time"] is None for operation in tables["operations"]):
        for operation in tables["operations"]:
            del operation["time"]
    tables["machines"] = [
        {"machine": name} for name in sorted((n for (kind, _), n in spelling.items() if kind == "machine"), key=natural)
    ]

    notes = [
        f"Read a production log of {count(len(records), 'row')} and {count(len(rows), 'order')}. Demand counts "
        "each order once, and times are per unit."
    ]
    if options.split_sequences:
        notes.append("Each distinct sequence is a part of its own, marked #1, #2 and so on.")
    else:
        notes.append(
            f"Each part has the most typical of its orders' sequences. {differing:,} of the "
            f"{count(len(rows), 'order')} differ from "
            "it. To make each distinct sequence a part of its own, use --split-sequences."
        )
    notes += [f"The rows of {count(varying, 'order')} disagree on its quantity, so the largest was taken."] * bool(
        varying
    )
    notes += ["The log has no quantities, so each order counts as one unit."] * all(
        r["quantity"] is None for r in records
    )
    return tables, notes


def _check(records: Records, table: str, options: Options) -> None:
    """Gives each record its moment, time and quantity, and reports every one that cannot have them."""
    days_first = moments.day_first([record.get(name) for record in records for name in ("start", "end")], options.dates)
    faults = []
    above: dict[str, Any] = {}
    for record in records:
        where = f"{table}, row {record[LINE]}, column"
        for name in ("order", "part"):  # these may be given only on an order's first row
            if is_blank(record[name]) and (name == "order" or record["order"] == above.get("order")):
                record[name] = above.get(name)
        faults += [
            f"{where} {name} is blank, and needs a value."
            for name in ("order", "part", "machine")
            if is_blank(record[name])
        ]
        start, end = (moments.minutes(record.get(name), days_first) for name in ("start", "end"))
        if start is None and (end is None or not is_blank(record.get("start"))):
            name = "start" if "start" in record else "end"
            faults.append(
                f"{where} {name} must be a date and time such as 2024-01-31 08:30, not '{record[name] or ''}'."
            )
        record["when"] = end if start is None else start, end or 0
        if "time" not in record and start is not None and end is not None:
            record["time"] = end - start
        for name, rule in (("time", TIME), ("quantity", DEMAND)):
            try:
                record[name] = None if is_blank(record.get(name)) else rule.parse(record[name], f"{where} {name}")
            except InputError as error:
                faults.append(str(error))
        above = record
    if faults:
        raise InputError(*faults)


def _typical(sequences: Counter[tuple[str, ...]]) -> tuple[str, ...]:
    """The one that is fewest edits from all the orders. A tie goes to the commoner, and then to the longer."""
    common = sequences.most_common(_MOST_COMPARED)
    if 2 * common[0][1] > sequences.total():
        return common[0][0]
    return min(common, key=lambda one: (sum(n * _edits(one[0], other) for other, n in common), -one[1], -len(one[0])))[
        0
    ]


def _edits(first: Sequence[str], second: Sequence[str]) -> int:
    """Levenshtein's distance, over the first hundred steps."""
    row = list(range(len(second[:100]) + 1))
    for done, machine in enumerate(first[:100], start=1):
        above, row = row, [done]
        for at, other in enumerate(second[:100]):
            row.append(min(above[at] + (machine != other), above[at + 1] + 1, row[-1] + 1))
    return row[-1]
