"""`python -m cli` is the `sipwrapper` command."""

from cli.main import main

main()
