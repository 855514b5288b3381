from cmsc.cli import main

main()
