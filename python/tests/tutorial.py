"""Turns a tutorial into a shell script: its commands, and the files that it says to save."""

import re
import sys
from pathlib import Path


def script_of(page):
    blocks = re.findall(r"(?:as `(\S+)`:\n\n```\w+|```sh)\n(.*?)```", page.read_text(), re.DOTALL)
    return "".join(f"cat > {name} << 'END'\n{text}END\n" if name else text for name, text in blocks)


if __name__ == "__main__":
    print(script_of(Path(sys.argv[1])))
