"""Tables that could be parsed as edge lists but would give the wrong network."""

from itertools import islice

from asymptote.networks.table import NUMBER, Row, Table

OVERRIDE = "if it is an edge list, name the columns of the two ends, as in --ends 1,2"


def refuse_matrix(table: Table) -> None:
    width = len(table.head[-1].fields)
    if width < 3:
        return
    rows = [row.fields for row in islice(table.rows(), width + 2)]
    blocks = [rows, rows[1:], [row[1:] for row in rows], [row[1:] for row in rows[1:]]]
    if any(map(_is_matrix, blocks)):
        raise table.error(
            table.head[0].line, f"this looks like a dense matrix, which is not read; {OVERRIDE}"
        )


def _is_matrix(block: list[list[str]]) -> bool:
    size = len(block)
    if size < 3 or any(len(row) != len(block[0]) or len(row) < 3 for row in block):
        return False
    if not all(NUMBER.fullmatch(field) for row in block for field in row):
        return False
    values = [[float(field) for field in row] for row in block]
    if all(value in (0, 1) for row in values for value in row):
        return True
    return len(block[0]) == size and (
        size > 5
        or not any(values[i][i] for i in range(size))
        or all(values[i][j] == values[j][i] for i in range(size) for j in range(i))
    )


def refuse_unclear_columns(table: Table, first: Row) -> None:
    """For three or more columns whose titles do not say which of them are the ends."""
    rows = [row.fields for row in table.head if row.line >= first.line and len(row.fields) > 2]
    one, two, three = ({row[i] for row in rows} for i in range(3))
    if len(one) == len(rows) and _lists_neighbours(table, first):
        cause = "this looks like an adjacency list, which is not read"
    elif not one & two and _shared(two, three) > 1 / 3:
        cause = "columns 2 and 3 share their values and column 1 does not"
    elif len(rows) > 9 and _is_label(one, len(rows)) and _shared(two, three) > 1 / 4:
        cause = "column 1 looks like a label or a counter, and columns 2 and 3 like nodes"
    elif len(rows) > 9 and _shared(two, three) > max(1.5 * _shared(one, two), 1 / 3):
        cause = "columns 2 and 3 share more of their values than columns 1 and 2"
    elif (len(two) == 1 or not two & (one | three)) and len(two) < 4 < len(three) < 4 * len(
        one & three
    ):
        cause = "columns 1 and 3 share their values and column 2 does not"
    elif not any(map(NUMBER.fullmatch, one | three)) and (
        one & three or (table.delimiter is None and not three <= {"{}"})
    ):
        cause = "the rows have more than two names (quote names that contain spaces)"
    else:
        return
    raise table.error(first.line, f"{cause}; {OVERRIDE}")


def _shared(first: set[str], second: set[str]) -> float:
    return len(first & second) / (len(first | second) or 1)


def _is_label(values: set[str], rows: int) -> bool:
    return len(values) == 1 or (len(values) == rows and {*map(str, range(1, rows))} <= values)


def _lists_neighbours(table: Table, first: Row) -> bool:
    lists: dict[str, list[str]] = {}
    for _, (node, *others) in table.rows(first.line):
        node = node.removesuffix(":")
        if node in lists or len(set(others)) < len(others) or node in others or "{}" in others:
            return False
        if any("." in other and NUMBER.fullmatch(other) for other in others):
            return False
        lists[node] = others
    return all(node in lists.get(other, ()) for node in lists for other in lists[node])
