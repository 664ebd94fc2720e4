"""Run as a program: `python pdf_child.py TEMPLATE FONT_FOLDER tagged|plain <DATA >PDF`.

Typst takes hundreds of MiB for a long report, and never gives them back. So it has a process of
its own, which imports nothing of nbar.
"""

import sys

REFUSED = 3
"""The exit status if the template cannot be set with this data. The reason goes to stderr."""


def main(template: str, font_folder: str, tags: str) -> int:
    import typst

    try:
        content = typst.compile(
            template,
            sys_inputs={"report": sys.stdin.buffer.read().decode()},
            font_paths=[font_folder],
            ignore_system_fonts=True,
            pdf_tags=tags == "tagged",
        )
    except typst.TypstError as error:
        sys.stderr.buffer.write(str(error).encode())
        return REFUSED
    sys.stdout.buffer.write(content)
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
