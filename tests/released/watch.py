"""The first cell of a solved handout. The grader goes on after an error, and this notes it."""


def watched(source, log):
    """Run a cell, show its value as a notebook does, and add a line of JSON to the file `log`."""
    import ast
    import json
    import traceback
    from pathlib import Path

    from matplotlib.figure import Figure

    error = ""
    try:
        module = ast.parse(source)
        last = module.body.pop() if isinstance(module.body[-1], ast.Expr) else None
        exec(compile(module, "cell", "exec"), globals())
        value = last and eval(compile(ast.Expression(last.value), "cell", "eval"), globals())
        # A finished figure is only matplotlib's to render, and that takes long.
        for form in () if isinstance(value, Figure) else ("html", "markdown", "mimebundle"):
            getattr(value, f"_repr_{form}_", str)()
        repr(value)
    except Exception:
        error = f"{source}\n\n{traceback.format_exc()}"
    with Path(log).open("a", encoding="utf-8") as file:
        print(json.dumps(error), file=file)
