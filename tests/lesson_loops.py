"""Finds the statements of a lesson that solve in a loop."""

import ast

SOLVING = {"solve", "solve_stochastic", "steps", "evaluate"}  # these return when interrupted
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.GeneratorExp, ast.DictComp)


def unprotected_loops(cells):
    """Each top-level statement whose loop would go on after an interrupt, with its cell."""
    solving = set(SOLVING)
    for cell in cells:
        if cell["cell_type"] != "code":
            continue
        for statement in ast.parse("".join(cell["source"]).replace("%matplotlib", "#")).body:
            if _is_protected(statement):
                continue
            if isinstance(statement, ast.FunctionDef) and _mentions(statement, solving):
                solving.add(statement.name)
            if any(_mentions(part, solving) for part in _repeated(statement)):
                yield cell, statement


def _is_protected(statement):
    heads = [*getattr(statement, "decorator_list", ()), *getattr(statement, "items", ())]
    return any(_mentions(head, {"stop_on_interrupt"}) for head in heads)


def _repeated(statement):
    for node in ast.walk(statement):
        if isinstance(node, ast.For | ast.While):
            yield from node.body
        elif isinstance(node, COMPREHENSIONS):
            yield node.value if isinstance(node, ast.DictComp) else node.elt
        elif isinstance(node, ast.Call) and getattr(node.func, "id", "") == "map":
            yield ast.Call(node.args[0], [], [])


def _mentions(tree, functions):
    called = (node.func for node in ast.walk(tree) if isinstance(node, ast.Call))
    return any(getattr(name, "attr", getattr(name, "id", "")) in functions for name in called)
