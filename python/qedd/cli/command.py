"""What all commands share: the form of their help, and a warning about a repeated flag."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand

from . import help_text, output


class Command(TyperCommand):
    def __init__(self, *args: Any, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.params.sort(key=help_text.position)
        # In a narrow terminal, Typer wraps a summary that is given, but cuts one that it derives.
        self.short_help = (self.help or "").partition("\n")[0]

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *help_text.argument_names(self.params)]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        self.format_usage(ctx, formatter)
        parts = self.help or "", self.get_params(ctx), self.epilog or ""
        formatter.write("\n".join(help_text.lines(*parts, formatter.width)))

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
