"""Example campaigns; they ship in the package as `nbar_examples`."""
