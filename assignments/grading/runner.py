"""Run one notebook's code and the checks. This is a process of its own, which may be killed.

Statements run one at a time, so an error or a stray line costs only itself. The checks are ours,
and run afterwards: on what was defined where the student's check stood, and then at the end.
"""

import ast
import contextlib
import io
import json
import re
import sys
import types
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

Names = dict[str, Any]
Result = dict[str, Any]
SURROUNDINGS = (ImportError, OSError, EOFError, MemoryError)  # these may not be the student's fault


class Runner:
    """`job` has the assignment and the cells. Each step is announced in `events`, then taken."""

    def __init__(self, job: dict[str, Any], events: io.TextIOBase) -> None:
        self.job, self.events, self.tasks = job, events, job["tasks"]
        self.shell = shell = InteractiveShell.instance(
            config=Config(HistoryManager={"enabled": False})
        )
        shell.system = lambda *_: None  # type: ignore[method-assign]
        for magic in ("pip", "conda", "matplotlib"):
            shell.register_magic_function(lambda *_: None, "line", magic)  # type: ignore[arg-type]
        self.names: Names = shell.user_ns
        self.history: list[Names] = []  # after each cell
        self.at_check: dict[str, Names] = {}
        self.statements: list[tuple[int, ast.stmt, str]] = []  # with their cells and steps
        self.errors: dict[int, Result] = {}  # the first of each cell

    def tell(self, **event: Any) -> None:
        self.events.write(json.dumps(event) + "\n")
        self.events.flush()

    def run(self) -> None:
        self.names["STUDENT_ID"] = self.job["seed"]
        for source in self.job["given"]:
            exec(source, self.names)
        self.given = dict(self.names)
        if "facts" not in self.job["done"]:
            self.tell(done="facts", result=self._facts())
        self._run_cells()
        failed: list[Result] = []
        for task in self.tasks:
            if not (result := self.job["done"].get(task["name"])):
                result = self._grade(task, failed)
                if result["share"] < 1:
                    result["helpers"] = self._helpers(task)
                self.tell(done=task["name"], result=result)
            failed += [task] * (
                result["share"] < 1 and not any(x["solution"] == task["solution"] for x in failed)
            )
        self.tell(end=True)

    def _facts(self) -> str:
        names = dict(self.given)
        for task in self.tasks:
            _define(task["solution"], names)
        with contextlib.redirect_stdout(printed := io.StringIO()):
            exec(self.job["facts"], names)
        return printed.getvalue().strip()

    def _run_cells(self) -> None:
        stubs = {ast.dump(node) for task in self.tasks for node in ast.parse(task["stub"]).body}
        checks = {
            task["name"]: [ast.dump(node) for node in ast.parse(task["visible"]).body]
            for task in self.tasks
        }
        calls = {
            name: [x for x in own if sum(x in others for others in checks.values()) == 1]
            for name, own in checks.items()
        }
        again = []
        for k, source in self.job["cells"]:
            try:
                nodes = ast.parse(self.shell.transform_cell(source)).body  # type: ignore[no-untyped-call]
            except (SyntaxError, ValueError, RecursionError) as error:
                self.errors[k], nodes = _failure(error) | {"doubt": True}, []
            for j, node in enumerate(nodes):
                text, step = ast.dump(node), f"cell {k + 1}, statement {j + 1}"
                if checked := [name for name, own in calls.items() if text in own]:
                    self.at_check[checked[0]] = dict(self.names)
                if text in stubs or (checked and isinstance(node, ast.Expr | ast.For)):
                    continue
                self.statements.append((k, node, step))
                if failure := self._execute(node, step):
                    self.errors.setdefault(k, failure)
                    again += [(node, step)] * failure["message"].startswith("NameError")
            self.history.append(dict(self.names))
        for node, step in again:  # cells that were run in another order than they stand in
            if not isinstance(node, ast.Expr):
                self._execute(node, step)
        self.history.append(dict(self.names))

    def _execute(self, node: ast.stmt, step: str) -> Result | None:
        return self._step(step, ast.Module([node], []), self.names)

    def _step(self, step: str, code: Any, names: Names) -> Result | None:
        """Return what went wrong, if anything did."""
        if reason := self.job["skip"].get(step):
            return {"share": 0, "message": reason, "doubt": True}
        self.tell(step=step)
        try:
            exec(code if isinstance(code, str) else compile(code, "<cell>", "exec"), names)
        except BaseException as error:  # even exit()
            return _failure(error)
        return None

    def _grade(self, task: Result, failed: list[Result]) -> Result:
        final, results = self.history[-1], []
        for k, (state, usual) in enumerate(self._versions(task)):
            results.append(result := self._check(task, state, f"{k}"))
            if result["share"] == 1:
                other = any(state[name] is not final.get(name) for name in task["names"])
                note = "it is answered more than once; the last answer fails, and an earlier passes"
                return result | ({"doubt": True, "message": note} if other and not usual else {})
            if result.get("doubt"):
                break
        best = max(results, key=lambda result: result["share"], default=self._missing(task))
        earlier = [x for x in failed if x["solution"] != task["solution"]]
        if best.get("doubt") or not (results or task["cells"]):
            return best
        mended = self._mended(final, earlier)
        if not all(callable(final.get(name)) for name in task["names"]):
            mended = self._worked_out_again(task, mended)
        elif not earlier:
            return best
        if all(name in mended for name in task["names"]):
            result = self._check(task, mended, "again")
            note = "It was checked with the model answers to the earlier tasks that failed."
            message = f"{result['message']} {note * bool(earlier)}".strip()
            if result["share"] > best["share"] or not results:
                return result | {"message": message}
            if result.get("checked") and result["share"] == best["share"]:
                return best | {"message": message}  # this hint is about its own mistake
            if best.get("checked") and not result.get("checked"):
                note = "It does not run with the model answers to the earlier tasks that failed."
                return best | {"message": f"{best['message']} {note}", "entangled": True}
        return best

    def _helpers(self, task: Result) -> list[str]:
        """The student's functions that an answer uses, and that no task asks for."""
        final = self.history[-1]
        asked = [final.get(name) for each in self.tasks for name in each["names"]]
        return sorted(
            name
            for name in _reach(task["names"], final)
            if isinstance(value := final[name], types.FunctionType)
            and value.__code__.co_filename == "<cell>"
            and name not in self.given
            and not any(value is answer for answer in asked)
        )

    def _mended(self, state: Names, failed: list[Result]) -> Names:
        """With model answers for the functions that failed, under any name that they have."""
        models, mended = dict(self.given), dict(state)
        for task in self.tasks:
            _define(task["solution"], models)
        for task in failed:
            for name in re.findall(r"(?m)^(?:def|class) (\w+)", task["solution"]):
                if name not in state:
                    mended[name] = models[name]
                elif name in task["names"]:
                    mended |= {x: models[name] for x in state if state[x] is state[name]}
        return mended

    def _worked_out_again(self, task: Result, state: Names) -> Names:
        """Run all that leads to a number once more, with the functions as they are in `state`."""
        before = self.tasks[: self.tasks.index(task)]
        held = {x: state[x] for each in before for x in each["names"] if callable(state.get(x))}
        self.names.clear()
        self.names.update({x: value for x, value in state.items() if x not in task["names"]})
        self.names.update(self.given)
        for k, node, step in self.statements:
            if k <= max(task["cells"], default=-1):
                self.names.update(held)
                self._execute(node, step)
        return self.names | held

    def _versions(self, task: Result) -> Iterator[tuple[Names, bool]]:
        """Each state in which the answer could behave differently, and whether it is the usual."""
        first = [self.at_check[task["name"]]] if task["name"] in self.at_check else []
        seen, states = list[dict[str, int]](), [*first, *reversed(self.history)]
        for k, state in enumerate(states):
            if all(name in state for name in task["names"]) and len(seen) < 4:
                reach = _reach(task["names"], state)
                if reach not in seen and not any(reach.items() < other.items() for other in seen):
                    seen.append(reach)
                    yield state, k <= len(first)

    def _check(self, task: Result, state: Names, attempt: str) -> Result:
        self.names.clear()
        self.names.update(state)
        answers = {
            x: self.names[x] for each in self.tasks for x in each["names"] if x in self.names
        }
        names, worst = self.given | answers, {"share": 1, "message": ""}
        for part in ("visible", "hidden"):
            failure = self._step(f"{task['name']}, {part}, {attempt}", task[part], names)
            if failure and failure["share"] < worst["share"]:
                where = "On a case that you have not seen: " * (part == "hidden")
                worst = failure | {"message": where + failure["message"], "part": part}
            if not worst["share"]:
                break
        return worst

    def _missing(self, task: Result) -> Result:
        for k in (k for k in reversed(task["cells"]) if k in self.errors):
            message = f"Cell {k + 1} fails: {self.errors[k]['message']}"
            return self.errors[k] | {"share": 0, "message": message, "part": "visible"}
        return {"share": 0, "message": "Not answered.", "blank": True, "part": "visible"}


def _failure(error: BaseException) -> Result:
    message = f"{type(error).__name__}: {error}".rstrip(": ")
    if isinstance(error, AssertionError) and str(error):
        message = str(error)
    elif isinstance(error, NotImplementedError):
        message = "the code still reaches `raise NotImplementedError()`"
    share = float(getattr(error, "share", 0))
    return {
        "share": share,
        "message": message[:1500],
        "doubt": isinstance(error, SURROUNDINGS),
        "checked": isinstance(error, AssertionError),  # it ran, and its result was wrong
    }


def _define(source: str, names: Names) -> None:
    """Take only the functions and classes of a model answer."""
    nodes = [x for x in ast.parse(source).body if isinstance(x, ast.FunctionDef | ast.ClassDef)]
    exec(compile(ast.Module([*nodes], []), "<model>", "exec"), names)


def _reach(roots: list[str], state: Names) -> dict[str, int]:
    """The objects that some answers may use, by name."""
    found, waiting = {}, list(roots)
    while waiting:
        if (name := waiting.pop()) in state and name not in found:
            found[name] = id(value := state[name])
            members = vars(value).values() if isinstance(value, type) else [value]
            codes = [x.__code__ for x in members if isinstance(x, types.FunctionType)]
            for code in codes:
                waiting += code.co_names if code.co_filename.startswith("<") else ()
                codes += [x for x in code.co_consts if isinstance(x, types.CodeType)]
    return found


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sys.path.insert(0, str(Path.cwd()))
    task, log, errors = map(Path, sys.argv[1:])
    with log.open("a", encoding="utf-8") as stream:
        try:
            Runner(json.loads(task.read_text("utf-8")), stream).run()
        except Exception as error:
            errors.write_text(f"{type(error).__name__}: {error}", "utf-8")
