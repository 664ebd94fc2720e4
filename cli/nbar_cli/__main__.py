from nbar_cli.main import main

main(prog_name="nbar")
