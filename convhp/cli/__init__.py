"""The convhp command."""

import gc

import lazy_loader

__all__ = ["app", "main"]
__getattr__ = lazy_loader.attach(__name__, submod_attrs={"commands": ["app"]})[0]


def main() -> None:
    gc.set_threshold(200_000)  # by default, collecting takes a fifth of a short run, imports too
    from .process import run

    run()
