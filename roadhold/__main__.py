from roadhold.cli import main

main()
