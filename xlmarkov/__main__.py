from xlmarkov.cli import main

main()
