from ugs_core.cli import main

main()
