"""Several copies of a scheme with a period, laid over each other as one scheme that has none."""

from dataclasses import replace
from functools import reduce

from support.oracle import ZERO, is_sent, operands

NOTHING = ("name", "nothing")


def overlaid(sketch, copies=3):
    """Copy k starts k periods late, with names of its own. An antenna sends the sum over the copies."""
    period, length = sketch.period, len(sketch.slots)
    last = (copies - 1) * period + length
    whole = replace(
        sketch,
        period=None,
        rules=[each for rule in sketch.rules for each in _over_time(rule, sketch, copies, last + 1)],
        statements=[("let", "nothing", ZERO)],
        **{
            table: {f"{s}_{k}": who for k in range(copies) for s, who in getattr(sketch, table).items()}
            for table in ("symbols", "at", "known", "secret")
        },
    )
    sent = [[[] for _ in sketch.owners] for _ in range(last)]
    for k in range(copies):
        for keyword, *rest in sketch.statements:
            if keyword == "let":
                whole.statements.append(("let", f"{rest[0]}_{k}", _in_copy(rest[1], sketch, k)))
            elif keyword == "where":
                lets = {f"{name}_{k}": _in_copy(x, sketch, k) for name, x in rest[0].items()}
                conditions = [tuple(_in_copy(x, sketch, k) for x in sides) for sides in rest[1]]
                whole.statements.append(("where", lets, conditions))
        for slot, entries in enumerate(sketch.slots):
            for antenna, x in enumerate(entries):
                sent[slot + k * period][antenna] += [_in_copy(x, sketch, k)] if is_sent(x) else []
    for entries in sent:
        sums = (reduce(lambda x, y: ("add", x, y), terms) if terms else ZERO for terms in entries)
        whole.statements.append(("slot", *sums))
    return whole


def _over_time(rule, sketch, copies, last):
    """Each copy brings its own repeats of a channel. For all else the first period sets the pattern."""
    period = sketch.period
    if rule.keyword == "same channel":
        return [rule._replace(slots=tuple(s + k * period for s in rule.slots)) for k in range(copies)]
    times = tuple(time for time in range(1, last + 1) if (time - 1) % period + 1 in rule.slots)
    return [rule._replace(slots=times)] if times or not rule.slots else []


def _in_copy(expression, sketch, k):
    """A copy uses no output in which it has no part, and no channel of a node that is not listening."""
    inner = [_in_copy(x, sketch, k) for x in operands(expression)]
    match expression:
        case ("name", name):
            return "name", f"{name}_{k}"
        case ("heard", (receiver, _), slot) if not sketch.hears_a_sender(receiver, slot):
            return NOTHING
        case ("apply", (receiver, _), slot, *_) if sketch.is_deaf(receiver, slot):
            return NOTHING
        case ("heard" | "apply" as kind, row, slot, *_):
            return kind, row, slot + k * sketch.period, *inner
    return *expression[: len(expression) - len(inner)], *inner
