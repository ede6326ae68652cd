"""What every command does before it runs: it points out flags that may not do what was meant."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand

from . import output


class Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # The parser consumes its list, and reports a flag each time that it meets it.
        values, _, met = self.make_parser(ctx).parse_args(list(args))
        flag: Any
        for flag, times in Counter(met).items():
            if times > 1 and not (flag.multiple or flag.is_flag):
                output.say(
                    "warning",
                    f"{flag.opts[0]} takes one value, but was given {times} times: "
                    f"only the last, {values[flag.name]}, is used",
                )
        return super().parse_args(ctx, args)
